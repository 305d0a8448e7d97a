package permissions_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/spacekeeper/spacekeeper/access/fault"
)

const oneUser = `
users: [{username: u}]
spaces: [{path: /s}]`

// gridOn has a row for one content type, and nothing else.
func gridOn(contentType int, row string) string {
	rows := strings.Fields(nothing)
	rows[contentType] = row
	return strings.Join(rows, " ")
}

func TestPairs(t *testing.T) {
	t.Parallel()
	s := start(t, oneUser)
	s.holds("admin", "/s", everything)
	for i, row := range []string{"xx.xxxx.", "xxx.xx..", "xx.xxx..", "xx.x...x", "xx.x..x."} {
		for j, action := range actions {
			input := fmt.Sprintf(`space: "/s", user: "u", content: [{contentType: %s, level: ADVANCED, permissions: [%s]}]`, contentTypes[i], action)
			if row[j] != 'x' {
				s.as("admin").refused("setOverride", input, fault.BadInput, action)
				continue
			}
			s.as("admin").change("setOverride", input)
			s.holds("u", "/s", gridOn(i, marks(actions, []string{action})))
		}
	}
}

func TestSpaceWidePermissions(t *testing.T) {
	t.Parallel()
	s := start(t, oneUser)
	for given, want := range map[string]string{
		"CREATE_PROJECT":         "........ ........ ........ ........ ........ x...",
		"CREATE_ANNOUNCEMENT":    "........ ........ ........ ........ ........ .x..",
		"FULL_CONTROL":           administer,
		"MODERATE":               moderate,
		"FULL_CONTROL, MODERATE": everything,
		"":                       nothing,
	} {
		s.as("admin").change("setOverride", `space: "/s", user: "u", options: [`+given+`]`)
		s.holds("u", "/s", want)
	}
}

func TestContentLevels(t *testing.T) {
	t.Parallel()
	s := start(t, oneUser)
	const refused = ""
	for level, rows := range map[string][]string{
		"CREATE":                 {"xx.xxxx.", "xxx.xx..", "xx.xxx..", "xx.x...x", "xx.x..x."},
		"CREATE_FOR_DISCUSSIONS": {refused, "xxx.....", refused, refused, refused},
		"CONTRIBUTE":             {"x..xxxx.", "x.x.xx..", "x..xxx..", "x..x...x", "x..x..x."},
		"VIEW":                   {"x.......", "x.......", "x.......", "x.......", "x......."},
	} {
		for i, row := range rows {
			input := fmt.Sprintf(`space: "/s", user: "u", content: [{contentType: %s, level: %s}]`, contentTypes[i], level)
			if row == refused {
				s.as("admin").refused("setOverride", input, fault.BadInput, "DISCUSSION only")
				continue
			}
			shown := slices.Repeat([]string{"null"}, len(contentTypes))
			shown[i] = level
			s.as("admin").expectChange("setOverride", input, "override { content { level } }", strings.Join(shown, " "))
			s.holds("u", "/s", gridOn(i, row))
		}
	}
	s.as("admin").expectChange("setOverride", `space: "/s", user: "u", content: [{contentType: POLL, permissions: [CREATE, VOTE]}]`,
		"override { content { level } }", "null null null ADVANCED null")
}

func TestStandardLevels(t *testing.T) {
	t.Parallel()
	s := start(t, oneUser+"\ngroups: [{name: g, users: [u]}]")
	admin := s.as("admin")
	admin.expect(`{ permissionLevels { nodes { name } } }`, "Administer Moderate Create Contribute View Discuss No Access")
	for _, level := range []struct{ name, row, grid, category string }{
		{"Administer", "xxxxxxxxxxx.", administer, "MANAGE_SPACE"},
		{"Moderate", "xxxxxxxxxx.x", moderate, "MANAGE_SPACE"},
		{"Create", "xxxxxxxxxx..", create, "ACCESS_SPACE"},
		{"Contribute", "x.xxxxxx....", contribute, "ACCESS_SPACE"},
		{"View", "x...........", view, "ACCESS_SPACE"},
		{"Discuss", "xxxx..xx....", discuss, "ACCESS_SPACE"},
		{"No Access", "............", nothing, "NO_ACCESS"},
	} {
		stored, named := s.level(level.name), fmt.Sprintf("level: %q", level.name)
		same(t, "the row of "+level.name, marks(slices.Concat(actions, options), stored.Permissions), level.row)
		same(t, "the grid of "+level.name, stored.grid(), level.grid)
		admin.expect(fmt.Sprintf(`{ permissionLevel(id: %q) { standard category } }`, level.name), "true "+level.category)
		admin.refused("updatePermissionLevel", named+`, description: "edited"`, fault.BadInput, "standard level")
		admin.refused("deletePermissionLevel", named, fault.BadInput, "standard level")

		admin.change("setOverride", `space: "/s", user: "u", `+named)
		s.holds("u", "/s", level.grid)
		admin.change("removeOverride", `space: "/s", user: "u"`)
		if level.grid != nothing {
			admin.change("setGrant", `space: "/s", group: "g", `+named)
			s.holds("u", "/s", level.grid)
			admin.change("removeGrant", `space: "/s", group: "g"`)
		}
	}
}

func TestCapabilities(t *testing.T) {
	t.Parallel()
	s := start(t, oneUser+"\nlevels: [{name: Both, options: [FULL_CONTROL, MODERATE]}]")
	const ofFullControl = "CUSTOMIZE_OVERVIEW EDIT_DETAILS EDIT_ALL_CONTENT CREATE_SUBSPACE MANAGE_PERMISSIONS DELETE_SPACE " +
		"CREATE_CATEGORY MANAGE_BLOG SET_CONTENT_DEFAULTS SEE_MODERATION_QUEUE"
	for level, want := range map[string]string{
		"Administer": ofFullControl,
		"Moderate":   "EDIT_ALL_CONTENT SEE_MODERATION_QUEUE APPROVE_AND_REJECT",
		"Both":       ofFullControl + " APPROVE_AND_REJECT",
		"Create":     "[]",
		"View":       "[]",
	} {
		s.as("admin").expectChange("setOverride", fmt.Sprintf(`space: "/s", user: "u", level: %q`, level), "override { level { capabilities } }", want)
		s.as("u").expect(`{ space(id: "/s") { viewerPermissions { capabilities } } }`, want)
	}
}
