package answers_test

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/server/servertest"
)

type entry struct {
	ID, Cursor, Revision, SubjectID string
	At                              time.Time
	Actor, Delegate                 object
	change
	Before, After json.RawMessage
}

const (
	entryFields = ` id cursor revision at actor { id name: username } delegate { id name: username } subjectId kind subject spacePath before after `
	auditQuery  = `query($filter: AuditFilter, $newestFirst: Boolean! = false, $first: Int, $after: String) {
		it: auditLog(filter: $filter, newestFirst: $newestFirst, first: $first, after: $after) { nodes {` + entryFields + `} resumeCursor` + paging + `} }`
)

func readLog(t *testing.T, c servertest.Client, filter vars) []entry {
	t.Helper()
	return allPages[entry](t, c, auditQuery, vars{"filter": filter}, 100).Nodes
}

func (e entry) inWords() string { return e.Kind + " " + e.Subject }

// history is the office, and a few days in its life.
type history struct {
	*servertest.Server
	// entries are those since the office was set up.
	entries []entry
}

func startHistory(t *testing.T) history {
	s := start(t, office)
	mutation{"createUser", vars{"username": "backend", "roles": []string{"DELEGATE", "INSPECTOR"}}}.run(t, s.Admin())
	owner, backend := s.As(s.TokenFor("owner")), s.As(s.TokenFor("backend"))
	setUp := len(readLog(t, s.Admin(), nil))

	mutation{"createSpace", vars{"path": "/hq/team/trip"}}.run(t, owner)
	mutation{"setOverride", vars{"space": "/hq/team/trip", "user": "guest", "level": "View"}}.run(t, backend.With("Act-As", "owner"))
	mutation{"updateSpace", vars{"space": "/hq/team", "description": "Ours"}}.run(t, owner)
	mutation{"addMembers", vars{"group": "team", "users": []string{"guest"}}}.run(t, as(s, "sync"))
	mutation{"createSpace", vars{"path": "/lobby/desk"}}.run(t, s.Admin())
	mutation{"moveSpace", vars{"space": "/lobby/desk", "parent": "/hq/team"}}.run(t, s.Admin())
	mutation{"moveSpace", vars{"space": "/hq/team/notes", "parent": "/hq/vault"}}.run(t, s.Admin())
	mutation{"deleteSpace", vars{"space": "/hq/team/trip"}}.run(t, owner)
	mutation{"deleteUser", vars{"user": "guest"}}.run(t, s.Admin())

	h := history{s, readLog(t, s.Admin(), nil)[setUp:]}
	same(t, "the log", each(h.entries, entry.inWords), []string{
		0: "SPACE_CREATED /hq/team/trip", 1: "OVERRIDE_CREATED guest in /hq/team/trip", 2: "SPACE_UPDATED /hq/team", 3: "MEMBERSHIPS_CHANGED guest",
		4: "SPACE_CREATED /lobby/desk", 5: "SPACE_UPDATED /hq/team/desk", 6: "SPACE_UPDATED /hq/vault/notes",
		7: "SPACE_DELETED /hq/team/trip", 8: "OVERRIDE_DELETED guest in /hq/team/trip", 9: "USER_DELETED guest", 10: "MEMBERSHIPS_CHANGED guest",
	})
	return h
}

// found gives the places in entries of what a caller finds.
func (h history) found(t *testing.T, caller string, filter vars) []int {
	t.Helper()
	return each(readLog(t, as(h.Server, caller), with(vars{"since": h.entries[0].At}, filter)), func(found entry) int {
		return slices.IndexFunc(h.entries, func(e entry) bool { return e.ID == found.ID })
	})
}

