package guard_test

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/99designs/gqlgen/graphql/introspection"
	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/server/graphiql"
	"github.com/spacekeeper/spacekeeper/server/guard"
	"github.com/spacekeeper/spacekeeper/server/guard/guardtest"
)

func newGuard(tb testing.TB, limits guard.Limits) *guard.Guard {
	tb.Helper()
	text, err := os.ReadFile("../../schema.graphqls")
	if err != nil {
		tb.Fatal(err)
	}
	return guard.New(gqlparser.MustLoadSchema(&ast.Source{Input: string(text)}), limits)
}

// expect checks a request. An empty code means that it must pass.
func expect(t *testing.T, g *guard.Guard, what string, request guard.Request, code fault.Code, words string) {
	t.Helper()
	_, err := g.Check(&request)
	if list, ok := errors.AsType[gqlerror.List](err); ok {
		if len(list) > guard.DefaultLimits().Errors+1 {
			t.Errorf("%s: %d errors", what, len(list))
		}
		err = list[0]
	}
	if (err == nil) != (code == "") || err != nil && (fault.CodeOf(err) != code || !strings.Contains(err.Error(), words)) {
		t.Errorf("%s: got %.300v, want %q with %q", what, err, code, words)
	}
}

func TestCostlyShapesAreRefused(t *testing.T) {
	g := newGuard(t, guard.DefaultLimits())
	for _, shape := range guardtest.Shapes() {
		expect(t, g, shape.Name, guard.Request{Query: shape.Query}, fault.LimitExceeded, shape.Words)
	}
}

func BenchmarkRefusal(b *testing.B) {
	g := newGuard(b, guard.DefaultLimits())
	for _, shape := range guardtest.Shapes() {
		b.Run(shape.Name, func(b *testing.B) {
			for b.Loop() {
				if _, err := g.Check(&guard.Request{Query: shape.Query}); err == nil {
					b.Fatal("accepted")
				}
			}
		})
	}
}

func TestRealQueriesPass(t *testing.T) {
	queries := map[string]string{
		"introspection": introspection.Query,
		"a full page with its rules": `{ spaces(first: 1000) { edges { cursor node { path parent { path } chain { path }
			viewerPermissions { content { contentType permissions } explanations { summary reasons { sentence } } }
			grants { nodes { group { name } level { name content { contentType level } } } }
			overrides { nodes { user { username } permissions } } } } } }`,
		"full pages of full pages": `{ spaces(first: 1000) { nodes { path users(permission: MODERATE, first: 1000) { edges { node { id username } } } } } }`,
		"1,000 checks by alias":    "{" + guardtest.Repeat(1000, `c%[1]d: check(user: "u%[1]d", space: "/", permission: VIEW, contentType: POLL) `) + "}",
		"1,000 questions written out": "{checkMany(questions: [" +
			guardtest.Repeat(1000, `{user: "u%[1]d", space: "/", permission: VIEW, contentType: POLL}`) + "]){allowed}}",
		"10,000 members written out": `mutation{addMembers(input: {group: "g", users: [` + guardtest.Repeat(10_000, `"u%[1]d"`+",") + "]}){revision}}",
		"a fragment for each component": `{space(id: "/"){` + guardtest.Repeat(50, "...F%[1]d ") + "}}" +
			guardtest.Repeat(50, "fragment F%[1]d on Space{__typename id name parent{id}}"),
	}
	for _, example := range graphiql.Examples() {
		queries["the tab "+example.Name] = example.Text
	}
	g := newGuard(t, guard.DefaultLimits())
	for what, query := range queries {
		expect(t, g, what, guard.Request{Query: query}, "", "")
	}
}

