package main

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/lib/pq"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/community/manifest"
	"github.com/spacekeeper/spacekeeper/server/bench/workload"
)

const queuePage = 50

// The steps that are timed.
const (
	moderatorPage = iota
	adminPage
	submission
	decision
	moderationSteps
)

var stepNames = [moderationSteps]string{"a moderator's first page", "an admin's first page", "a submission", "a decision"}

// moderated holds all documents for moderation. Its moderator has the root's queue, and that of every
// space that inherits from the root.
func moderated(d *manifest.Document) {
	d.Spaces[0].Moderated = []access.ContentType{access.Document}
	d.Spaces[0].Overrides = []manifest.Override{{User: mention(moderator), Level: new(mention("Moderate"))}}
}

// desk is a site with moderation requests.
type desk struct {
	*site
	sql             *sql.DB
	host, moderator caller
	submitted       int
	times           [moderationSteps][]time.Duration
}

type request struct {
	ID, ContentID, Status string
	Version               int
	ViewerCanDecide       bool
}

// measureModeration takes turns between a site with few requests and one with many.
func (l *lab) measureModeration(ctx context.Context, r *results) (err error) {
	m := newModel(l.shape, l.seed, moderated)
	var desks [2]*desk
	for i, copies := range []int{1, l.copies} {
		l.say("storing %s moderation requests", count(l.requests*copies))
		s, failed := l.deploy(ctx, m)
		if failed != nil {
			return failed
		}
		defer func() { err = errors.Join(err, s.close(ctx)) }()
		desks[i] = &desk{site: s}
		if desks[i].sql, err = sql.Open("postgres", s.databaseURL); err != nil {
			return err
		}
		defer desks[i].sql.Close()
		if err := desks[i].fill(ctx, copies); err != nil {
			return err
		}
	}
	l.say("moderating")
	const warmUp = 5
	for range warmUp + l.samples {
		for _, d := range desks {
			if err := d.connected(ctx, func(c *connection) error { return d.turn(ctx, c) }); err != nil {
				return err
			}
		}
	}
	for step := range moderationSteps {
		r.few[step], r.many[step] = workload.Summarize(desks[0].times[step][warmUp:]), workload.Summarize(desks[1].times[step][warmUp:])
		r.verified += len(desks) * (warmUp + l.samples)
	}
	return nil
}

// turn adds a request to the moderator's queue and approves the oldest, so that the queue keeps its length.
func (d *desk) turn(ctx context.Context, c *connection) (err error) {
	var took [moderationSteps]time.Duration
	var queue []request
	if _, took[submission], err = d.submit(c, true); err != nil {
		return err
	}
	if queue, took[moderatorPage], err = d.firstPage(ctx, c, d.moderator); err != nil {
		return err
	}
	if _, took[adminPage], err = d.firstPage(ctx, c, d.admin); err != nil {
		return err
	}
	took[decision], err = decide(c, d.moderator, queue[0], "approveRequest", "APPROVED")
	for step := range took {
		d.times[step] = append(d.times[step], took[step])
	}
	return err
}

// author finds a random user whose document in a random space would wait for moderation.
func (d *desk) author(forModerator bool) (username, path string, err error) {
	for range 1_000_000 {
		user, space := d.random.IntN(d.Shape.Users), d.random.IntN(d.Shape.Spaces)
		if held := d.held(user, space); held.Has(createDocuments) && held&access.ModerateBit == 0 &&
			(!forModerator || d.held(d.userAt[moderator], space)&access.ModerateBit != 0) {
			return d.usernames[user], d.Spaces[space].Path, nil
		}
	}
	return "", "", errors.New("nobody in this community can submit a document; try another seed")
}

func (d *desk) submit(c *connection, forModerator bool) (request, time.Duration, error) {
	const submit = `mutation($input: SubmitContentInput!) { result: submitContent(input: $input) { request { id contentId status version } } }`
	author, space, err := d.author(forModerator)
	if err != nil {
		return request{}, 0, err
	}
	d.submitted++
	id := fmt.Sprintf("document-%d", d.submitted)
	answer, took, err := ask[struct{ Request request }](c, d.host.actingAs(author), submit, object{"input": object{
		"space": space, "contentType": "DOCUMENT", "contentId": id,
		"title": "The title of " + id, "body": strings.Repeat("A sentence of the text. ", 10), "link": "https://example.com/" + id,
	}})
	if err == nil && (answer.Request.Status != "PENDING" || answer.Request.ContentID != id) {
		err = wrong("the submission of %s in %s gave %+v", author, space, answer.Request)
	}
	return answer.Request, took, err
}

func decide(c *connection, as caller, r request, mutation, want string) (time.Duration, error) {
	query := `mutation($id: ID!, $version: Int!) { result: ` + mutation + `(input: {id: $id, version: $version}) { request { id status } } }`
	answer, took, err := ask[struct{ Request request }](c, as, query, object{"id": r.ID, "version": r.Version})
	if err == nil && (answer.Request.Status != want || answer.Request.ID != r.ID) {
		err = wrong("%s of %s gave %+v", mutation, r.ID, answer.Request)
	}
	return took, err
}

// firstPage is a moderator's own queue, or all that is pending for an admin. It is verified against the tables.
func (d *desk) firstPage(ctx context.Context, c *connection, as caller) ([]request, time.Duration, error) {
	const query = `query($own: Boolean!, $first: Int) { result: moderationRequests(status: PENDING, assignedToViewer: $own, first: $first) {
		nodes { id contentId status version viewerCanDecide title body link submittedAt author { username } space { path } }
		pageInfo { hasNextPage endCursor } } }`
	own := as == d.moderator
	page, took, err := ask[listing[request]](c, as, query, object{"own": own, "first": queuePage})
	if err != nil {
		return nil, 0, err
	}
	var want pq.StringArray
	err = d.sql.QueryRowContext(ctx, `SELECT ARRAY(
		SELECT content_id FROM requests r WHERE status = 'PENDING'
		AND (NOT $1 OR (SELECT id FROM users WHERE key = $2) = ANY ((SELECT members FROM panels WHERE id = r.panel_id)::bigint[]))
		ORDER BY id LIMIT $3)`, own, moderator, queuePage).Scan(&want)
	matches := func(r request, id string) bool {
		return r.ContentID == id && r.Status == "PENDING" && r.ViewerCanDecide
	}
	if err == nil && (len(want) == 0 || !slices.EqualFunc(page.Nodes, want, matches)) {
		err = wrong("a queue's first page is %+v, and the tables have %v", page.Nodes, want)
	}
	return page.Nodes, took, err
}
