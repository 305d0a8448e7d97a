package permissions_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/server/servertest"
)

const accented = `
users: [{username: Zoë}, {username: u}]
groups: [{name: Straße, users: [Zoë]}, {name: middle, groups: [Straße]}, {name: outer, groups: [middle]}]
levels: [{name: Rédacteur, content: {POLL: CREATE}}]
spaces: [{path: /Café, grants: [{group: Straße, level: Rédacteur}]}, {path: /Café/a}, {path: /a}]`

type badChange struct{ mutation, input, cause string }

const (
	aGrant     = `space: "/a", group: "outer", level: "View", `
	anOverride = `space: "/a", user: "u", `
)

var badChanges = map[fault.Code][]badChange{
	fault.NotFound: {
		{"updateUser", `user: "nobody", name: "n"`, `user "nobody"`},
		{"setUserRoles", `user: "nobody", roles: []`, `user "nobody"`},
		{"deleteUser", `user: "Space:1"`, `user "Space:1"`},
		{"createToken", `user: "nobody", name: "n"`, `user "nobody"`},
		{"revokeToken", `id: "Token:99999999999999999999"`, `token "Token:9`},
		{"createGroup", `name: "new", users: ["u", "nobody"]`, `user "nobody"`},
		{"updateGroup", `group: "none", name: "n"`, `group "none"`},
		{"deleteGroup", `group: "none"`, `group "none"`},
		{"addMembers", `group: "outer", users: ["u"], groups: ["none"]`, `group "none"`},
		{"removeMembers", `group: "Straße", users: ["Zoë", "nobody"]`, `user "nobody"`},
		{"updatePermissionLevel", `level: "None", name: "n"`, `level "None"`},
		{"deletePermissionLevel", `level: "Rédacteur", replacement: "None"`, `level "None"`},
		{"createSpace", `path: "/nowhere/new"`, `space "/nowhere"`},
		{"updateSpace", `space: "a", name: "n"`, `space "a"`},
		{"moveSpace", `space: "/a", parent: "/nowhere"`, `space "/nowhere"`},
		{"deleteSpace", `space: "Space:0"`, `space "Space:0"`},
		{"setGrant", `space: "/a", group: "none", level: "View"`, `group "none"`},
		{"setGrant", `space: "/a", group: "outer", level: "None"`, `level "None"`},
		{"removeGrant", `space: "/Café", group: "Straße", level: "None"`, `level "None"`},
		{"setOverride", `space: "/a", user: "nobody", level: "View"`, `user "nobody"`},
		{"setOverride", anOverride + `level: "None"`, `level "None"`},
		{"removeOverride", `space: "/a", user: "nobody"`, `user "nobody"`},
	},
	fault.Conflict: {
		{"createUser", `username: "ZOE\u0308"`, `"Zoë" already exists`},
		{"updateUser", `user: "u", username: "zoë"`, `"Zoë" already exists`},
		{"createGroup", `name: "STRASSE"`, `"Straße" already exists`},
		{"createGroup", `name: "Everyone"`, `"everyone" already exists`},
		{"updateGroup", `group: "outer", name: "Middle"`, `"middle" already exists`},
		{"createPermissionLevel", `name: "re\u0301dacteur", options: [MODERATE]`, `"Rédacteur" already exists`},
		{"updatePermissionLevel", `level: "Rédacteur", name: "no access"`, `"No Access" already exists`},
		{"createSpace", `path: "/CAFE\u0301"`, `"/Café" already exists`},
		{"createSpace", `path: "/"`, `"/" already exists`},
		{"moveSpace", `space: "/a", parent: "/Café"`, `"/Café/a" already exists`},
		{"moveSpace", `space: "/a", slug: "café"`, `"/Café" already exists`},
	},
	fault.BadInput: {
		{"addMembers", `group: "outer", groups: ["outer"]`, `cycle: "outer" would be in "outer"`},
		{"addMembers", `group: "Straße", users: ["u"], groups: ["outer"]`, `"middle"`},
		{"moveSpace", `space: "/Café", parent: "/Café/a"`, "cycle"},
		{"moveSpace", `space: "/a", parent: "/a"`, "cycle"},

		{"createPermissionLevel", `name: "n", content: [{contentType: POLL, permissions: [VIEW, RATE]}]`, "RATE"},
		{"updatePermissionLevel", `level: "Rédacteur", content: [{contentType: VIDEO, permissions: [REPLY]}]`, "REPLY"},
		{"setOverride", anOverride + `content: [{contentType: POLL, permissions: [FULL_CONTROL]}]`, "FULL_CONTROL"},
		{"setOverride", anOverride + `options: [VIEW]`, "VIEW is not a space-wide permission"},
		{"setOverride", anOverride + `content: [{contentType: POLL, level: VIEW, permissions: [VOTE]}]`, "ADVANCED"},
		{"setOverride", anOverride + `content: [{contentType: POLL, level: VIEW}, {contentType: POLL, level: CREATE}]`, "POLL twice"},
		{"setOverride", anOverride, "either a level"},
		{"setOverride", anOverride + `level: "View", options: []`, "either a level"},
		{"setModeration", `space: "/a"`, "either contentTypes"},

		{"setGrant", aGrant + `startsAt: "2031-01-01T00:00:00Z", expiresAt: "2030-01-01T00:00:00Z"`, "must be after startsAt"},
		{"setGrant", aGrant + `startsAt: "2030-01-01T00:00:00.0000001Z", expiresAt: "2030-01-01T00:00:00.0000009Z"`, "must be after startsAt"},
		{"setOverride", anOverride + `level: "View", startsAt: "2030-01-01T01:00:00+01:00", expiresAt: "2030-01-01T00:00:00Z"`, "must be after startsAt"},
		{"setGrant", aGrant + `expiresAt: "2030-01-01T00:00:00"`, "with its zone"},
		{"setGrant", aGrant + `expiresAt: "2030-02-30T00:00:00Z"`, "2030-02-30"},
		{"setGrant", aGrant + `expiresAt: "9999-12-31T23:59:59-01:00"`, "9999-12-31"},
		{"createToken", `name: "n", expiresAt: "2001-01-01T00:00:00Z"`, "already passed"},

		{"createUser", `username: "Anonymous"`, "reserved"},
		{"updateUser", `user: "u", username: "anonymous"`, "reserved"},
		{"deleteUser", `user: "anonymous"`, "reserved"},
		{"setUserRoles", `user: "anonymous", roles: [ADMIN]`, "reserved"},
		{"createToken", `user: "anonymous", name: "n"`, "reserved"},
		{"addMembers", `group: "outer", users: ["anonymous"]`, "reserved"},
		{"setOverride", `space: "/a", user: "anonymous", level: "View"`, "reserved"},
		{"createUser", `username: "new", email: "at.example.com"`, "not an address"},

		{"createSpace", `path: "new"`, "must begin with /"},
		{"createSpace", `path: "/new/"`, "empty part"},
		{"createSpace", `path: "/a/.."`, `".."`},
		{"createSpace", `path: "/new one"`, "' '"},
		{"createSpace", `path: "/` + strings.Repeat("x", 101) + `"`, "the limit is 100"},
		{"moveSpace", `space: "/a", slug: "x/y"`, "one part"},
		{"moveSpace", `space: "/a", slug: "."`, `"."`},
		{"moveSpace", `space: "/", parent: "/a"`, "the root"},
		{"deleteSpace", `space: "/", includeSubspaces: true`, "the root"},
		{"stopInheriting", `space: "/"`, "the root"},
		{"resumeInheriting", `space: "/", clearRules: true`, "the root"},
	},
}

