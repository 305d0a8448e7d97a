package permissions_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/server/servertest"
)

const secretive = `
users: [{username: u}, {username: owner}, {username: keeper, roles: [DIRECTORY, DELEGATE]}, {username: insider}]
groups: [{name: g, users: [insider]}]
spaces:
  - {path: /, grants: [{group: everyone, level: View}]}
  - {path: /a, overrides: [{user: owner, level: Administer}]}
  - {path: /a/b}
  - {path: /z}
  - {path: /secret, inherits: false, moderation: [POLL], grants: [{group: g, level: Create}], overrides: [{user: u, level: No Access}]}
  - {path: /secret/inner}
  - path: /z/shut
    overrides: [{user: u, level: No Access}, {user: owner, level: No Access}, {user: keeper, level: No Access}]
    inherits: false`

// The same questions are asked while the spaces are hidden and once they are gone, and the bytes must be the same.
func TestAHiddenSpaceAnswersAsAMissingOne(t *testing.T) {
	t.Parallel()
	s := start(t, secretive)
	admin := s.as("admin")
	s.as("insider").change("submitContent", `space: "/secret", contentType: POLL, contentId: "c"`)
	ids := strings.Fields(admin.ask(`{ space(id: "/secret") { id grants { nodes { id } } overrides { nodes { id } } }
		auditLog(first: 1, filter: {space: "/secret"}) { nodes { id } } moderationRequests { nodes { id } } }`))

	const list = `{ totalCount pageInfo { hasNextPage endCursor } edges { cursor node { path } } }`
	operations := []string{
		`{ spaces ` + list + ` }`, `{ spaces(first: 4) ` + list + ` }`, `{ spaces(search: "secret") ` + list + ` }`,
		`{ spaces { nodes { children(first: 2) ` + list + ` inheritors ` + list + ` pendingCount(includeSubspaces: true) } } }`,
		`{ user(id: "insider") { spaces(` + viewPoll + `) ` + list + ` } }`,
		`{ user(id: "u") { overrides { totalCount } spaces(` + viewPoll + `) ` + list + ` } }`,
		`{ group(id: "g") { grants { totalCount } } }`,
		`{ permissionLevels { nodes { name } } permissionLevel(id: "Create") { grants { totalCount } } }`,
		`{ permissionLevel(id: "No Access") { overrides { totalCount } } }`,
		`{ findings { totalCount } }`, `{ auditLog { totalCount } }`, `{ moderationRequests { totalCount } }`, `{ moderationEvents { totalCount } }`,
		`{ exportCommunity(within: "/a") }`,
		mutation("createSpace", `path: "/secret"`, "revision"),
		mutation("createSpace", `path: "/secret/inner"`, "revision"),
		mutation("moveSpace", `space: "/a/b", parent: "/", slug: "secret"`, "revision"),
	}
	for _, document := range []string{
		`spaces: [{path: /secret}]`, `spaces: [{path: /secret/new}]`, `spaces: [{path: /secret/inner}]`, `spaces: [{path: /secrat/new}]`,
		`assertions: [{user: u, space: /secret, permission: MODERATE, allowed: false}]`,
	} {
		operations = append(operations, mutation("applyCommunity", `dryRun: true, document: "{version: 1, `+document+`}"`, "assertions { passed summary }"))
	}
	operations = append(operations, mutation("importCsv", `files: [{name: "f", text: "space,group,level\n/secret,g,Create"}]`, "changeCount"))
	for _, id := range ids {
		operations = append(operations, `{ node(id: "`+id+`") { id } }`)
	}
	operations = append(operations, naming(t, "/secret")...)
	operations = append(operations, naming(t, ids[0])...)

	askAll := func() (answers []string) {
		for _, user := range []string{"anonymous", "u", "owner", "keeper"} {
			for _, operation := range operations {
				answers = append(answers, user+" "+operation+" => "+s.as(user).Do(operation, nil).Body)
			}
		}
		return answers
	}
	hidden := askAll()
	admin.change("deleteSpace", `space: "/secret", includeSubspaces: true, withdrawPending: true`)
	admin.change("deleteSpace", `space: "/z/shut"`)
	for i, missing := range askAll() {
		same(t, "hidden, and then missing", hidden[i], missing)
		if strings.Contains(missing, `"locations"`) && !strings.Contains(missing, `"path":[`) {
			t.Errorf("not a valid operation: %s", missing)
		}
	}
}

