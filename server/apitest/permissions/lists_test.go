package permissions_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/spacekeeper/spacekeeper/access/fault"
)

const listed = `
users: [{username: c, name: 100% Zoë}, {username: B}, {username: a}, {username: author}]
groups:
  - {name: z, users: [a]}
  - {name: Y, users: [a], groups: [mods]}
  - {name: x, users: [a], groups: [mods]}
  - {name: top, groups: [z, Y, x, mods]}
  - {name: mods, users: [c, B, a]}
spaces:
  - {path: /s, name: Sports desk, moderation: [POLL], grants: [{group: registered, level: Create}, {group: x, level: View}, {group: mods, level: Moderate}]}
  - {path: /s/c, grants: [{group: x, level: View}], overrides: [{user: a, level: View}, {user: B, level: View}, {user: c, level: View}]}
  - {path: /s/B, grants: [{group: x, level: View}], overrides: [{user: a, level: View}]}
  - {path: /s/a, overrides: [{user: a, level: View}]}
  - {path: /s-t}`

const (
	inSpace   = `{ space(id: "/s") { @ } }`
	inRequest = `{ moderationRequests(first: 1) { nodes { @ } } }`
	inImpact  = `mutation { setGrant(input: {space: "/s", group: "everyone", level: "View", dryRun: true}) { impact { @ } } }`
	ruleOf    = `space { path }`
)

// lists has, for each connection, an operation with an @ where it goes, its other arguments, and its whole content.
var lists = map[string]struct{ around, arguments, item, want string }{
	"Query.users":              {`{ @ }`, ``, `username`, "a admin author B c"},
	"Query.groups":             {`{ @ }`, ``, `name`, "everyone mods registered top x Y z"},
	"Query.permissionLevels":   {`{ @ }`, ``, `name`, "Administer Moderate Create Contribute View Discuss No Access"},
	"Query.spaces":             {`{ @ }`, ``, `path`, "/ /s /s-t /s/a /s/B /s/c"},
	"Query.findings":           {`{ @ }`, `kinds: [NO_ADMINISTRATOR]`, ruleOf, "/ /s /s-t /s/a /s/B /s/c"},
	"Query.auditLog":           {`{ @ }`, `newestFirst: true, filter: {user: "a", kinds: [TOKEN_CREATED]}`, `subject`, "3 of a 2 of a 1 of a"},
	"Query.moderationRequests": {`{ @ }`, ``, `contentId`, "1 2 3"},
	"Query.moderationEvents":   {`{ @ }`, ``, `kind`, "SUBMITTED SUBMITTED EDITED SUBMITTED EDITED"},

	"User.groups":    {`{ user(id: "a") { @ } }`, `nested: true`, `name`, "mods top x Y z"},
	"User.tokens":    {`{ user(id: "a") { @ } }`, ``, `name`, "1 2 3"},
	"User.overrides": {`{ user(id: "a") { @ } }`, ``, ruleOf, "/s/a /s/B /s/c"},
	"User.spaces":    {`{ user(id: "a") { @ } }`, viewPoll, `path`, "/s /s/a /s/B /s/c"},

	"Group.users":    {`{ group(id: "mods") { @ } }`, ``, `username`, "a B c"},
	"Group.groups":   {`{ group(id: "top") { @ } }`, ``, `name`, "mods x Y z"},
	"Group.memberOf": {`{ group(id: "mods") { @ } }`, ``, `name`, "top x Y"},
	"Group.grants":   {`{ group(id: "x") { @ } }`, ``, ruleOf, "/s /s/B /s/c"},

	"PermissionLevel.grants":    {`{ permissionLevel(id: "View") { @ } }`, ``, ruleOf, "/s /s/B /s/c"},
	"PermissionLevel.overrides": {`{ permissionLevel(id: "View") { @ } }`, ``, ruleOf, "/s/a /s/B /s/c /s/c /s/c"},

	"Space.children":   {inSpace, ``, `path`, "/s/a /s/B /s/c"},
	"Space.inheritors": {`{ space(id: "/") { @ } }`, ``, `path`, "/s /s-t /s/a /s/B /s/c"},
	"Space.grants":     {inSpace, ``, `group { name }`, "registered x mods"},
	"Space.overrides":  {`{ space(id: "/s/c") { @ } }`, ``, `user { username }`, "a B c"},
	"Space.users":      {inSpace, `permission: MODERATE`, `username`, "a admin B c"},

	"ModerationRoute.assignees":   {`{ space(id: "/s") { moderationRoute { @ } } }`, ``, `username`, "a B c"},
	"ModerationRequest.assignees": {inRequest, ``, `username`, "a B c"},
	"ModerationRequest.versions":  {inRequest, ``, `body`, "1 2 3"},
	"ModerationRequest.history":   {inRequest, ``, `version`, "1 2 3"},

	"ChangePayload.changes": {`mutation { deleteSpace(input: {space: "/s/B", dryRun: true}) { @ } }`, ``, `kind`, "SPACE_DELETED GRANT_DELETED OVERRIDE_DELETED"},
	"Impact.changes":        {`mutation { deleteSpace(input: {space: "/s/B", dryRun: true}) { impact { @ } } }`, ``, `username`, "a admin author B c"},
	"Impact.anonymous":      {inImpact, ``, `spacePath`, "/s /s/a /s/B /s/c"},
}