func TestABadChangeIsRefusedByItsCause(t *testing.T) {
	t.Parallel()
	admin := start(t, accented).as("admin")
	for code, changes := range badChanges {
		for _, change := range changes {
			admin.refused(change.mutation, change.input, code, change.cause)
		}
	}
}

func TestABadNameIsRefusedWhereverANameIsGiven(t *testing.T) {
	t.Parallel()
	s := start(t, accented)
	admin, restore := s.as("admin"), s.checkpoint()
	for name, input := range map[string]string{
		"createUser":            `username: `,
		"updateUser":            `user: "u", username: `,
		"createGroup":           `name: `,
		"updateGroup":           `group: "outer", name: `,
		"createPermissionLevel": `options: [MODERATE], name: `,
		"updatePermissionLevel": `level: "Rédacteur", name: `,
	} {
		for text, cause := range map[string]string{
			``: "is empty", `  `: "is empty", ` x`: "begins or ends with a space", `a\nb`: "U+000A", `a\u202Eb`: "U+202E", `a\u0000b`: "NUL",
			`User:1`: "read as an id", `gROUP:007`: "read as an id", `ſpace:1`: "read as an id", strings.Repeat("é", 201): "the limit is 200",
		} {
			admin.refused(name, input+`"`+text+`"`, fault.BadInput, cause)
		}
		for _, text := range []string{strings.Repeat("𐐀", 200), `User:one`, `x'); DROP TABLE users; --`, `{"a",\b}`, `NULL`} {
			admin.expectChange(name, input+fmt.Sprintf("%q", text), "changes { nodes { subject } }", text)
			restore()
		}
	}
}

