package permissions_test

import (
	"crypto/sha256"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/spacekeeper/spacekeeper/access/fault"
)

const whoAmI = `{ viewer { username } }`

func TestAUserIsCreatedEditedAndDeleted(t *testing.T) {
	t.Parallel()
	s := start(t, "groups: [{name: g}]")
	admin := s.as("admin")
	const fields = "user { username name email disabled roles }"
	admin.expectChange("createUser", `username: "007"`, fields, "007 007 null false []")
	admin.expectChange("createUser", `username: "u", name: "Editor", email: "u@example.com", disabled: true, roles: [INSPECTOR, DELEGATE, INSPECTOR]`,
		fields, "u Editor u@example.com true DELEGATE INSPECTOR")
	id := admin.ask(`{ user(id: "u") { id } }`)
	admin.expectChange("updateUser", `user: "u", username: "v", email: null, disabled: false`, fields, "v Editor u@example.com false DELEGATE INSPECTOR")
	admin.expectChange("updateUser", `user: "v", name: "Writer", email: ""`, fields, "v Writer null false DELEGATE INSPECTOR")
	admin.expectChange("setUserRoles", `user: "v", roles: [DIRECTORY]`, "user { id roles }", id+" DIRECTORY")
	admin.expect(`{ user(id: "u") { id } }`, "null")

	const account = `issuer: "https://id.example.com", subject: "1"`
	admin.expectChange("linkIdentity", `user: "007", `+account, "user { identities { issuer subject approved } }", "https://id.example.com 1 true")
	admin.refused("linkIdentity", `user: "v", `+account, fault.Conflict, `"007"`)
	admin.expectChange("unlinkIdentity", `user: "007", issuer: "https://id.example.com"`, "user { identities { issuer } }", "[]")

	admin.change("linkIdentity", `user: "v", `+account)
	admin.change("addMembers", `group: "g", users: ["v"]`)
	admin.change("setOverride", `space: "/", user: "v", level: "Administer"`)
	admin.expectChange("deleteUser", `user: "v"`, "deletedId", id)

	// Somebody new with that name gets nothing of the old account.
	admin.expectChange("createUser", `username: "v"`, "user { roles identities { issuer } groups { totalCount } overrides { totalCount } }", "[] [] 0 0")
	admin.expect(fmt.Sprintf(`{ user(id: %q) { id } group(id: "g") { users { totalCount } } }`, id), "null 0")
	s.holds("v", "/", nothing)
}

func TestTheLastEnabledAdminStays(t *testing.T) {
	t.Parallel()
	s := start(t, "users: [{username: second, disabled: true, roles: [ADMIN]}]")
	admin, restore := s.as("admin"), s.checkpoint()
	for name, input := range map[string]string{
		"deleteUser":     `user: "admin"`,
		"updateUser":     `user: "admin", disabled: true`,
		"setUserRoles":   `user: "admin", roles: [INSPECTOR]`,
		"applyCommunity": `document: "{version: 1, users: [{username: admin}]}"`,
	} {
		admin.refused(name, input, fault.Conflict, "last enabled ADMIN")
		admin.change("updateUser", `user: "second", disabled: false`)
		admin.change(name, input)
		restore()
	}
}

func TestAGroupIsCreatedFilledAndDeleted(t *testing.T) {
	t.Parallel()
	s := start(t, `
users: [{username: a}, {username: b}, {username: c}]
groups: [{name: inner, users: [c]}, {name: outer}]`)
	admin := s.as("admin")
	const members = "group { users { nodes { username } } groups { nodes { name } } all: users(nested: true) { totalCount } }"
	admin.expectChange("createGroup", `name: "g", description: "why", users: ["a", "A"], groups: ["inner"]`, members, "a inner 2")
	admin.expectChange("updateGroup", `group: "g", name: "team"`, "group { name description builtIn }", "team why false")
	admin.expectChange("addMembers", `group: "team", users: ["a", "b", "c"]`, "changeCount "+members, "2 a b c inner 3")
	admin.expectChange("removeMembers", `group: "team", users: ["b", "c", "admin"]`, "changeCount "+members, "2 a inner 2")
	admin.change("addMembers", `group: "outer", groups: ["team"]`)
	admin.expect(`{ user(id: "c") { groups { nodes { name } } all: groups(nested: true) { nodes { name } } } }`, "inner inner outer team")

	admin.change("setGrant", `space: "/", group: "outer", level: "View"`)
	admin.change("setGrant", `space: "/", group: "team", level: "Create"`)
	s.holds("c", "/", create)
	admin.expectChange("deleteGroup", `group: "team"`, "deletedId", admin.ask(`{ group(id: "team") { id } }`))
	admin.expect(`{ group(id: "inner") { users { totalCount } memberOf { totalCount } } space(id: "/") { grants { nodes { group { name } } } } }`, "1 0 outer")
	s.holds("c", "/", nothing)
}

