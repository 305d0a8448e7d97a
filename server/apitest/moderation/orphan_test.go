package moderation_test

import (
	"testing"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/limit"
)

// rerouteOrphans gives how many were rerouted, and how many remain.
func (p person) rerouteOrphans(space string, includeSubspaces bool) [2]int {
	p.t.Helper()
	got := root[struct{ ReroutedCount, RemainingCount int }](p.t,
		p.mutate("rerouteOrphans", vars{"space": space, "includeSubspaces": includeSubspaces}, "reroutedCount remainingCount"))
	return [2]int{got.ReroutedCount, got.RemainingCount}
}

func TestAChangeToAUserSaysHowManyRequestsItOrphans(t *testing.T) {
	f := start(t)
	admin, author := f.as("admin"), f.as("author")
	orphans := func(mutation string, want int, listed string) {
		t.Helper()
		got := root[struct{ OrphanedRequestCount int }](t, admin.Do(`mutation { `+mutation+` { orphanedRequestCount } }`, nil))
		equal(t, mutation, got.OrphanedRequestCount, want)
		equal(t, "orphans after "+mutation, admin.inbox("orphaned: true"), listed)
	}
	author.post("/forum", "a", "text")
	author.post("/forum/help", "b", "text")
	author.post("/news", "c", "text")
	admin.got(admin.approve(author.post("/forum", "decided", "text")))

	orphans(`updateUser(input: {user: "mod", disabled: true})`, 0, "")
	orphans(`deleteUser(input: {user: "mod2", dryRun: true})`, 2, "")
	orphans(`updateUser(input: {user: "mod2", name: "Only renamed"})`, 0, "")
	orphans(`updateUser(input: {user: "mod2", disabled: true})`, 2, "a b")
	orphans(`deleteUser(input: {user: "mod2"})`, 0, "a b")
	orphans(`updateUser(input: {user: "mod", disabled: false})`, 0, "")
	orphans(`deleteUser(input: {user: "chief"})`, 1, "c")

	f.change(`setUserRoles(input: {user: "other", roles: [ADMIN]})`)
	author.post("/news", "d", "text")
	f.change(`setUserRoles(input: {user: "clerk", roles: [ADMIN]})`)
	admin = f.as("clerk")
	orphans(`deleteUser(input: {user: "admin"})`, 0, "c")
	orphans(`setUserRoles(input: {user: "other", roles: []})`, 1, "c d")
}

func TestEveryWayOfLosingModerateOrphans(t *testing.T) {
	f := start(t)
	author, owner := f.as("author"), f.as("admin")
	r := author.post("/forum/help", "a", "text")
	for _, c := range []struct{ lose, regain string }{
		{`removeMembers(input: {group: "mods", users: ["mod", "mod2"]})`, `addMembers(input: {group: "mods", users: ["mod"]})`},
		{
			`setGrant(input: {space: "/forum", group: "mods", level: "Moderate", expiresAt: "2020-01-01T00:00:00Z"})`,
			`setGrant(input: {space: "/forum", group: "mods", level: "Moderate"})`,
		},
		{`stopInheriting(input: {space: "/forum/help", copyRules: false})`, `resumeInheriting(input: {space: "/forum/help"})`},
		{`moveSpace(input: {space: "/forum/help", parent: "/news"})`, `moveSpace(input: {space: "/news/help", parent: "/forum"})`},
	} {
		f.change(c.lose)
		equal(t, "orphaned after "+c.lose, []any{owner.look(r).Orphaned, owner.inbox("orphaned: true")}, []any{true, "a"})
		f.change(c.regain)
		equal(t, "orphaned after "+c.regain, []any{owner.look(r).Orphaned, owner.inbox("orphaned: true")}, []any{false, ""})
	}
}

func TestReroutingTheOrphansOfASpace(t *testing.T) {
	f := start(t)
	admin, author, owner := f.as("admin"), f.as("author"), f.as("owner")
	author.post("/forum", "a", "text")
	author.post("/forum/help", "b", "text")
	author.post("/news", "c", "text")
	f.dismiss("/forum", "mod", "mod2")
	f.dismiss("/", "chief")
	f.appoint("other", "/forum")
	author.post("/forum", "looked after", "text")

	refused(t, f.as("other").mutate("rerouteOrphans", vars{"space": "/forum"}, "reroutedCount"), fault.Forbidden, "Full control")
	equal(t, "the space alone", owner.rerouteOrphans("/forum", false), [2]int{1, 0})
	equal(t, "orphans", admin.inbox("orphaned: true"), "b c")
	equal(t, "with its sub-spaces", owner.rerouteOrphans("/forum", true), [2]int{1, 0})
	equal(t, "again", owner.rerouteOrphans("/forum", true), [2]int{0, 0})
	equal(t, "the new moderator's feed", f.as("other").feed(), "SUBMITTED a, SUBMITTED b, SUBMITTED looked after, REROUTED a, REROUTED b")
	equal(t, "everywhere", admin.rerouteOrphans("/", true), [2]int{1, 0})
	equal(t, "the administrator's queue", admin.inbox("assignedToViewer: true"), "c")
}

func TestOrphansAreReroutedABatchAtATime(t *testing.T) {
	f := start(t)
	f.multiply(f.as("author").post("/forum", "a", "text"), limit.Batch+1)
	f.dismiss("/forum", "mod", "mod2")
	equal(t, "the first call", f.as("owner").rerouteOrphans("/forum", false), [2]int{limit.Batch, 2})
	equal(t, "the second", f.as("owner").rerouteOrphans("/forum", false), [2]int{2, 0})
}

func TestAnOrphanWithNobodyToGoToStaysListed(t *testing.T) {
	f := start(t)
	author := f.as("author")
	r := author.post("/news", "a", "text")
	f.multiply(r, limit.Batch) // More than one call reads at first.
	f.as("other").post("/news", "b", "text")
	f.dismiss("/", "chief")
	f.change(`setUserRoles(input: {user: "author", roles: [ADMIN]})`)
	f.change(`setUserRoles(input: {user: "admin", roles: []})`)

	equal(t, "the only administrator wrote all but one", author.rerouteOrphans("/news", false), [2]int{1, limit.Batch + 1})
	equal(t, "again", author.rerouteOrphans("/news", false), [2]int{0, limit.Batch + 1})
	equal(t, "what was recorded", author.feed(), "SUBMITTED a, SUBMITTED b, REROUTED b")
	r = author.got(author.reroute(r))
	equal(t, "rerouted by itself", []any{r.route(), r.Orphaned, author.list("orphaned: true", limit.Page, "{ id }")[0].ID}, []any{"SYSTEM", true, r.ID})
}
