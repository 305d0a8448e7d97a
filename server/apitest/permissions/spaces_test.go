package permissions_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/spacekeeper/spacekeeper/access/fault"
)

const tree = `
users: [{username: u}, {username: guest}]
groups: [{name: g, users: [u]}]
spaces:
  - {path: /, grants: [{group: registered, level: View}]}
  - path: /a
    grants: [{group: g, level: Discuss, expiresAt: 2999-01-01T00:00:00Z}, {group: g, level: Create, expiresAt: 2001-01-01T00:00:00Z}]
    overrides: [{user: guest, content: {POLL: CREATE}}]
  - {path: /a/b}
  - {path: /a/b/c}
  - {path: /a-z, inherits: false, grants: [{group: g, level: Moderate}]}`

const (
	ownRules = `space { inherits grants { nodes { group { name } level { name } expiresAt } } overrides { nodes { user { username } } } }`
	allPaths = `{ spaces { nodes { path } } }`
)

func TestANewSpaceStartsWithTheRulesAskedFor(t *testing.T) {
	t.Parallel()
	s := start(t, tree)
	admin := s.as("admin")
	starts := []struct{ rules, own, user, guest, later string }{
		{"INHERIT", "true [] []", discuss, polls, nothing},
		{"COPY_PARENT", "false registered View null g Discuss 2999-01-01T00:00:00Z guest", discuss, polls, discuss},
		{"COPY_ROOT", "false registered View null []", view, view, view},
		{"NONE", "false [] []", nothing, nothing, nothing},
	}
	for _, start := range starts {
		path := "/a/b/" + start.rules
		admin.expectChange("createSpace", fmt.Sprintf("path: %q, rules: %s", path, start.rules), ownRules, start.own)
		s.holds("u", path, start.user)
		s.holds("guest", path, start.guest)
	}
	admin.change("removeGrant", `space: "/", group: "registered"`)
	admin.change("removeGrant", `space: "/a", group: "g"`)
	for _, start := range starts {
		s.holds("u", "/a/b/"+start.rules, start.later)
	}
}

func TestASpaceIsNamedAndDescribed(t *testing.T) {
	t.Parallel()
	admin := start(t, tree).as("admin")
	const details = `space { path name description inherits parent { path } }`
	admin.expectChange("createSpace", `path: "/A/Ünï_1.0"`, details, "/a/Ünï_1.0 Ünï_1.0  true /a")
	admin.expectChange("createSpace", `path: "/新闻", name: "News", description: "why"`, details, "/新闻 News why true /")
	admin.expectChange("updateSpace", `space: "/新闻", name: "Old news"`, details, "/新闻 Old news why true /")
	admin.expectChange("updateSpace", `space: "/新闻", name: null, description: "'; --"`, details, "/新闻 Old news '; -- true /")
}

func TestInheritanceStopsAndResumes(t *testing.T) {
	t.Parallel()
	s := start(t, tree)
	admin := s.as("admin")
	const links = `{ a: space(id: "/a") { inheritors { nodes { path } } } c: space(id: "/a/b/c") { chain { path } } }`
	admin.expect(links, "/a/b /a/b/c /a/b/c /a/b /a /")

	admin.expectChange("stopInheriting", `space: "/a/b"`, ownRules, "false [] []")
	admin.expect(links, "[] /a/b/c /a/b")
	s.holds("u", "/a/b/c", nothing)
	admin.expectChange("resumeInheriting", `space: "/a/b"`, ownRules, "true [] []")
	s.holds("u", "/a/b/c", discuss)

	const copied = " registered View null g Discuss 2999-01-01T00:00:00Z guest"
	admin.expectChange("stopInheriting", `space: "/a/b", copyRules: true`, "impact { pairCount } "+ownRules, "0 false"+copied)
	admin.change("removeGrant", `space: "/a", group: "g"`)
	s.holds("u", "/a/b/c", discuss)
	s.holds("guest", "/a/b/c", polls)

	admin.expectChange("resumeInheriting", `space: "/a/b"`, ownRules, "true"+copied)
	admin.expectChange("resumeInheriting", `space: "/a/b", clearRules: true`, ownRules, "true [] []")
	s.holds("u", "/a/b/c", view)
}

func TestACopyKeepsTheOverrideThatIsInForce(t *testing.T) {
	t.Parallel()
	s := start(t, tree)
	s.as("admin").change("setOverride", `space: "/a/b", user: "guest", level: "Create", startsAt: "2999-01-01T00:00:00Z"`)
	s.as("admin").expectChange("stopInheriting", `space: "/a/b", copyRules: true`, "warnings { kind }", "SCHEDULE_NOT_COPIED")
	s.holds("guest", "/a/b", polls)
}