func TestCostFollowsVariablesThoughTheQueryIsCached(t *testing.T) {
	limits := guard.DefaultLimits()
	limits.Cost = 500
	g := newGuard(t, limits)
	const paged = `query($n: Int = 1000) { spaces(first: $n) { nodes { id } } }`
	const listed = `query($ids: [String!]!) { contentStatuses(space: "/", contentIds: $ids) { status } }`
	ids := make([]any, 5)
	for i := range ids {
		ids[i] = "x"
	}
	for _, step := range []struct {
		query     string
		variables map[string]any
		code      fault.Code
	}{
		{paged, map[string]any{"n": json.Number("10")}, ""},
		{paged, map[string]any{"n": json.Number("1000")}, fault.LimitExceeded},
		{paged, map[string]any{"n": "1000"}, fault.LimitExceeded},
		{paged, nil, fault.LimitExceeded},
		{paged, map[string]any{"n": nil}, ""},
		{listed, map[string]any{"ids": ids[:4]}, ""},
		{listed, map[string]any{"ids": ids}, fault.LimitExceeded},
		{`{ a: spaces(first: -1000) { nodes { id } } b: spaces(first: 1000) { nodes { id } } }`, nil, fault.LimitExceeded},
	} {
		expect(t, g, fmt.Sprintf("%s with %.40s", step.query, fmt.Sprint(step.variables)), guard.Request{Query: step.query, Variables: step.variables}, step.code, "could have")
	}
}

func TestMistakesAreNamed(t *testing.T) {
	g := newGuard(t, guard.DefaultLimits())
	for words, request := range map[string]guard.Request{
		"Expected Name":          {Query: "{"},
		"no operation;":          {Query: "# nothing"},
		`Did you mean "viewer"`:  {Query: "{ viewr { id } }"},
		"spreads itself":         {Query: "{...A} fragment A on Query {...B} fragment B on Query {...A}"},
		"defined twice":          {Query: "{...A} fragment A on Query {revision} fragment A on Query {revision}"},
		"never used":             {Query: "{revision} fragment A on Query {...A}"},
		"Unknown fragment":       {Query: "{...A}"},
		"too large":              {Query: "{spaces(first: 99999999999999999999){totalCount}}"},
		"several operations":     {Query: "query A {revision} query B {revision}"},
		`no operation named "C"`: {Query: "query A {revision}", OperationName: "C"},
		"variable $id":           {Query: "query($id: ID!) {space(id: $id) {id}}"},
	} {
		expect(t, g, request.Query, request, fault.BadInput, words)
	}
}

func TestPersistedQueries(t *testing.T) {
	g := newGuard(t, guard.DefaultLimits())
	const query = "{ revision }"
	request := func(text string, version int) guard.Request {
		persisted := &guard.PersistedQuery{Version: version, Hash: fmt.Sprintf("%x", sha256.Sum256([]byte(query)))}
		return guard.Request{Query: text, Extensions: guard.Extensions{PersistedQuery: persisted}}
	}
	expect(t, g, "another query under its hash", request("{ viewer { id } }", 1), fault.BadInput, "SHA-256")
	expect(t, g, "an unknown hash", request("", 1), fault.NotFound, "PersistedQueryNotFound")
	expect(t, g, "an unknown version", request(query, 2), fault.BadInput, "version")
	expect(t, g, "with its text", request(query, 1), "", "")
	if operation, err := g.Check(new(request("", 1))); err != nil || operation.Query != query {
		t.Errorf("by hash alone: got %q, %v", operation.Query, err)
	}
}

func TestDocumentsAreKeptWithinTheCacheSize(t *testing.T) {
	limits := guard.DefaultLimits()
	limits.CacheBytes = 20_000
	g := newGuard(t, limits)
	parse := func(n int) *ast.QueryDocument {
		operation, err := g.Check(&guard.Request{Query: fmt.Sprintf("{ a%d: revision }", n)})
		if err != nil {
			t.Fatal(err)
		}
		return operation.Document
	}
	first := parse(0)
	if parse(0) != first {
		t.Error("the same text was parsed twice")
	}
	for n := range 100 {
		parse(n + 1)
	}
	if parse(0) == first {
		t.Error("100 documents fitted in the room for a dozen")
	}
}

func TestJSONIsBoundedBeforeItIsDecoded(t *testing.T) {
	for text, refused := range map[string]bool{
		`{"variables": {"a": [[1, 2], {"b": 3}]}}`:             false,
		`{"query": "\"` + strings.Repeat("[,", 200_000) + `"}`: false,
		`{"query": "\\", "a": ` + strings.Repeat("[", 100):     true,
		`[` + strings.Repeat("1,", 200_000) + `1]`:             true,
	} {
		if err := guard.DefaultLimits().CheckJSON([]byte(text)); (err != nil) != refused {
			t.Errorf("%.50s: got %v", text, err)
		}
	}
}