func TestMembersComeAndGoInBulk(t *testing.T) {
	t.Parallel()
	var users, listed strings.Builder
	for i := range 1500 {
		fmt.Fprintf(&users, "\n- {username: u%d}", i)
		fmt.Fprintf(&listed, `"u%d" `, i)
	}
	admin := start(t, "groups: [{name: g}]\nusers:"+users.String()).as("admin")
	const count = "changeCount group { users { totalCount } }"
	admin.refused("addMembers", `group: "g", users: [`+listed.String()+`"nobody"]`, fault.NotFound, `"nobody"`)
	admin.expectChange("addMembers", `group: "g", users: [`+listed.String()+`]`, count, "1500 1500")
	admin.expectChange("removeMembers", `group: "g", users: [`+strings.TrimPrefix(listed.String(), `"u0"`)+`]`, count, "1499 1")
	admin.refused("addMembers", `group: "g", users: [`+strings.Repeat(`"u0" `, 10_001)+`]`, fault.LimitExceeded, "10000")
}

func TestATokenIsShownOnceAndStoredAsAHash(t *testing.T) {
	t.Parallel()
	s := start(t, oneUser)
	u := s.as("u")
	secret := u.change("createToken", `name: "laptop", expiresAt: "2999-01-01T00:00:00Z"`, "secret")
	s.holding(secret).expect(whoAmI, "u")
	u.expect(`{ viewer { tokens { nodes { name expiresAt } } } }`, "test null laptop 2999-01-01T00:00:00Z")
	if len(secret) < 32 || secret == s.tokens["u"] {
		t.Errorf("the secret %q is short or not new", secret)
	}

	hash := fmt.Sprintf("%x", sha256.Sum256([]byte(secret)))
	same(t, "the stored hash", s.value(`SELECT hash FROM tokens WHERE name = 'laptop'`), hash)
	shown := s.as("admin").Must(`{ auditLog { nodes { subject before after } } exportCommunity }`, nil) + s.Log()
	same(t, "whether the secret is in the database, the audit log or the log", strings.Contains(s.rows()+shown, secret), false)
	same(t, "whether the hash is shown", strings.Contains(shown, hash), false)
	for _, wrong := range []string{hash, secret[:len(secret)-1], strings.ToLower(secret)} {
		s.holding(wrong).fails(whoAmI, fault.Unauthenticated, "not valid")
	}
}

func TestATokenEndsWithItsRevocationOrItsUser(t *testing.T) {
	t.Parallel()
	s := start(t, oneUser)
	admin, u := s.as("admin"), s.as("u")
	ended := func(c client) {
		t.Helper()
		response := c.Do(whoAmI, nil)
		same(t, "the answer to a token that has ended", fmt.Sprintln(response.Status, response.Code()), fmt.Sprintln(http.StatusUnauthorized, fault.Unauthenticated))
	}
	secret, id, _ := strings.Cut(u.change("createToken", `name: "second"`, "secret token { id }"), " ")
	s.holding(secret).expectChange("revokeToken", fmt.Sprintf("id: %q", id), "deletedId", id)
	ended(s.holding(secret))
	u.expect(`{ viewer { tokens { nodes { name } } } }`, "test")
	u.refused("revokeToken", fmt.Sprintf("id: %q", id), fault.NotFound, id)

	admin.change("updateUser", `user: "u", disabled: true`)
	ended(u)
	admin.change("updateUser", `user: "u", disabled: false, username: "v"`)
	u.expect(whoAmI, "v")
	admin.change("deleteUser", `user: "v"`)
	admin.change("createUser", `username: "v"`)
	ended(u)
}
