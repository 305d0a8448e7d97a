package permissions_test

import (
	"testing"

	"github.com/spacekeeper/spacekeeper/access/fault"
)

const (
	polls  = "........ ........ ........ xx.x...x ........ ...."
	videos = "........ ........ ........ ........ xx.x..x. ...."

	pollsters = `
users: [{username: granted}, {username: overridden}]
groups: [{name: g, users: [granted]}]
levels: [{name: Pollster, content: {POLL: CREATE}}]
spaces:
  - {path: /a, grants: [{group: g, level: Pollster, expiresAt: 2999-01-01T00:00:00Z}]}
  - {path: /b, overrides: [{user: overridden, level: Pollster, startsAt: 2001-01-01T00:00:00Z}]}`
)

func TestRule1DiscussStartsDiscussionsOnlyAndUploadsNothing(t *testing.T) {
	t.Parallel()
	s := start(t, `
users: [{username: u}]
spaces: [{path: /, grants: [{group: everyone, level: Discuss}]}]`)
	s.holds("u", "/", "x..x..x. xxx..... x..x.... x..x...x x..x..x. ....")
}

func TestRule2AnEmptySetIsForOverridesOnly(t *testing.T) {
	t.Parallel()
	s := start(t, pollsters)
	admin := s.as("admin")
	admin.refused("setGrant", `space: "/a", group: "g", level: "No Access"`, fault.BadInput, "overrides only")
	admin.refused("createPermissionLevel", `name: "Empty"`, fault.BadInput, "gives nothing")
	admin.refused("createPermissionLevel", `name: "Empty", content: [{contentType: POLL, permissions: []}]`, fault.BadInput, "gives nothing")
	admin.refused("updatePermissionLevel", `level: "Pollster", content: []`, fault.BadInput, "gives nothing")
	admin.refused("deletePermissionLevel", `level: "Pollster", replacement: "No Access"`, fault.BadInput, "overrides only")

	admin.expectChange("setOverride", `space: "/a", user: "granted", content: []`, "override { category level { name } }", "NO_ACCESS null")
	s.holds("granted", "/a", nothing)
}

func TestRule3And4CategoryFollowsFromPermissions(t *testing.T) {
	t.Parallel()
	s := start(t, "")
	for _, level := range []struct{ name, input, category, grid string }{
		{"Polls", `content: [{contentType: POLL, level: CREATE}]`, "ACCESS_SPACE", polls},
		{"Herald", `content: [{contentType: VIDEO, level: VIEW}], options: [CREATE_PROJECT, CREATE_ANNOUNCEMENT]`, "ACCESS_SPACE",
			"........ ........ ........ ........ x....... xx.."},
		{"Keeper", `options: [FULL_CONTROL], content: [{contentType: POLL, level: VIEW}]`, "MANAGE_SPACE", administer},
		{"Judge", `options: [MODERATE]`, "MANAGE_SPACE", moderate},
		{"Both", `options: [FULL_CONTROL, MODERATE]`, "MANAGE_SPACE", everything},
	} {
		s.as("admin").expectChange("createPermissionLevel", `name: "`+level.name+`", description: "why", `+level.input,
			"permissionLevel { name description standard category }", level.name+" why false "+level.category)
		same(t, level.name, s.level(level.name).grid(), level.grid)
	}
	s.as("admin").expectChange("updatePermissionLevel", `level: "Both", content: [{contentType: POLL, level: CREATE}]`, "permissionLevel { category }", "ACCESS_SPACE")
	same(t, "Both, edited", s.level("Both").grid(), polls)
}

func TestRule5EditingALevelChangesEveryUse(t *testing.T) {
	t.Parallel()
	s := start(t, pollsters)
	s.as("admin").expectChange("updatePermissionLevel", `level: "Pollster", name: "Filmer", description: "why"`, "permissionLevel { name description }", "Filmer why")
	s.holds("granted", "/a", polls)
	s.holds("overridden", "/b", polls)

	s.as("admin").change("updatePermissionLevel", `level: "Filmer", content: [{contentType: VIDEO, level: CREATE}]`)
	s.holds("granted", "/a", videos)
	s.holds("overridden", "/b", videos)
}