func TestAMoveTakesAllBeneathAlong(t *testing.T) {
	t.Parallel()
	s := start(t, tree)
	admin := s.as("admin")
	id := admin.ask(`{ space(id: "/a/b/c") { id } }`)
	admin.expectChange("moveSpace", `space: "/a/b", parent: "/a-z"`, "space { path parent { path } children { nodes { id path } } }", "/a-z/b /a-z "+id+" /a-z/b/c")
	admin.expect(`{ space(id: "/a/b/c") { id } }`, "null")
	s.holds("u", "/a-z/b/c", moderate)
	s.holds("guest", "/a-z/b/c", nothing)

	admin.change("moveSpace", `space: "/a-z", parent: "/a", slug: "new"`)
	admin.expect(allPaths, "/ /a /a/new /a/new/b /a/new/b/c")
	admin.change("moveSpace", `space: "/a", slug: "A"`)
	admin.expect(allPaths, "/ /A /A/new /A/new/b /A/new/b/c")
	s.holds("u", id, moderate)
}

func TestTheTreeHasAGreatestDepth(t *testing.T) {
	t.Parallel()
	deep := ""
	for depth := range 32 {
		deep += "\n  - {path: " + strings.Repeat("/d", depth+1) + "}"
	}
	s := start(t, tree+deep)
	s.holds("u", strings.Repeat("/d", 32), view)
	s.as("admin").refused("createSpace", `path: "`+strings.Repeat("/d", 33)+`"`, fault.LimitExceeded, "32 levels")
	s.as("admin").refused("moveSpace", `space: "/d", parent: "/a"`, fault.LimitExceeded, "32 levels")
}

func TestADeletedSpaceTakesItsRulesAndLeavesItsPathFree(t *testing.T) {
	t.Parallel()
	admin := start(t, tree).as("admin")
	id := admin.ask(`{ space(id: "/a") { id } }`)
	admin.refused("deleteSpace", `space: "/a"`, fault.Conflict, "includeSubspaces")
	admin.change("deleteSpace", `space: "/a/b/c"`)
	admin.expectChange("deleteSpace", `space: "/a", includeSubspaces: true`, "deletedId", id)
	admin.expect(allPaths, "/ /a-z")
	admin.expect(`{ group(id: "g") { grants { nodes { space { path } } } } user(id: "guest") { overrides { totalCount } } }`, "/a-z 0")

	admin.expectChange("createSpace", `path: "/a"`, ownRules, "true [] []")
	admin.expect(fmt.Sprintf(`{ space(id: %[1]q) { id } node(id: %[1]q) { id } }`, id), "null null")
}

func TestGrantsAndOverridesAreSetAndRemoved(t *testing.T) {
	t.Parallel()
	s := start(t, tree)
	admin := s.as("admin")
	const grant, grantFields = `space: "/a/b", group: "g", level: "Create"`, "grant { id space { path } group { name } level { name } startsAt expiresAt active }"
	id := admin.change("setGrant", grant, "grant { id }")
	admin.expectChange("setGrant", grant+`, startsAt: "2998-01-01T00:00:00Z", expiresAt: "2999-01-01T00:00:00Z"`, grantFields,
		id+" /a/b g Create 2998-01-01T00:00:00Z 2999-01-01T00:00:00Z false")
	admin.expectChange("setGrant", grant, grantFields, id+" /a/b g Create null null true")
	admin.change("setGrant", `space: "/a/b", group: "g", level: "View"`)
	admin.change("setGrant", `space: "/a/b", group: "g", level: "Moderate"`)
	admin.change("setGrant", `space: "/a/b", group: "everyone", level: "Create"`)
	admin.expectChange("removeGrant", grant, ownRules, "true g View null g Moderate null everyone Create null []")
	admin.expectChange("removeGrant", `space: "/a/b", group: "g"`, ownRules, "true everyone Create null []")

	const override, overrideFields = `space: "/a/b", user: "u"`, "override { id space { path } user { username } level { name } category permissions expiresAt active }"
	id = admin.change("setOverride", override+`, level: "Moderate"`, "override { id }")
	admin.expectChange("setOverride", override+`, options: [CREATE_PROJECT], expiresAt: "2001-01-01T00:00:00Z"`, overrideFields,
		id+" /a/b u null ACCESS_SPACE CREATE_PROJECT 2001-01-01T00:00:00Z false")
	admin.expectChange("setOverride", override+`, level: "View"`, overrideFields, id+" /a/b u View ACCESS_SPACE VIEW null true")
	admin.expect(`{ permissionLevels { totalCount } }`, "7")
	admin.expectChange("removeOverride", override, ownRules, "true everyone Create null []")
}

func TestRepeatingAChangeChangesNothing(t *testing.T) {
	t.Parallel()
	s, ids := startProbed(t)
	admin, restore := s.as("admin"), s.checkpoint()
	repeatable := []string{"update", "set", "add", "remove", "link", "unlink", "stop", "resume", "apply", "import"}
	for _, p := range changeProbes {
		for _, verb := range repeatable {
			// After a rename, the old name finds nothing.
			if name := p.definition().Name; strings.HasPrefix(name, verb) && name != "updateGroup" {
				revision := admin.change(name, ids.Replace(p.arguments), "revision")
				once := s.rows()
				admin.expectChange(name, ids.Replace(p.arguments), "changeCount revision", "0 "+revision)
				same(t, "whether repeating "+name+" changed the database", s.rows() != once, false)
				restore()
			}
		}
	}
}
