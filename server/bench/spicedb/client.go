package main

import (
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	v1 "github.com/authzed/authzed-go/proto/authzed/api/v1"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	"github.com/spacekeeper/spacekeeper/server/bench/workload"
)

const (
	view    = "view"
	allowed = v1.CheckPermissionResponse_PERMISSIONSHIP_HAS_PERMISSION
	// settling lets SpiceDB's database analyse what was loaded.
	settling = 5 * time.Second
)

var fullyConsistent = &v1.Consistency{Requirement: &v1.Consistency_FullyConsistent{FullyConsistent: true}}

type client struct {
	schemas     v1.SchemaServiceClient
	permissions v1.PermissionsServiceClient
	community   *workload.Community
}

// load overwrites nothing: it needs a SpiceDB that is empty, or has this very community from an earlier run.
func (c *client) load(ctx context.Context) (version string, err error) {
	mark := fmt.Sprintf("definition benchmark_%x {}", crc32.ChecksumIEEE(fmt.Append(nil, schema, c.community)))
	var trailer metadata.MD
	asking := metadata.AppendToOutgoingContext(ctx, "io.spicedb.requestversion", "1")
	present, err := c.schemas.ReadSchema(asking, &v1.ReadSchemaRequest{}, grpc.Trailer(&trailer))
	version = strings.Join(trailer.Get("io.spicedb.debug.version"), " ")
	switch {
	case err == nil && strings.Contains(present.GetSchemaText(), mark):
		return version, nil
	case err == nil:
		return "", errors.New("this SpiceDB holds something else; start an empty one")
	case status.Code(err) != codes.NotFound:
		return "", err
	}
	if _, err := c.schemas.WriteSchema(ctx, &v1.WriteSchemaRequest{Schema: schema + mark}); err != nil {
		return "", err
	}
	stream, err := c.permissions.ImportBulkRelationships(ctx)
	if err != nil {
		return "", err
	}
	for batch := range slices.Chunk(translate(c.community), 1000) {
		if stream.Send(&v1.ImportBulkRelationshipsRequest{Relationships: batch}) != nil {
			break // Closing gives the cause.
		}
	}
	if _, err := stream.CloseAndRecv(); err != nil {
		return "", err
	}
	time.Sleep(settling)
	return version, nil
}

func (c *client) check(ctx context.Context, user, space int) (workload.Check, error) {
	answer, err := c.permissions.CheckPermission(ctx, &v1.CheckPermissionRequest{
		Consistency: fullyConsistent, Resource: object("space", space), Permission: view, Subject: subject("user", user),
	})
	return workload.Check{User: user, Space: space, Allowed: answer.GetPermissionship() == allowed}, err
}

// page lists those of the spaces that the user may view.
func (c *client) page(ctx context.Context, page workload.Page) (viewable []int, took time.Duration, err error) {
	request := &v1.CheckBulkPermissionsRequest{Consistency: fullyConsistent}
	for _, space := range page.Spaces {
		request.Items = append(request.Items, &v1.CheckBulkPermissionsRequestItem{Resource: object("space", space), Permission: view, Subject: subject("user", page.User)})
	}
	start := time.Now()
	answer, err := c.permissions.CheckBulkPermissions(ctx, request)
	if took = time.Since(start); err != nil {
		return nil, 0, err
	}
	var ids []string
	for _, pair := range answer.GetPairs() {
		if pair.GetError() != nil {
			return nil, 0, status.ErrorProto(pair.GetError())
		}
		if pair.GetItem().GetPermissionship() == allowed {
			ids = append(ids, pair.GetRequest().GetResource().GetObjectId())
		}
	}
	viewable, err = numbers(ids)
	return viewable, took, err
}

func (c *client) spacesOf(ctx context.Context, user int) ([]int, time.Duration, error) {
	start := time.Now()
	answers, err := receiveAll(c.permissions.LookupResources(ctx, &v1.LookupResourcesRequest{
		Consistency: fullyConsistent, ResourceObjectType: "space", Permission: view, Subject: subject("user", user),
	}))
	took := time.Since(start)
	if err != nil {
		return nil, 0, err
	}
	var ids []string
	for _, answer := range answers {
		ids = append(ids, answer.GetResourceObjectId())
	}
	spaces, err := numbers(ids)
	return spaces, took, err
}

// usersOf spells out "everybody but these" after the clock has stopped, which is in SpiceDB's favour.
func (c *client) usersOf(ctx context.Context, space int) ([]int, time.Duration, error) {
	start := time.Now()
	answers, err := receiveAll(c.permissions.LookupSubjects(ctx, &v1.LookupSubjectsRequest{
		Consistency: fullyConsistent, Resource: object("space", space), Permission: view, SubjectObjectType: "user",
	}))
	took := time.Since(start)
	if err != nil {
		return nil, 0, err
	}
	var ids []string
	for _, answer := range answers {
		if id := answer.GetSubject().GetSubjectObjectId(); id != everybody {
			ids = append(ids, id)
			continue
		}
		for user := range c.community.Shape.Users {
			id := strconv.Itoa(user)
			if !slices.ContainsFunc(answer.GetExcludedSubjects(), func(s *v1.ResolvedSubject) bool { return s.GetSubjectObjectId() == id }) {
				ids = append(ids, id)
			}
		}
	}
	users, err := numbers(ids)
	return users, took, err
}

func receiveAll[T any](stream grpc.ServerStreamingClient[T], err error) (all []*T, _ error) {
	for err == nil {
		var answer *T
		if answer, err = stream.Recv(); err == nil {
			all = append(all, answer)
		}
	}
	if errors.Is(err, io.EOF) {
		return all, nil
	}
	return nil, err
}

// numbers sorts the ids and drops repeats, which SpiceDB's lists may have.
func numbers(ids []string) (parsed []int, err error) {
	parsed = make([]int, len(ids))
	for i, id := range ids {
		if parsed[i], err = strconv.Atoi(id); err != nil {
			return nil, err
		}
	}
	slices.Sort(parsed)
	return slices.Compact(parsed), nil
}