type page struct {
	Nodes []json.RawMessage
	Edges []struct {
		Cursor string
		Node   json.RawMessage
	}
	TotalCount int
	PageInfo   struct {
		HasNextPage, HasPreviousPage bool
		StartCursor, EndCursor       string
	}
}

func pageOf(field, paging string) string {
	list := lists[field]
	_, name, _ := strings.Cut(field, ".")
	return strings.Replace(list.around, "@", fmt.Sprintf(`page: %s(%s %s) { nodes { %[4]s } edges { cursor node { %[4]s } }
		totalCount pageInfo { hasNextPage hasPreviousPage startCursor endCursor } }`, name, list.arguments, paging, list.item), 1)
}

func (c client) page(field, paging string) (p page) {
	c.site.t.Helper()
	_, rest, _ := strings.Cut(c.Must(pageOf(field, paging), nil), `"page":`)
	must(c.site.t, json.NewDecoder(strings.NewReader(rest)).Decode(&p))
	return p
}

func TestEveryConnectionIsPaged(t *testing.T) {
	t.Parallel()
	for name, definition := range served.Types {
		for _, field := range definition.Fields {
			// The payloads share the one list of their interface.
			shared := definition.Kind == ast.Object && strings.HasSuffix(name, "Payload") && field.Name == "changes"
			if _, tried := lists[name+"."+field.Name]; strings.HasSuffix(field.Type.Name(), "Connection") && !tried && !shared {
				t.Errorf("%s.%s is not in lists", name, field.Name)
			}
		}
	}

	s := start(t, listed)
	for _, number := range []string{`"1"`, `"2"`, `"3"`} {
		s.as("admin").change("createToken", `user: "a", name: `+number)
		s.as("author").change("submitContent", `space: "/s", contentType: POLL, body: "1", contentId: `+number)
		s.as("author").change("submitContent", `space: "/s", contentType: POLL, contentId: "1", body: `+number)
	}
	for field, list := range lists {
		t.Run(field, func(t *testing.T) {
			admin := s.in(t).as("admin")
			total := admin.page(field, "first: 0").TotalCount
			var items []string
			after := "null"
			for len(items) < total {
				p := admin.page(field, "first: 2, after: "+after)
				if size := min(2, total-len(items)); len(p.Nodes) != size || len(p.Edges) != size {
					t.Fatalf("after %v: %d nodes and %d edges, want %d", items, len(p.Nodes), len(p.Edges), size)
				}
				same(t, "hasPreviousPage", p.PageInfo.HasPreviousPage, len(items) > 0)
				for i, node := range p.Nodes {
					same(t, "an edge's node", string(p.Edges[i].Node), string(node))
					items = append(items, leaves(string(node)))
				}
				same(t, "hasNextPage", p.PageInfo.HasNextPage, len(items) < total)
				same(t, "totalCount", p.TotalCount, total)
				same(t, "the cursors", p.PageInfo.StartCursor+p.PageInfo.EndCursor, p.Edges[0].Cursor+p.Edges[len(p.Edges)-1].Cursor)
				after = `"` + p.PageInfo.EndCursor + `"`
			}
			same(t, "the items", strings.Join(items, " "), list.want)
			same(t, "the items past the end", len(admin.page(field, "first: 2, after: "+after).Nodes), 0)

			foreign := admin.page("User.tokens", "first: 1").PageInfo.EndCursor
			if field == "User.tokens" {
				foreign = admin.page("Query.users", "first: 1").PageInfo.EndCursor
			}
			for _, cursor := range []string{foreign, "not a cursor", ""} {
				admin.fails(pageOf(field, fmt.Sprintf("after: %q", cursor)), fault.BadInput, "not a cursor of this list")
			}
			admin.fails(pageOf(field, "first: -1"), fault.BadInput, "negative")
			admin.fails(pageOf(field, "first: 1001"), fault.LimitExceeded, "1000")
		})
	}
}

