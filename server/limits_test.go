package server_test

import (
	"encoding/base64"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/limit"
	"github.com/spacekeeper/spacekeeper/server"
	"github.com/spacekeeper/spacekeeper/server/guard/guardtest"
	"github.com/spacekeeper/spacekeeper/server/servertest"
	"github.com/spacekeeper/spacekeeper/server/throttle"
)

func TestCostlyShapesAreRefusedOnEveryTransport(t *testing.T) {
	s := start(t, nil)
	socket := connect(t, s, servertest.AdminToken)
	for _, shape := range guardtest.Shapes() {
		want(t, shape.Name, s.As("").Do(shape.Query, nil), 200, fault.LimitExceeded, shape.Words)
		socket.subscribe("1", shape.Query)
		socket.want("error", "1", "LIMIT_EXCEEDED")
		stream := listen(t, s.Admin(), shape.Query)
		stream.want("next", "LIMIT_EXCEEDED")
		stream.want("complete", "")
	}
	deep := `{"query": "{revision}", "variables": {"a": ` + strings.Repeat("[", 100) + strings.Repeat("]", 100) + "}}"
	want(t, "deep variables", post(s.Admin(), deep), 400, fault.LimitExceeded, "nest")
	socket.send(`{"type": "subscribe", "id": "1", "payload": ` + deep + "}")
	socket.want("error", "1", "LIMIT_EXCEEDED")
}

func TestBodySize(t *testing.T) {
	s := start(t, func(c *server.Config) { c.Limits.BodyBytes, c.Limits.FileBodyBytes = 1000, 5000 })
	for who, c := range map[string]struct {
		as   servertest.Client
		most int
	}{
		"anonymous":        {s.As(""), 1000},
		"an ordinary user": {s.As(s.TokenFor("author")), 1000},
		"a space's admin":  {s.As(s.TokenFor("owner")), 5000},
		"admin":            {s.Admin(), 5000},
	} {
		const query = `{"query": "{__typename}"}`
		for size, status := range map[int]int{c.most: 200, c.most + 1: 413, 20 << 20: 413} {
			body := query + strings.Repeat(" ", size-len(query))
			for how, reader := range map[string]io.Reader{"announced": strings.NewReader(body), "chunked": io.MultiReader(strings.NewReader(body))} {
				got := c.as.Send(http.MethodPost, "/graphql", reader)
				if got.Status != status || (got.Code() == fault.LimitExceeded) != (status == 413) {
					t.Errorf("%s, %d bytes %s: got %d %s", who, size, how, got.Status, got.Body)
				}
			}
		}
	}
	socket := connect(t, s, servertest.AdminToken)
	socket.subscribe("1", "{revision}"+strings.Repeat(" ", 1000))
	socket.wantClosed(1009)
}

func TestTheAnswerItselfIsBounded(t *testing.T) {
	s := start(t, func(c *server.Config) { c.Limits.Fields, c.Limits.AnonymousFields, c.Limits.Query.Errors = 100, 10, 5 })
	submit(s.As(s.TokenFor("author")), "long", strings.Repeat("x", 6000))
	for query, code := range map[string]fault.Code{
		"{users{nodes{" + guardtest.Repeat(10, "a%[1]d: id ") + "}}}": "",
		"{users{nodes{" + guardtest.Repeat(30, "a%[1]d: id ") + "}}}": fault.LimitExceeded,
		"{moderationRequests{nodes{body}}}":                           "",
		"{moderationRequests{nodes{body again: body}}}":               fault.LimitExceeded,
	} {
		got := s.Admin().Do(query, nil)
		if got.Code() != code || code != "" && (len(got.Errors) != 1 || string(got.Data) != "null") {
			t.Errorf("%s: got %.300s", query, got.Body)
		}
	}
	const directives = "{__schema{directives{name description locations args{name}}}}"
	want(t, "anonymous", s.As("").Do(directives, nil), 200, fault.LimitExceeded, "more than 10 fields")
	want(t, "signed in", s.Admin().Do(directives, nil), 200, "", "skip")
	got := s.Admin().Do("{"+guardtest.Repeat(20, `a%[1]d: users(after: "?"){totalCount} `)+"}", nil)
	if got.Code() != fault.BadInput || len(got.Errors) != 6 || got.Errors[5].Extensions.Code != fault.LimitExceeded {
		t.Errorf("20 errors with a limit of 5: got %s", got.Body)
	}
}

