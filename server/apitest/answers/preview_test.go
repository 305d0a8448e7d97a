package answers_test

import (
	"strings"
	"testing"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/server/servertest"
)

var openLobby = mutation{"setGrant", vars{"space": "/lobby", "group": "everyone", "level": "Contribute"}}

func TestExpectedRevisionMakesAStalePreviewAConflict(t *testing.T) {
	t.Parallel()
	s := start(t, office)
	other := servertest.Start(t, servertest.Options{DatabaseURL: s.DatabaseURL})
	asPreviewed := func() mutation {
		return openLobby.with(vars{"expectedRevision": must[payload](t, s.Admin(), openLobby.dry(), "revision").Revision})
	}

	stale := asPreviewed()
	mutation{"createUser", vars{"username": "newcomer"}}.run(t, other.Admin())
	before := readState(t, s).stored
	refused(t, stale.send(s.Admin(), "revision"), fault.Conflict)
	refused(t, stale.dry().send(s.Admin(), "revision"), fault.Conflict)
	refused(t, openLobby.with(vars{"expectedRevision": "yesterday"}).send(s.Admin(), "revision"), fault.BadInput)
	equal(t, "the state after refusals", readState(t, s).stored, before)

	// Neither another preview nor a change that changes nothing spoils it.
	fresh := asPreviewed()
	mutation{"deleteUser", vars{"user": "guest"}}.dry().run(t, other.Admin())
	mutation{"addMembers", vars{"group": "team", "users": []string{"member"}}}.run(t, other.Admin())
	equal(t, "the changes", must[payload](t, other.Admin(), fresh, "changeCount").ChangeCount, 1)
	refused(t, fresh.send(s.Admin(), "revision"), fault.Conflict)
}

func TestImpactIsComputedHoweverItIsAskedFor(t *testing.T) {
	t.Parallel()
	admin := start(t, office).Admin()
	for _, fields := range []string{
		`it: impact { pairCount }`,
		`... on ChangePayload { it: impact { pairCount } }`,
		`... { ... on GrantPayload { it: impact @include(if: true) { pairCount } } }`,
	} {
		// All but admin and member, who could contribute already.
		equal(t, fields, must[impact](t, admin, openLobby.dry(), fields).PairCount, 5)
	}
}

func TestImpactOfEachMutationInOneRequestIsItsOwn(t *testing.T) {
	t.Parallel()
	type counted struct{ Impact impact }
	got := ask[struct{ Join, Again, Leave counted }](t, start(t, office).Admin(), `mutation {
		join: addMembers(input: {group: "team", users: ["guest"]}) { ...counted }
		again: addMembers(input: {group: "team", users: ["guest"]}) { ...counted }
		leave: removeMembers(input: {group: "team", users: ["guest", "member"], dryRun: true}) { ...counted }
	} fragment counted on ChangePayload { impact { pairCount } }`, nil)
	same(t, "the pairs", []int{got.Join.Impact.PairCount, got.Again.Impact.PairCount, got.Leave.Impact.PairCount}, []int{5, 0, 10})
}

func TestPayloadsTellDirectoryNothingOfHiddenSpaces(t *testing.T) {
	t.Parallel()
	s := start(t, office)
	s.TokenFor("boss")
	for _, c := range []struct {
		mutation
		changes []string
		pairs   int
	}{
		{mutation{"addMembers", vars{"group": "team", "users": []string{"sync", "guest"}}}, []string{"MEMBERSHIPS_CHANGED", "MEMBERSHIPS_CHANGED"}, 1},
		{mutation{"addMembers", vars{"group": "board", "users": []string{"sync"}}}, []string{"MEMBERSHIPS_CHANGED"}, 0},
		{mutation{"deleteGroup", vars{"group": "board"}}, []string{"MEMBERSHIPS_CHANGED", "MEMBERSHIPS_CHANGED", "GROUP_DELETED"}, 0},
		{mutation{"deleteUser", vars{"user": "owner"}}, []string{"USER_DELETED"}, 0},
		{mutation{"deleteUser", vars{"user": "boss"}}, []string{"USER_DELETED", "MEMBERSHIPS_CHANGED"}, 0},
	} {
		response := c.dry().send(as(s, "sync"), payloadFields+` records: changes { nodes { before after } }`)
		if len(response.Errors) > 0 || strings.Contains(response.Body, "/hq") {
			t.Fatalf("%v: %s", c.mutation, response.Body)
		}
		got := it[report](t, response.Data)
		same(t, "the changes of "+c.name, each(got.Changes.Nodes, func(c change) string { return c.Kind }), c.changes)
		same(t, "the counts of "+c.name, []int{got.ChangeCount, got.Changes.TotalCount, got.Impact.PairCount, got.Impact.UserCount, got.Impact.SpaceCount},
			[]int{len(c.changes), len(c.changes), c.pairs, c.pairs, c.pairs})
		equal(t, "complete", got.Impact.Complete, false)
	}
}

func TestEachKindOfWarning(t *testing.T) {
	t.Parallel()
	s := start(t, office)
	mutation{"setGrant", vars{"space": "/hq/team", "group": "insiders", "level": "Create", "expiresAt": "2090-01-01T00:00:00Z"}}.run(t, s.Admin())
	mutation{"setGrant", vars{"space": "/hq", "group": "insiders", "level": "Create", "startsAt": "2091-01-01T00:00:00Z"}}.run(t, s.Admin())
	noAccess := func(user, space string) mutation {
		return mutation{"setOverride", vars{"space": space, "user": user, "level": "No Access"}}
	}
	given := map[string]bool{}
	for _, c := range []struct {
		mutation
		want []string
	}{
		{noAccess("boss", "/hq/team"), []string{"NO_ACCESS_INEFFECTIVE: No Access does not keep boss out of /hq/team, because they have Full control of a space above."}},
		{noAccess("admin", "/lobby"), []string{"NO_ACCESS_INEFFECTIVE: No Access does not keep admin out of /lobby, because they have the ADMIN role."}},
		{noAccess("owner", "/hq/team"), nil},
		{mutation{"setUserRoles", vars{"user": "barred", "roles": []string{"ADMIN"}}}, []string{
			"NO_ACCESS_INEFFECTIVE: No Access does not keep barred out of /hq, because they have the ADMIN role.",
		}},
		{mutation{"setGrant", vars{"space": "/hq", "group": "everyone", "level": "View"}}, []string{
			"SPACE_BECOMES_PUBLIC: /hq becomes visible to visitors who are not signed in.",
			"SPACE_BECOMES_PUBLIC: /hq/team becomes visible to visitors who are not signed in.",
		}},
		{mutation{"setGrant", vars{"space": "/hq", "group": "registered", "level": "View"}}, nil},
		{mutation{"removeMembers", vars{"group": "board", "users": []string{"boss"}}}, nil},
		{mutation{"removeMembers", vars{"group": "board", "users": []string{"boss", "barred"}}}, []string{"LAST_MODERATOR_LOST: /hq/vault loses its last moderator."}},
		{mutation{"stopInheriting", vars{"space": "/hq/team", "copyRules": true}}, []string{
			"SCHEDULE_NOT_COPIED: The rules copied to /hq/team give the same access now, but not every later start and end could be kept; review them.",
		}},
	} {
		type worded struct{ Kind, Message string }
		same(t, c.name, each(must[[]worded](t, s.Admin(), c.dry(), `it: warnings { kind message }`), func(w worded) string {
			given[w.Kind] = true
			return w.Kind + ": " + w.Message
		}), c.want)
	}
	coversEnum(t, s.Admin(), "WarningKind", given)
}
