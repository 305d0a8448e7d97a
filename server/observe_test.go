package server_test

import (
	"log/slog"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/server"
	"github.com/spacekeeper/spacekeeper/server/servertest"
)

func TestMetricsAreNotPublic(t *testing.T) {
	s := start(t, nil)
	get := func(as servertest.Client) servertest.Response { return as.Send(http.MethodGet, "/metrics", nil) }
	want(t, "anonymous", get(s.As("")), 401, fault.Unauthenticated, "")
	want(t, "a wrong token", get(s.As("wrong")), 401, fault.Unauthenticated, "")
	want(t, "a space's admin", get(s.As(s.TokenFor("owner"))), 403, fault.Forbidden, "")
	want(t, "an inspector", get(s.As(s.TokenFor("auditor"))), 200, "", "spacekeeper_database_up 1")
	want(t, "the API on the metrics' port", servertest.NewClient(t, s.MetricsURL, servertest.AdminToken).Do(whoAmI, nil), 404, "", "")
}

func TestMetrics(t *testing.T) {
	s := start(t, nil)
	submit(s.As(s.TokenFor("author")), "waiting", "text")
	s.Admin().Must(`query Chosen { __typename ...F } fragment F on Query { chosen: spaces { nodes { parent { id } } } }`, nil)
	s.Admin().Do(`{ chosenToo }`, nil)
	text := scrape(t, s)
	for _, line := range []string{
		`spacekeeper_operation_duration_seconds_count{field="spaces",type="query"} 1`,
		`spacekeeper_operation_duration_seconds_count{field="submitContent",type="mutation"} 1`,
		`spacekeeper_errors_total{code="BAD_INPUT"} 1`,
		`spacekeeper_moderation_pending 1`,
		`spacekeeper_moderation_orphans 0`,
		`spacekeeper_batch_size_count{loader=`,
	} {
		if !strings.Contains(text, "\n"+line) {
			t.Errorf("the metrics lack %s", line)
		}
	}
	if strings.Contains(strings.ToLower(text), "chosen") || strings.Contains(text, "sql_duration_seconds_count 0") {
		t.Errorf("a label is the client's choice, or no SQL was counted:\n%s", text)
	}

	manual, err := os.ReadFile("../docs/operations.md")
	check(t, err)
	for _, match := range regexp.MustCompile(`# TYPE (spacekeeper_\w+)`).FindAllStringSubmatch(text, -1) {
		if !strings.Contains(string(manual), "`"+match[1]+"`") {
			t.Errorf("docs/operations.md lacks %s", match[1])
		}
	}
}

func TestAQueryThatSucceedsIsNotLogged(t *testing.T) {
	s := start(t, nil)
	before := s.Log()
	id := s.Admin().With("X-Request-Id", "two words").Do(mayPost, nil).Header.Get("X-Request-Id")
	if s.Log() != before || !regexp.MustCompile(`^[0-9a-f]{16}$`).MatchString(id) {
		t.Errorf("request %q logged %q", id, s.Log()[len(before):])
	}
}

func TestTheLogHasNoSecretOrContent(t *testing.T) {
	file, err := os.Create(filepath.Join(t.TempDir(), "log"))
	check(t, err)
	t.Cleanup(func() { _ = file.Close() })
	s := start(t, func(c *server.Config) {
		c.Log = slog.New(slog.NewJSONHandler(file, &slog.HandlerOptions{Level: slog.LevelDebug}))
	})
	token := s.TokenFor("backend")
	submit(s.As(token).With("Act-As", "author"), "private", "private")
	s.As("private").Do(whoAmI, nil)
	s.Admin().With("Act-As", "private").Do(whoAmI, nil)
	s.Admin().Do(`{ private }`, nil)
	s.Admin().Do(`query private { private: users(after: "private") { totalCount } }`, nil)
	s.Admin().Send(http.MethodGet, "/graphql?query=private", nil)
	post(s.Admin(), "private")
	id := s.Admin().Do(mayPost, nil).Header.Get("X-Request-Id")

	log, err := os.ReadFile(file.Name())
	check(t, err)
	for words, wanted := range map[string]bool{
		"private": false, token: false, servertest.AdminToken: false,
		`"request_id":"` + id: true, `"field":"submitContent"`: true, `"delegate":`: true, `"code":"UNAUTHENTICATED"`: true,
	} {
		if strings.Contains(string(log), words) != wanted {
			t.Errorf("%s in the log should be %v:\n%s", words, wanted, log)
		}
	}
}