func TestAuditFilters(t *testing.T) {
	t.Parallel()
	h := startHistory(t)
	for name, c := range map[string]struct {
		filter vars
		want   []int
	}{
		"a space":                           {vars{"space": "/HQ/team"}, []int{2}},
		"and beneath, now or at the time":   {vars{"space": "/hq/team", "includeSubspaces": true}, []int{0, 1, 2, 4, 5, 7, 8}},
		"beneath at the time":               {vars{"space": "/lobby", "includeSubspaces": true}, []int{4}},
		"beneath the root":                  {vars{"space": "/", "includeSubspaces": true}, []int{0, 1, 2, 4, 5, 6, 7, 8}},
		"a space under its earlier paths":   {vars{"space": "/hq/team/desk"}, []int{4, 5}},
		"a deleted space":                   {vars{"space": "/hq/team/trip"}, []int{0, 1, 7, 8}},
		"a deleted space by id":             {vars{"space": h.entries[0].SubjectID}, []int{0, 1, 7, 8}},
		"the start of a path":               {vars{"space": "/hq/te", "includeSubspaces": true}, nil},
		"a deleted user":                    {vars{"user": "Guest"}, []int{1, 3, 8, 9, 10}},
		"a deleted user by id":              {vars{"user": h.entries[9].SubjectID}, []int{1, 3, 8, 9, 10}},
		"a user who never was":              {vars{"user": "nobody"}, nil},
		"an actor":                          {vars{"actor": "owner"}, []int{0, 1, 2, 7, 8}},
		"an actor by id":                    {vars{"actor": h.entries[0].Actor.ID}, []int{0, 1, 2, 7, 8}},
		"a delegate":                        {vars{"actor": "backend"}, []int{1}},
		"kinds":                             {vars{"kinds": []string{"SPACE_DELETED", "USER_DELETED"}}, []int{7, 9}},
		"no kinds":                          {vars{"kinds": []string{}}, nil},
		"since included, until excluded":    {vars{"since": h.entries[2].At, "until": h.entries[5].At}, []int{2, 3, 4}},
		"a time in another zone":            {vars{"until": h.entries[1].At.In(time.FixedZone("", -7*3600))}, []int{0}},
		"a space, a user and a kind":        {vars{"space": "/hq", "includeSubspaces": true, "user": "guest", "kinds": []string{"OVERRIDE_DELETED"}}, []int{8}},
		"an actor and a user, both at once": {vars{"actor": "sync", "user": "guest"}, []int{3}},
	} {
		same(t, name, h.found(t, "admin", c.filter), c.want)
	}
	refused(t, h.Admin().Do(auditQuery, vars{"filter": vars{"user": "a\x00b"}}), fault.BadInput)
	refused(t, h.Admin().Do(auditQuery, vars{"filter": vars{"since": h.entries[5].At, "until": h.entries[2].At}}), fault.BadInput)
}

func TestAuditPaging(t *testing.T) {
	t.Parallel()
	h := startHistory(t)
	filter := vars{"since": h.entries[0].At}
	oldestFirst := allPages[entry](t, h.Admin(), auditQuery, vars{"filter": filter}, 2)
	same(t, "pages of two", oldestFirst.Nodes, h.entries)
	newestFirst := allPages[entry](t, h.Admin(), auditQuery, vars{"filter": filter, "newestFirst": true}, 2).Nodes
	slices.Reverse(newestFirst)
	same(t, "newest first, reversed", newestFirst, h.entries)

	after := func(cursor string) connection[entry] {
		return ask[connection[entry]](t, h.Admin(), auditQuery, vars{"after": cursor})
	}
	same(t, "after an entry", after(h.entries[7].Cursor).Nodes, h.entries[8:])
	empty := after(oldestFirst.ResumeCursor)
	same(t, "after the end", empty.Nodes, nil)
	openLobby.run(t, h.Admin())
	same(t, "after an empty page", each(after(empty.ResumeCursor).Nodes, entry.inWords), []string{"GRANT_CREATED Contribute for everyone in /lobby"})

	ofUsers := ask[connection[object]](t, h.Admin(), `{ it: users {`+paging+`} }`, nil).PageInfo.EndCursor
	refused(t, h.Admin().Do(auditQuery, vars{"after": ofUsers}), fault.BadInput)
}

