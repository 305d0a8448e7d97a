package commandtest

import (
	"encoding/csv"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/spacekeeper/spacekeeper/access"
)

type report struct {
	Rows []struct {
		Space, Username string
		Content         map[access.ContentType][]access.Permission
		Options         []access.Permission
	}
	Consistent bool
}

func (s shell) report(args ...string) report {
	s.t.Helper()
	return decode[report](s.t, s.run(0, append([]string{"report", "--json"}, args...)...).out)
}

func (r report) pairs() string {
	var pairs []string
	for _, row := range r.Rows {
		pairs = append(pairs, row.Space+":"+row.Username)
	}
	return strings.Join(pairs, " ")
}

func TestReportOfASpaceASubtreeAndAUser(t *testing.T) {
	t.Parallel()
	s := start(t, office)
	const news = "/news:anonymous /news:admin /news:clerk /news:editor /news:lead"
	same(t, "a space", s.report("--space", "/news").pairs(), news)
	same(t, "a subtree", s.as("lead").report("--within", "/news").pairs(), news+" "+strings.ReplaceAll(news, "/news", "/news/sport"))
	same(t, "a user", s.report("--user", "CLERK").pairs(), "/:clerk /news:clerk /news/sport:clerk /salaries:clerk")
	same(t, "a user in a subtree", s.report("--user", "anonymous", "--within", "/news").pairs(), "/news:anonymous /news/sport:anonymous")
	same(t, "a table", strings.Join(strings.Fields(s.run(0, "report", "--space", "/salaries").out), " "),
		"SPACE USER DOCUMENT DISCUSSION BLOG_POST POLL VIDEO SPACE-WIDE "+
			"/salaries admin create create create create create create-project,create-announcement,full-control,moderate "+
			"/salaries clerk - - - [view,vote] - -")

	s.run(2, "report", "--user", "nobody").complains("nobody")
	s.run(2, "report", "--within", "/nowhere").complains("/nowhere")
	s.run(2, "report", "--user", "clerk", "--within", "/nowhere").complains("/nowhere")
	s.as("editor").run(3, "report", "--space", "/news")
}

func TestReportJoinsListsOfSeveralPages(t *testing.T) {
	t.Parallel()
	s := start(t, manyUsers(2100), `version: 1
spaces:
  - path: /
    grants: [{group: registered, level: View}]
    overrides: [{user: user-0500, level: No Access}, {user: user-2050, content: {POLL: [VOTE]}}, {user: user-1500, level: Moderate}]
`)
	rows := s.report("--space", "/").Rows
	if len(rows) != 2100 {
		t.Fatalf("got %d rows", len(rows))
	}
	for i, want := range map[int]string{500: "user-0499 VIEW", 501: "user-0501 VIEW", 1500: "user-1500 VIEW, CREATE, COMMENT, VOTE", 2050: "user-2050 VOTE"} {
		same(t, "a row", rows[i].Username+" "+access.Join(rows[i].Content[access.Poll]), want)
	}
}

func TestReportAsCSVKeepsNamesAsText(t *testing.T) {
	t.Parallel()
	s := start(t, `version: 1
users: [{username: "=1+1"}, {username: "@sum"}, {username: "007"}, {username: "1e3"}, {username: 'a;=1,"b"'}, {username: mar-1}, {username: "true"}, {username: zoë}]
spaces: [{path: /, grants: [{group: registered, level: View}]}]
`)
	for _, separator := range ",;" {
		text, marked := strings.CutPrefix(s.run(0, "report", "--format", "csv", "--separator", string(separator)).out, "\ufeff")
		reader := csv.NewReader(strings.NewReader(text))
		reader.Comma = separator
		rows, err := reader.ReadAll()
		if err != nil || !marked || len(rows[0]) != 30 {
			t.Fatalf("%v in:\n%s", err, text)
		}
		var usernames []string
		for _, row := range rows {
			usernames = append(usernames, row[1])
		}
		same(t, "usernames", strings.Join(usernames, " "), `username '007 '1e3 '=1+1 '@sum a;=1,"b" admin 'mar-1 'true zoë`)
		same(t, "cells", strings.Join(append(rows[0][2:4], rows[1][2:4]...), "|"), "VIEW on DOCUMENT|CREATE on DOCUMENT|yes|no")
	}
}

// The change comes after the first space has been read. Its rows are out by then, which shows that the report streams.
func TestReportStreamsAndNoticesAChange(t *testing.T) {
	t.Parallel()
	s := start(t, office, manyUsers(200))
	target, err := url.Parse(s.server.URL)
	must(t, err)
	var requests atomic.Int32
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if n := requests.Add(1); n > 2 {
			s.server.Apply(manyUsers(200 + int(n)))
		}
		httputil.NewSingleHostReverseProxy(target).ServeHTTP(w, r)
	}))
	defer proxy.Close()
	busy := s.with("SPACEKEEPER_URL=" + proxy.URL)
	contains(t, busy.run(4, "report", "--format", "csv").prints(`/,"user-0100"`).stderr, "--allow-changes")
	if got := busy.report("--allow-changes"); got.Consistent || !strings.HasSuffix(got.pairs(), "/salaries:clerk") {
		t.Errorf("got %.500s", got.pairs())
	}
}
