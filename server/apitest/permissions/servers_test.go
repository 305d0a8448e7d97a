package permissions_test

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/spacekeeper/spacekeeper/access/fault"
)

func TestRule12ARevocationHoldsAtOnceOnAnotherServer(t *testing.T) {
	t.Parallel()
	first := start(t, `
users: [{username: u}, {username: boss, roles: [ADMIN]}, {username: guest}]
groups: [{name: inner, users: [u]}, {name: outer, groups: [inner]}]
levels: [{name: Reader, content: {POLL: VIEW}}]
spaces:
  - {path: /a, grants: [{group: outer, level: Reader}], overrides: [{user: guest, level: View}]}
  - {path: /a/b}
  - {path: /a/b/c}
  - {path: /elsewhere}`)
	admin := first.as("admin")
	token := first.as("u").ask(`{ viewer { tokens { nodes { id } } } }`)
	first.as("boss")
	first.as("guest")
	question := fmt.Sprintf(`{ space(id: %q) { viewerPermissions { can(permission: VIEW, contentType: POLL) } } }`, admin.ask(`{ space(id: "/a/b/c") { id } }`))
	restore := first.checkpoint()

	for name, size := range cacheSizes {
		second := first.beside(withCache(size))
		for _, revocation := range []struct {
			user, mutation, input string
			code                  fault.Code
		}{
			{"u", "removeGrant", `space: "/a", group: "outer"`, ""},
			{"u", "setGrant", `space: "/a", group: "outer", level: "Reader", expiresAt: "2001-01-01T00:00:00Z"`, ""},
			{"u", "setOverride", `space: "/a/b", user: "u", level: "No Access"`, ""},
			{"guest", "removeOverride", `space: "/a", user: "guest"`, ""},
			{"u", "removeMembers", `group: "inner", users: ["u"]`, ""},
			{"u", "removeMembers", `group: "outer", groups: ["inner"]`, ""},
			{"u", "deleteGroup", `group: "inner"`, ""},
			{"u", "deleteGroup", `group: "outer"`, ""},
			{"u", "updatePermissionLevel", `level: "Reader", options: [CREATE_PROJECT]`, ""},
			{"u", "stopInheriting", `space: "/a/b"`, ""},
			{"u", "resumeInheriting", `space: "/a", clearRules: true`, ""},
			{"u", "moveSpace", `space: "/a/b", parent: "/elsewhere"`, ""},
			{"u", "deleteSpace", `space: "/a/b", includeSubspaces: true`, ""},
			{"u", "applyCommunity", `document: "{version: 1, groups: [{name: inner}]}"`, ""},
			{"boss", "setUserRoles", `user: "boss", roles: []`, ""},
			{"u", "updateUser", `user: "u", disabled: true`, fault.Unauthenticated},
			{"u", "deleteUser", `user: "u"`, fault.Unauthenticated},
			{"u", "revokeToken", fmt.Sprintf(`id: %q`, token), fault.Unauthenticated},
		} {
			user := second.as(revocation.user)
			user.expect(question, "true")
			admin.change(revocation.mutation, revocation.input)
			if after := user.Do(question, nil); after.Code() != revocation.code || strings.Contains(after.Body, "true") {
				t.Errorf("%s, after %s(%s): %s", name, revocation.mutation, revocation.input, after.Body)
			}
			restore()
		}
	}
}

type attempt struct{ user, mutation, input string }

// race holds two changes, on two servers, at the database's lock until both have been admitted, and gives their codes.
func race(servers []*site, attempts [2]attempt) []fault.Code {
	s := servers[0]
	gate, err := s.database.Begin()
	must(s.t, err)
	defer gate.Rollback() //nolint:errcheck // It has changed nothing.
	_, err = gate.Exec(`SELECT FROM head FOR UPDATE`)
	must(s.t, err)

	codes := make([]fault.Code, len(attempts))
	var running sync.WaitGroup
	for i, a := range attempts {
		caller := servers[i].as(a.user)
		running.Go(func() { codes[i] = caller.Do(mutation(a.mutation, a.input, "revision"), nil).Code() })
	}
	const waiting = `SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`
	for deadline := time.Now().Add(30 * time.Second); s.value(waiting) != "2"; time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			s.t.Error("the two changes never both waited for the lock")
			break
		}
	}
	must(s.t, gate.Rollback())
	running.Wait()
	slices.Sort(codes)
	return codes
}