func TestAuditEntriesKeepTheNamesOfTheTime(t *testing.T) {
	t.Parallel()
	h := startHistory(t)
	who := func(e entry) string { return e.Actor.Name + "/" + e.Delegate.Name }
	same(t, "actor/delegate", each(h.entries[:4], who), []string{"owner/", "owner/backend", "owner/", "sync/admin"})
	equal(t, "who made the first administrator", who(readLog(t, h.Admin(), nil)[0]), "/")
	equal(t, "the entries of one change share a revision", h.entries[7].Revision, h.entries[8].Revision)
	equal(t, "the last revision", h.entries[10].Revision, readState(t, h.Server).Revision)
	type details struct{ Path, Description string }
	same(t, "before and after", each([]json.RawMessage{h.entries[2].Before, h.entries[2].After}, func(r json.RawMessage) details { return decode[details](t, r) }),
		[]details{{"/hq/team", ""}, {"/hq/team", "Ours"}})

	mutation{"updateUser", vars{"user": "backend", "username": "frontend"}}.run(t, h.Admin())
	same(t, "a renamed delegate", h.found(t, "admin", vars{"actor": "frontend"}), []int{1})
	mutation{"applyCommunity", vars{"document": "version: 1\nusers: [{username: admin, roles: [ADMIN]}]\nspaces: [{path: /}]", "prune": true}}.run(t, h.Admin())
	equal(t, "what is left", len(readState(t, h.Server).spaces), 1)
	same(t, "the entries, with all that they name deleted", readLog(t, h.Admin(), vars{"since": h.entries[0].At})[:len(h.entries)], h.entries)
	same(t, "a deleted actor", h.found(t, "admin", vars{"actor": "owner"}), []int{0, 1, 2, 7, 8})
}

func TestWhoReadsWhichAuditEntries(t *testing.T) {
	t.Parallel()
	h := startHistory(t)
	equal(t, "an INSPECTOR", readLog(t, as(h.Server, "backend"), nil), readLog(t, h.Admin(), nil))
	// A space takes its history with it when it moves, and leaves it with its parent when it is deleted.
	readable := []int{0, 1, 2, 4, 5, 7, 8}
	same(t, "a space's administrator", h.found(t, "owner", nil), readable)
	same(t, "who asks about a user", h.found(t, "owner", vars{"user": "guest"}), []int{1, 8})
	for _, space := range []string{"/hq/vault", "/hq/vault/notes", "/hq/missing", h.entries[6].SubjectID} {
		same(t, "who asks about "+space, h.found(t, "owner", vars{"space": space, "includeSubspaces": true}), nil)
	}
	owner := as(h.Server, "owner")
	for _, e := range readLog(t, owner, nil) {
		if e.SpacePath != "/lobby/desk" && !strings.HasPrefix(e.SpacePath, "/hq/team") || strings.HasSuffix(e.SpacePath, "/notes") {
			t.Errorf("owner reads %s", e.inWords())
		}
	}
	for at, e := range h.entries {
		byID := func(c servertest.Client) bool {
			return c.Must(`query($id: ID!) { node(id: $id) { id } }`, vars{"id": e.ID}) != `{"node":null}`
		}
		same(t, "node for admin, owner and member: "+e.inWords(),
			[]bool{byID(h.Admin()), byID(owner), byID(as(h.Server, "member"))}, []bool{true, slices.Contains(readable, at), false})
	}

	mutation{"removeOverride", vars{"space": "/hq/team", "user": "owner"}}.run(t, h.Admin())
	for caller, code := range map[string]fault.Code{"owner": fault.Forbidden, "member": fault.Forbidden, "sync": fault.Forbidden, "anonymous": fault.Unauthenticated} {
		refused(t, as(h.Server, caller).Do(auditQuery, nil), code)
	}
}