func TestEveryKindOfFieldCountsTowardsTheAnswer(t *testing.T) {
	s := start(t, func(c *server.Config) { c.Limits.Fields = 100 })
	path := strings.Repeat("/"+strings.Repeat("p", 99), 5)
	for end := 100; end <= len(path); end += 100 {
		s.Admin().Must(`mutation($p: String!) { createSpace(input: {path: $p}) { revision } }`, servertest.Variables{"p": path[:end]})
	}
	long := `"` + strings.Repeat("x", 1000) + `"`
	for _, shape := range []struct{ what, before, field, after string }{
		{"an id that is given back", "mutation{withdrawRequests(input: {ids: [" + long + "]}){results{", "id", "}}}"},
		{"a path", `{space(id: "` + path + `"){`, "path", "}}"},
		{"JSON", `mutation{createGroup(input: {name: "new", dryRun: true, description: ` + long + "}){changes{nodes{", "after", "}}}}"},
		{"__typename", "{permissionLevels{nodes{", "__typename", "}}}"},
		{"__typename in a fragment", "{permissionLevels{nodes{...F}}} fragment F on Node{...{", "__typename", "}}"},
	} {
		for times, code := range map[int]fault.Code{2: "", 30: fault.LimitExceeded} {
			got := s.Admin().Do(shape.before+guardtest.Repeat(times, "a%[1]d: "+shape.field+" ")+shape.after, nil)
			if got.Code() != code {
				t.Errorf("%s, %d times: got %.300s", shape.what, times, got.Body)
			}
		}
	}
}

func TestAVariableCountsEachTimeItIsUsed(t *testing.T) {
	s := start(t, func(*server.Config) {})
	actions := slices.Repeat([]string{"VIEW"}, 1000)
	content := map[string]any{"contentType": "POLL", "permissions": actions}
	levels := "mutation($v: [ContentPermissionsInput!]){" +
		guardtest.Repeat(200, `a%[1]d: createPermissionLevel(input: {name: "l", content: $v}){revision}`) + "}"
	for _, use := range []struct {
		what, query string
		variable    any
		code        fault.Code
		words       string
	}{
		{
			"a list in each item of a list",
			`mutation($v: [Permission!]){createPermissionLevel(input: {name: "l", content: [` +
				guardtest.Repeat(200, "{contentType: POLL, permissions: $v}") + "]}){revision}}",
			actions, fault.LimitExceeded, "could have",
		},
		{"a list inside a list", levels, []any{content}, fault.LimitExceeded, "could have"},
		{"a list inside a lone item", levels, content, fault.LimitExceeded, "could have"},
		{
			"the text of many files",
			"mutation($v: String!){importCsv(input: {files: [" + guardtest.Repeat(65, `{name: "f%[1]d", text: $v}`) + "]}){revision}}",
			strings.Repeat("x", 1<<20), fault.LimitExceeded, "too large together",
		},
		{
			"a long cursor", "query($v: String){users(after: $v){totalCount}}",
			base64.RawURLEncoding.EncodeToString([]byte("user:" + strings.Repeat("x", 1<<20))), fault.BadInput, "not a cursor",
		},
	} {
		want(t, use.what, s.Admin().Do(use.query, servertest.Variables{"v": use.variable}), 200, use.code, use.words)
	}
}

