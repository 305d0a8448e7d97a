package answers_test

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"sync"
	"testing"
	"time"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/server/servertest"
)

// subscription follows the audit log over server-sent events.
type subscription struct {
	t     *testing.T
	lines *bufio.Scanner
}

func subscribe(t *testing.T, c servertest.Client, variables vars) subscription {
	t.Helper()
	body, err := json.Marshal(vars{"variables": variables, "query": `subscription($filter: AuditFilter, $after: String) {
		it: auditLog(filter: $filter, after: $after) {` + entryFields + `} }`})
	if err != nil {
		t.Fatal(err)
	}
	events := c.With("Accept", "text/event-stream").Open(http.MethodPost, "/graphql", bytes.NewReader(body)).Body
	// So that an entry that never comes fails the test instead of hanging it.
	giveUp := time.AfterFunc(time.Minute, func() { _ = events.Close() })
	t.Cleanup(func() {
		giveUp.Stop()
		_ = events.Close()
	})
	return subscription{t, bufio.NewScanner(events)}
}

func (s subscription) next() servertest.Response {
	s.t.Helper()
	for s.lines.Scan() {
		if data, found := bytes.CutPrefix(s.lines.Bytes(), []byte("data: ")); found {
			response := decode[servertest.Response](s.t, data)
			response.Body = string(data)
			return response
		}
	}
	s.t.Fatalf("the stream has ended: %v", s.lines.Err())
	return servertest.Response{}
}

func (s subscription) take(count int) (entries []entry) {
	s.t.Helper()
	for range count {
		response := s.next()
		same(s.t, "the errors of an event", response.Errors, nil)
		entries = append(entries, it[entry](s.t, response.Data))
	}
	return entries
}

func describe(space, text string) mutation {
	return mutation{"updateSpace", vars{"space": space, "description": text}}
}

func TestAuditSubscriptionMissesNothingAndResumesOnAnotherServer(t *testing.T) {
	t.Parallel()
	first := start(t, office)
	second := servertest.Start(t, servertest.Options{DatabaseURL: first.DatabaseURL})
	setUp := len(readLog(t, first.Admin(), nil))
	stream := subscribe(t, first.Admin(), nil)

	const writers, writes = 4, 5
	var writing sync.WaitGroup
	for writer := range writers {
		c := []*servertest.Server{first, second}[writer%2].Admin()
		writing.Go(func() {
			for write := range writes {
				describe("/lobby", "only a preview").dry().send(c, "revision")
				if response := describe("/lobby", fmt.Sprint(writer, write)).send(c, "revision"); len(response.Errors) > 0 {
					t.Error(response.Body)
				}
			}
		})
	}
	got := stream.take(7)
	writing.Wait()
	first.Stop()
	stream = subscribe(t, second.Admin(), vars{"after": got[6].Cursor})
	got = append(got, stream.take(writers*writes-7)...)
	openLobby.run(t, second.Admin())
	same(t, "what was delivered", append(got, stream.take(1)...), readLog(t, second.Admin(), nil)[setUp:])
}

func TestAuditSubscriptionKeepsToItsFilterAndToTheCallersRights(t *testing.T) {
	t.Parallel()
	s := start(t, office)
	filtered := subscribe(t, s.Admin(), vars{"filter": vars{"space": "/hq", "includeSubspaces": true, "kinds": []string{"SPACE_UPDATED"}}})
	owners := subscribe(t, as(s, "owner"), nil)
	describe("/lobby", "hidden from owner").run(t, s.Admin())
	mutation{"createSpace", vars{"path": "/hq/team/new"}}.run(t, s.Admin())
	describe("/hq/vault", "hidden from owner").run(t, s.Admin())
	describe("/hq/team/new", "described").run(t, s.Admin())
	same(t, "filtered", each(filtered.take(2), entry.inWords), []string{"SPACE_UPDATED /hq/vault", "SPACE_UPDATED /hq/team/new"})
	same(t, "for owner", each(owners.take(2), entry.inWords), []string{"SPACE_CREATED /hq/team/new", "SPACE_UPDATED /hq/team/new"})

	mutation{"removeOverride", vars{"space": "/hq/team", "user": "owner"}}.run(t, s.Admin())
	refused(t, owners.next(), fault.Forbidden)
	refused(t, subscribe(t, as(s, "member"), nil).next(), fault.Forbidden)
	refused(t, subscribe(t, s.Admin(), vars{"after": "the beginning"}).next(), fault.BadInput)
}