func TestABadQuestionIsRefusedByItsCause(t *testing.T) {
	t.Parallel()
	admin := start(t, accented).as("admin")
	admin.fails(`{ check(user: "u", space: "/a", permission: VIEW) }`, fault.BadInput, "contentType")
	admin.fails(`{ check(user: "", space: "/a", permission: MODERATE) }`, fault.BadInput, "empty")
	admin.fails(`{ check(user: "nobody", space: "/a", permission: MODERATE) }`, fault.NotFound, `user "nobody"`)
	admin.fails(`{ check(space: "/a", permission: MODERATE) }`, fault.BadInput, `"user"`)
	admin.fails(`query($u: ID) { check(user: $u, space: "/a", permission: MODERATE) }`, fault.BadInput, "$u")
	admin.fails(`{ space(id: "/a") { effectivePermissions(user: "nobody") { permissions } } }`, fault.NotFound, `user "nobody"`)
	admin.fails(`{ space(id: "/a") { viewerPermissions { can(permission: VOTE) } } }`, fault.BadInput, "contentType")
	admin.expect(`{ user(id: "nobody") { id } group(id: "none") { id } permissionLevel(id: "None") { id } space(id: "/nowhere") { id } }`, "null null null null")

	const good = `{user: "Zoë", space: "/Café", permission: VOTE, contentType: POLL} `
	admin.expect(`{ checkMany(questions: [`+good+`{user: "nobody", space: "/a", permission: MODERATE} {user: "u", space: "/a", permission: VIEW}
		{user: "u", space: "/nowhere", permission: MODERATE} `+good+`]) { allowed error { code } } }`,
		"true null false NOT_FOUND false BAD_INPUT false NOT_FOUND true null")
	admin.fails(`{ checkMany(questions: [`+strings.Repeat(good, 1001)+`]) { allowed } }`, fault.LimitExceeded, "1000")
}

func TestNamesCompareWithoutCaseOrNormalForm(t *testing.T) {
	t.Parallel()
	s := start(t, accented)
	s.as("admin").expect(`{ user(id: "ZOE\u0308") { username } group(id: "strasse") { name }
		permissionLevel(id: "RE\u0301DACTEUR") { name } space(id: "/cafe\u0301/A") { path } }`, "Zoë Straße Rédacteur /Café/a")
	s.as("Zoë").expect(`{ check(user: "zoe\u0308", space: "/CAFÉ", permission: VOTE, contentType: POLL) }`, "true")
	s.as("admin").expectChange("updateUser", `user: "zoë", username: "ZOE\u0308"`, "user { username }", "ZOË")
	s.as("admin").expectChange("createUser", `username: "Zoe"`, "user { username }", "Zoe")
}

// The parser lets an enum in a variable have any letter case. It must then mean what the upper-case value does.
func TestAnEnumVariableInLowerCaseMeansTheSame(t *testing.T) {
	t.Parallel()
	s := start(t, accented)
	admin := s.as("admin")
	ask := func(operation string, variables servertest.Variables, want string) {
		t.Helper()
		same(t, operation, leaves(admin.Must(operation, variables)), want)
	}
	const check = `query($p: Permission!, $t: ContentType) { check(user: "Zoë", space: "/Café", permission: $p, contentType: $t) }`
	ask(check, servertest.Variables{"p": "vote", "t": "Poll"}, "true")
	ask(check, servertest.Variables{"p": "full_control"}, "false")
	ask(`mutation($r: [Role!]!) { setUserRoles(input: {user: "u", roles: $r}) { user { roles } } }`, servertest.Variables{"r": []string{"inspector"}}, "INSPECTOR")
	ask(`mutation($r: InitialRules!) { createSpace(input: {path: "/new", rules: $r}) { space { inherits } } }`, servertest.Variables{"r": "inherit"}, "true")
	ask(`mutation($c: ContentPermissionsInput!) { setOverride(input: {space: "/a", user: "u", content: [$c]}) { changeCount } }`,
		servertest.Variables{"c": map[string]string{"contentType": "video", "level": "create"}}, "1")
	s.holds("u", "/a", videos)

	for _, unknown := range []any{"look", "", 1, true} {
		same(t, fmt.Sprint("the permission ", unknown), admin.Do(check, servertest.Variables{"p": unknown, "t": "POLL"}).Code(), fault.BadInput)
	}
}

func TestAnEmptyListInAVariableIsNotALeftOutOne(t *testing.T) {
	t.Parallel()
	admin, none := start(t, accented).as("admin"), servertest.Variables{"none": []string{}}
	same(t, "an override of nothing", leaves(admin.Must(`mutation($none: [Permission!]) {
		setOverride(input: {space: "/a", user: "u", options: $none}) { override { category } } }`, none)), "NO_ACCESS")
	same(t, "moderating nothing", leaves(admin.Must(`mutation($none: [ContentType!]) {
		setModeration(input: {space: "/a", contentTypes: $none}) { space { moderation { inherited } } } }`, none)), "false false false false false")
}