var spaceArgument = regexp.MustCompile(`"/team[a-z/]*"`)

// naming gives an operation for each argument that names a space.
func naming(t *testing.T, space string) (operations []string) {
	quoted := `"` + space + `"`
	for _, p := range changeProbes {
		for _, at := range spaceArgument.FindAllStringIndex(p.arguments, -1) {
			input := spaceArgument.ReplaceAllString(p.arguments[:at[0]], `"/a/b"`) + quoted + spaceArgument.ReplaceAllString(p.arguments[at[1]:], `"/a"`)
			operations = append(operations, mutation(p.definition().Name, input, "__typename"))
		}
	}
	if len(operations) == 0 {
		t.Fatal("no probe names a space")
	}
	for _, query := range []string{
		`space(id: @) { id }`, `spaces(within: @) { totalCount }`, `findings(within: @) { totalCount }`, `exportCommunity(within: @)`,
		`check(user: "insider", space: @, ` + viewPoll + `)`, `check(user: "nobody", space: @, ` + viewPoll + `)`,
		`checkMany(questions: [{user: "u", space: @, ` + viewPoll + `}]) { allowed error { code message } }`,
		`user(id: "u") { spaces(within: @, ` + viewPoll + `) { totalCount } }`,
		`auditLog(filter: {space: @, includeSubspaces: true}) { totalCount }`,
		`moderationRequests(space: @) { totalCount }`, `contentStatuses(space: @, contentIds: ["c"]) { status }`,
	} {
		operations = append(operations, "{"+strings.ReplaceAll(query, "@", quoted)+"}")
	}
	return append(operations, mutation("applyCommunity", `document: "version: 1", prune: true, within: `+quoted, "changeCount"))
}

// Applying what is already so changes nothing, and must not confirm a guess at what the caller may not read.
func TestAFileConfirmsNoGuess(t *testing.T) {
	t.Parallel()
	s, _ := startProbed(t)
	asFile := func(document string) [2]string {
		return [2]string{"applyCommunity", `document: "{version: 1, ` + document + `}"`}
	}
	asCSV := func(text string) [2]string {
		return [2]string{"importCsv", `files: [{name: "f", text: "` + text + `"}]`}
	}
	for _, truth := range [][2]string{
		asFile(`users: [{username: member, email: member@example.com}]`),
		asFile(`users: [{username: inspector, roles: [INSPECTOR]}]`),
		asFile(`groups: [{name: moderators, users: [moderator]}]`),
		asFile(`spaces: [{path: /lobby, moderation: [DOCUMENT], grants: [{group: registered, level: Create}]}]`),
		asCSV(`username,email\nmember,member@example.com`),
		asCSV(`group,username\nstaff,member`),
		asCSV(`space,group,level\n/lobby,registered,Create`),
	} {
		s.as("admin").expectChange(truth[0], truth[1], "changeCount", "0")
		s.as("owner").refused(truth[0], truth[1], fault.Forbidden, "you may not")
	}
}

func TestAVisibleSpaceShowsItsPathAndNoMoreOfAHiddenParent(t *testing.T) {
	t.Parallel()
	s := start(t, `
users: [{username: u}]
spaces:
  - {path: /, grants: [{group: registered, level: View}]}
  - {path: /shut, name: Hidden name, moderation: [POLL], overrides: [{user: u, level: No Access}]}
  - {path: /shut/open, overrides: [{user: u, level: Administer}]}`)
	u := s.as("u")
	u.expect(`{ space(id: "/shut/open") { path parent { path } chain { path } } }`, "/shut/open null /shut/open /")
	u.expect(`{ space(id: "/") { children { totalCount } inheritors { nodes { path } } } }`, "0 /shut/open")
	u.expect(`{ space(id: "/shut/open") { moderation { source { name } } } }`, "null null null null null")
	u.expect(`{ spaces(search: "hidden") { totalCount } }`, "0")

	const check = `query($s: ID!) { check(user: "u", space: $s, permission: VIEW, contentType: POLL) }`
	same(t, "check of a missing space by its user", u.Must(check, servertest.Variables{"s": "/nowhere"}), `{"check":false}`)
	same(t, "check of a missing space by ADMIN", s.as("admin").Do(check, servertest.Variables{"s": "/nowhere"}).Code(), "NOT_FOUND")
}
