package answers_test

import (
	"testing"

	"github.com/spacekeeper/spacekeeper/access/fault"
)

func TestListsKeepToWhatTheCallerMayAsk(t *testing.T) {
	t.Parallel()
	s := start(t, office)
	const (
		spaces = `query($user: ID!, $within: ID, ` + listVariables + `) { it: user(id: $user) {
			it: spaces(permission: $permission, contentType: $contentType, within: $within, first: $first, after: $after) { nodes { name: path }` + paging + `} } }`
		users = `query($space: ID!, ` + listVariables + `) { it: space(id: $space) { it: ` + usersOfSpace + ` } }`
	)
	view := vars{"permission": "VIEW", "contentType": "DOCUMENT"}
	for _, c := range []struct {
		caller string
		within *string
		want   []string
	}{
		{"member", nil, []string{"/hq", "/hq/team", "/hq/team/notes", "/hq/vault/leaflets", "/lobby"}},
		{"admin", new("/hq/vault"), []string{"/hq/vault/leaflets"}},
		{"owner", nil, []string{"/hq/team", "/hq/team/notes"}},
	} {
		got := allPages[object](t, as(s, c.caller), spaces, with(view, vars{"user": "member", "within": c.within}), 2)
		same(t, "the spaces of member, for "+c.caller, each(got.Nodes, nameOf), c.want)
	}
	holders := allPages[object](t, as(s, "owner"), users, with(view, vars{"space": "/hq/team"}), 2)
	same(t, "by role, from above, by a nested group and by an override", each(holders.Nodes, nameOf), []string{"admin", "boss", "member", "owner"})

	for _, caller := range []string{"guest", "sync"} {
		refused(t, as(s, caller).Do(spaces, with(view, vars{"user": "member"})), fault.Forbidden)
		refused(t, as(s, caller).Do(users, with(view, vars{"space": "/lobby"})), fault.Forbidden)
	}
	refused(t, s.Admin().Do(users, vars{"space": "/lobby", "permission": "VIEW"}), fault.BadInput)
	noSuchPair := allPages[object](t, s.Admin(), users, vars{"space": "/lobby", "permission": "VOTE", "contentType": "VIDEO"}, 2)
	equal(t, "the holders of a pair that does not exist", noSuchPair.TotalCount, 0)
}