func TestOfTwoChangesAtOnceThatClashOneWins(t *testing.T) {
	t.Parallel()
	first := start(t, `
users: [{username: boss, roles: [ADMIN]}, {username: left}, {username: right}]
groups: [{name: a}, {name: b}, {name: in-a}, {name: holds-b, groups: [b]}]
spaces: [{path: /a}, {path: /b}, {path: /shared, overrides: [{user: left, level: Administer}, {user: right, level: Administer}]}]`)
	for _, user := range []string{"boss", "left", "right"} {
		first.as(user)
	}
	first.as("admin").change("addMembers", `group: "a", groups: ["in-a"]`)
	// By id, so that the second move still finds both spaces.
	a, b := first.as("admin").ask(`{ space(id: "/a") { id } }`), first.as("admin").ask(`{ space(id: "/b") { id } }`)
	move := func(space, parent string) attempt {
		return attempt{"admin", "moveSpace", fmt.Sprintf("space: %q, parent: %q", space, parent)}
	}
	second, restore := first.beside(withCache(0)), first.checkpoint()

	const admins = `SELECT count(*) FROM users WHERE 'ADMIN' = ANY (roles) AND NOT disabled`
	const nestings = `SELECT count(*) - 2 FROM group_memberships`
	for name, clash := range map[string]struct {
		attempts [2]attempt
		loser    fault.Code
		// one counts what there must be exactly one of afterwards.
		one string
	}{
		"two moves": {[2]attempt{move(a, b), move(b, a)}, fault.BadInput, `SELECT count(*) FROM spaces WHERE path IN ('/a/b', '/b/a')`},
		"two memberships": {
			[2]attempt{{"admin", "addMembers", `group: "a", groups: ["b"]`}, {"admin", "addMembers", `group: "b", groups: ["a"]`}}, fault.BadInput, nestings},
		"two memberships of a long cycle": {
			[2]attempt{{"admin", "addMembers", `group: "b", groups: ["a"]`}, {"admin", "addMembers", `group: "in-a", groups: ["holds-b"]`}}, fault.BadInput, nestings},
		"admins delete each other": {
			[2]attempt{{"admin", "deleteUser", `user: "boss"`}, {"boss", "deleteUser", `user: "admin"`}}, fault.Unauthenticated, admins},
		"admins disable each other": {
			[2]attempt{{"admin", "updateUser", `user: "boss", disabled: true`}, {"boss", "updateUser", `user: "admin", disabled: true`}}, fault.Unauthenticated, admins},
		"admins demote each other": {
			[2]attempt{{"admin", "setUserRoles", `user: "boss", roles: []`}, {"boss", "setUserRoles", `user: "admin", roles: []`}}, fault.Forbidden, admins},
		"admins both step down": {
			[2]attempt{{"admin", "setUserRoles", `user: "admin", roles: []`}, {"boss", "deleteUser", `user: "boss"`}}, fault.Conflict, admins},
		"a space's admins shut each other out": {
			[2]attempt{{"left", "removeOverride", `space: "/shared", user: "right"`}, {"right", "removeOverride", `space: "/shared", user: "left"`}},
			fault.NotFound, `SELECT count(*) FROM overrides`},
		"one name twice": {
			[2]attempt{{"admin", "createUser", `username: "new"`}, {"admin", "createUser", `username: "NEW"`}}, fault.Conflict, `SELECT count(*) FROM users WHERE key = 'new'`},
	} {
		t.Run(name, func(t *testing.T) {
			defer restore()
			codes := race([]*site{first.in(t), second.in(t)}, clash.attempts)
			same(t, "the codes", [2]fault.Code(codes), [2]fault.Code{"", clash.loser})
			same(t, clash.one, first.in(t).value(clash.one), "1")
		})
	}
}
