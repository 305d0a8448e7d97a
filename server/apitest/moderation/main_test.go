// Package moderation_test holds rules 13 to 22 of docs/moderation.md, and the inbox and feed, through real GraphQL.
package moderation_test

import (
	"encoding/json"
	"reflect"
	"strings"
	"sync"
	"testing"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/db/dbtest"
	"github.com/spacekeeper/spacekeeper/server/servertest"
)

func TestMain(m *testing.M) { dbtest.Main(m) }

// Requests in /forum go to mod and mod2. /news has no moderator, so its requests go to chief, who moderates the root.
const community = `version: 1
users:
  - {username: author}
  - {username: other}
  - {username: mod}
  - {username: mod2}
  - {username: chief}
  - {username: owner}
  - {username: outsider}
  - {username: host, roles: [INSPECTOR, DELEGATE]}
  - {username: clerk, roles: [DIRECTORY]}
groups:
  - {name: mods, users: [mod, mod2]}
spaces:
  - path: /
    grants: [{group: registered, level: Create}]
    overrides: [{user: chief, level: Moderate}]
  - path: /forum
    inherits: false
    moderation: [DISCUSSION, DOCUMENT]
    grants: [{group: everyone, level: View}, {group: registered, level: Create}, {group: mods, level: Moderate}]
    overrides: [{user: owner, level: Administer}]
  - path: /forum/help
  - path: /news
    inherits: false
    moderation: [DISCUSSION]
    grants: [{group: registered, level: Create}]
`

type vars = servertest.Variables

// forum is a server with the community above.
type forum struct {
	*servertest.Server
	t      *testing.T
	tokens *sync.Map
}

// start makes the test parallel.
func start(t *testing.T) forum {
	t.Helper()
	return startWith(t, servertest.Options{})
}

func startWith(t *testing.T, options servertest.Options) forum {
	t.Helper()
	t.Parallel()
	f := forum{servertest.Start(t, options), t, &sync.Map{}}
	f.tokens.Store("admin", servertest.AdminToken)
	f.tokens.Store("anonymous", "")
	f.Apply(community)
	return f
}

// second starts another server on the same database.
func (f forum) second() forum {
	return forum{servertest.Start(f.t, servertest.Options{DatabaseURL: f.DatabaseURL}), f.t, f.tokens}
}

// person is a client with a user's own token.
type person struct {
	servertest.Client
	t    *testing.T
	name string
}

func (f forum) as(name string) person {
	f.t.Helper()
	token, known := f.tokens.Load(name)
	if !known {
		token = f.TokenFor(name)
		f.tokens.Store(name, token)
	}
	return person{f.As(token.(string)), f.t, name}
}

func (p person) actingAs(name string) person {
	return person{p.With("Act-As", name), p.t, p.name + " as " + name}
}

// change runs a mutation of the rules as admin, given as `name(input: {...})`.
func (f forum) change(mutation string) {
	f.t.Helper()
	f.Admin().Must(`mutation { `+mutation+` { revision } }`, nil)
}

func (f forum) appoint(user, space string) {
	f.t.Helper()
	f.override(user, space, "Moderate")
}

func (f forum) override(user, space, level string) {
	f.t.Helper()
	f.change(`setOverride(input: {user: "` + user + `", space: "` + space + `", level: "` + level + `"})`)
}

// dismiss takes Moderate away, and leaves the space visible.
func (f forum) dismiss(space string, users ...string) {
	f.t.Helper()
	for _, user := range users {
		f.override(user, space, "Create")
	}
}

// root decodes the one root field of a response that must have succeeded.
func root[T any](t *testing.T, response servertest.Response) (value T) {
	t.Helper()
	var fields map[string]T
	if err := json.Unmarshal(response.Data, &fields); err != nil || len(response.Errors) > 0 || len(fields) != 1 {
		t.Fatalf("got %.1000s, %v; want one field and no error", response.Body, err)
	}
	for _, value = range fields {
		break
	}
	return value
}

// answers checks a query's data, in which the quotes are left out.
func (p person) answers(query, want string) {
	p.t.Helper()
	equal(p.t, p.name+" asks "+query, strings.ReplaceAll(p.Must(query, nil), `"`, ""), want)
}

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("%s:\n got %+v\nwant %+v", what, got, want)
	}
}

// refused checks the first error's code, and that its message has the words.
func refused(t *testing.T, got servertest.Response, code fault.Code, words string) {
	t.Helper()
	if got.Code() != code || !strings.Contains(got.Errors[0].Message, words) {
		t.Fatalf("got %.500s; want %s with %q", got.Body, code, words)
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// each is nil for no items, so that all empty lists are equal.
func each[T, V any](items []T, value func(T) V) (values []V) {
	for _, item := range items {
		values = append(values, value(item))
	}
	return values
}