func TestTextThatIsReadButNotShownIsBounded(t *testing.T) {
	s := start(t, func(*server.Config) {})
	author := s.As(s.TokenFor("author"))
	submit(author, "long", strings.Repeat("😀", limit.Body))
	pagesOfEach := func(n int) string {
		return "{" + guardtest.Repeat(n, "a%[1]d: moderationRequests{totalCount}") +
			"moderationRequests{nodes{" + guardtest.Repeat(n, "a%[1]d: versions(first: %[2]d){totalCount}") + "}}}"
	}
	const half = limit.TextRead / (4 * limit.Body) / 2 // So that it takes both the requests and the versions.
	want(t, "past the limit", author.Do(pagesOfEach(half+1), nil), 200, fault.LimitExceeded, "MiB of submitted text")
	author.Must(pagesOfEach(10), nil)
}

// untilRefused repeats a request until it gets 429, and gives how many got the usual status before that.
func untilRefused(t *testing.T, as servertest.Client, usual int) int {
	t.Helper()
	for n := range 500 {
		if got := as.Do(whoAmI, nil); got.Status != usual {
			want(t, "past the rate", got, 429, fault.LimitExceeded, "too many")
			if got.Header.Get("Retry-After") == "" {
				t.Error("no Retry-After")
			}
			return n
		}
	}
	t.Fatal("never refused")
	return 0
}

func TestRates(t *testing.T) {
	s := start(t, func(c *server.Config) {
		c.Limits.AnonymousRate, c.Limits.FailedSignInRate, c.TrustedProxies = 1, 2, []string{"127.0.0.1"}
	})
	unused := s.TokenFor("author")
	if n := untilRefused(t, s.As(""), 200); n < throttle.BurstSeconds {
		t.Errorf("only %d anonymous requests were allowed", n)
	}
	if n := untilRefused(t, s.As("wrong"), 401); n < 2*throttle.BurstSeconds {
		t.Errorf("only %d failed sign-ins were allowed", n)
	}
	want(t, "a token in use", s.Admin().Do(whoAmI, nil), 200, "", "admin")
	want(t, "a token not yet used", s.As(unused).Do(whoAmI, nil), 200, "", "author")
	want(t, "another client of the proxy", s.As("").With("X-Forwarded-For", "192.0.2.7").Do(whoAmI, nil), 200, "", "")
	want(t, "the health check", s.As("").Send(http.MethodGet, "/healthz", nil), 200, "", "ok")
}

func TestARequestRunsOutOfTime(t *testing.T) {
	patient := start(t, nil)
	s := servertest.Start(t, servertest.Options{DatabaseURL: patient.DatabaseURL, Configure: func(c *server.Config) {
		c.Limits.RequestTimeout = time.Second
	}})
	release := holdWrites(t, s)
	want(t, "behind a lock", s.Admin().Do(createGroup("late"), nil), 200, fault.LimitExceeded, "out of time")
	release()
	want(t, "afterwards", patient.Admin().Do(`{ group(id: "late") { id } }`, nil), 200, "", `"group":null`)

	never, writer := io.Pipe()
	defer writer.Close()
	want(t, "a body that never ends", s.As("").Send(http.MethodPost, "/graphql", never), 408, fault.LimitExceeded, "too long")
}

func createGroup(name string) string {
	return fmt.Sprintf(`mutation { createGroup(input: {name: %q}) { group { name } } }`, name)
}

func TestSubscriptionsForEachCaller(t *testing.T) {
	s := start(t, func(c *server.Config) { c.Limits.Subscriptions = 2 })
	first, second := connect(t, s, servertest.AdminToken), connect(t, s, s.TokenFor("admin"))
	first.follow("1", liveFeed)
	listen(t, s.Admin(), liveFeed)
	second.subscribe("1", liveFeed)
	second.want("error", "1", "LIMIT_EXCEEDED")
	listen(t, s.Admin(), liveFeed).want("next", "LIMIT_EXCEEDED")

	other := connect(t, s, s.TokenFor("auditor"))
	other.follow("1", liveFeed)
	other.follow("2", liveFeed)
	other.subscribe("3", whoAmI)
	other.want("error", "3", "this socket has 2")

	first.send(`{"type": "complete", "id": "1"}`)
	awaitMetric(t, s, "spacekeeper_subscriptions 3")
	second.follow("1", liveFeed)
}