func TestACursorOutlivesItsItem(t *testing.T) {
	t.Parallel()
	admin := start(t, listed).as("admin")
	cursor := admin.page("Query.users", "first: 3").PageInfo.EndCursor
	admin.change("deleteUser", `user: "author"`)
	admin.change("deleteUser", `user: "a"`)
	admin.change("createUser", `username: "bb"`)
	admin.expect(fmt.Sprintf(`{ users(after: %q) { totalCount nodes { username } } }`, cursor), "4 B bb c")
}

func TestSearch(t *testing.T) {
	t.Parallel()
	admin := start(t, listed).as("admin")
	for query, want := range map[string]string{
		`users(search: "A") { totalCount nodes { username } }`:                     "3 a admin author",
		`users(search: "a", first: 1) { totalCount nodes { username } }`:           "3 a",
		`users(search: "ZOE\u0308") { nodes { username } }`:                        "c",
		`users(search: "%") { nodes { username } }`:                                "c",
		`users(search: "_") { nodes { username } }`:                                "[]",
		`users(search: "") { totalCount }`:                                         "5",
		`groups(search: "y") { nodes { name } }`:                                   "everyone Y",
		`permissionLevels(search: "ATE") { nodes { name } }`:                       "Moderate Create",
		`spaces(search: "s/b") { nodes { path } }`:                                 "/s/B",
		`spaces(search: "desk") { nodes { path } }`:                                "/s",
		`spaces(within: "/s") { nodes { path } }`:                                  "/s /s/a /s/B /s/c",
		`spaces(within: "/s", search: "t") { nodes { path } }`:                     "/s",
		`user(id: "a") { spaces(within: "/s/a", ` + viewPoll + `) { totalCount }}`: "1",
	} {
		admin.expect("{"+query+"}", want)
	}
}

func TestNodeFindsEachKindByItsIDAlone(t *testing.T) {
	t.Parallel()
	s, ids := startProbed(t)
	admin := s.as("admin")
	words := map[string]string{
		"User": "@user", "Group": "@group", "PermissionLevel": "@level", "Space": "@space", "Grant": "@grant", "Override": "@override",
		"Token": "@token", "ModerationRequest": "@request", "AuditEntry": "@teamEntry",
	}
	for _, kind := range served.GetPossibleTypes(served.Types["Node"]) {
		id := ids.Replace(words[kind.Name])
		admin.expect(fmt.Sprintf(`{ node(id: %q) { __typename id } }`, id), kind.Name+" "+id)
		prefix, _, _ := strings.Cut(id, ":")
		admin.expect(fmt.Sprintf(`{ node(id: "%s:999999") { id } }`, prefix), "null")
	}
	for _, notAnID := range []string{"member", "/team", "Nothing:1", "User:", "User:-1"} {
		admin.expect(fmt.Sprintf(`{ node(id: %q) { id } }`, notAnID), "null")
	}
	admin.expect(ids.Replace(`{ user(id: "@group") { id } group(id: "@user") { id } space(id: "@level") { id } }`), "null null null")
}