func TestRule5DeletingALevelInUseNeedsAReplacement(t *testing.T) {
	t.Parallel()
	s := start(t, pollsters)
	admin, restore := s.as("admin"), s.checkpoint()
	const replace = `level: "Pollster", replacement: "View"`
	const usesOfView = `{ permissionLevel(id: "View") {
		grants { nodes { space { path } group { name } expiresAt } } overrides { nodes { space { path } user { username } startsAt } } } }`
	admin.refused("deletePermissionLevel", `level: "Pollster"`, fault.Conflict, "/a, /b")
	admin.refused("deletePermissionLevel", `level: "Pollster", replacement: "pollster"`, fault.BadInput, "replace itself")

	admin.expectChange("deletePermissionLevel", replace, "deletedId", admin.ask(`{ permissionLevel(id: "Pollster") { id } }`))
	admin.expect(`{ permissionLevel(id: "Pollster") { id } }`, "null")
	admin.expect(usesOfView, "/a g 2999-01-01T00:00:00Z /b overridden 2001-01-01T00:00:00Z")
	s.holds("granted", "/a", view)
	s.holds("overridden", "/b", view)

	// A group that has the replacement already is left with one grant, which covers the times of both.
	restore()
	admin.change("setGrant", `space: "/a", group: "g", level: "View", startsAt: "3001-01-01T00:00:00Z"`)
	admin.refused("deletePermissionLevel", replace, fault.Conflict, "separate times")
	admin.change("setGrant", `space: "/a", group: "g", level: "View", startsAt: "2998-01-01T00:00:00Z", expiresAt: "3001-01-01T00:00:00Z"`)
	admin.change("deletePermissionLevel", replace)
	admin.expect(`{ space(id: "/a") { grants { nodes { level { name } startsAt expiresAt } } } }`, "View null 3001-01-01T00:00:00Z")

	restore()
	admin.change("removeGrant", `space: "/a", group: "g"`)
	admin.change("removeOverride", `space: "/b", user: "overridden"`)
	admin.expectChange("deletePermissionLevel", `level: "Pollster"`, "changes { nodes { kind } }", "LEVEL_DELETED")
}

func TestBuiltInGroupsNeverManage(t *testing.T) {
	t.Parallel()
	s := start(t, pollsters)
	admin := s.as("admin")
	const cause = "cannot be given Full control or Moderate"
	for _, group := range []string{`"everyone"`, `"registered"`} {
		admin.change("setGrant", `space: "/b", level: "Pollster", group: `+group)
		for option, level := range map[string]string{"FULL_CONTROL": `"Administer"`, "MODERATE": `"Moderate"`} {
			admin.refused("setGrant", `space: "/b", level: `+level+`, group: `+group, fault.BadInput, cause)
			admin.refused("updatePermissionLevel", `level: "Pollster", options: [`+option+`]`, fault.BadInput, cause)
			admin.refused("deletePermissionLevel", `level: "Pollster", replacement: `+level, fault.BadInput, cause)
			admin.refused("applyCommunity", `document: "{version: 1, levels: [{name: Pollster, options: [`+option+`]}]}"`, fault.BadInput, cause)
		}
		admin.refused("addMembers", `group: "g", groups: [`+group+`]`, fault.BadInput, "built in")
		admin.refused("addMembers", `users: ["granted"], group: `+group, fault.BadInput, "built in")
		admin.refused("updateGroup", `name: "other", group: `+group, fault.BadInput, "built in")
		admin.refused("deleteGroup", `group: `+group, fault.BadInput, "built in")
		admin.change("removeGrant", `space: "/b", group: `+group)
	}
}
