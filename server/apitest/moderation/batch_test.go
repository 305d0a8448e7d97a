package moderation_test

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/spacekeeper/spacekeeper/server"
	"github.com/spacekeeper/spacekeeper/server/metrics"
	"github.com/spacekeeper/spacekeeper/server/servertest"
)

// statements reads the server's count of them without causing any.
func statements(t *testing.T, m *metrics.Metrics) (count int) {
	t.Helper()
	scraped := httptest.NewRecorder()
	m.Handler(func(context.Context) (metrics.Queue, error) { return metrics.Queue{}, nil }).ServeHTTP(scraped, httptest.NewRequest(http.MethodGet, "/", nil))
	_, rest, _ := strings.Cut(scraped.Body.String(), "\nspacekeeper_sql_duration_seconds_count ")
	_, err := fmt.Sscan(rest, &count)
	check(t, err)
	return count
}

const (
	crowd = 60
	// everything is each relation of a request.
	everything = `{ status orphaned viewerCanDecide space { path pendingCount } assignees { nodes { username } }
		versions { nodes { body } } history { totalCount nodes { kind request { status } } } }`
)

// crowded has a request in each of many spaces, all with different assignees, and as many again in /forum.
// cost counts the statements of a request.
func crowded(t *testing.T) (f forum, cost func(person, string, vars) int) {
	var m *metrics.Metrics
	f = startWith(t, servertest.Options{Configure: func(c *server.Config) { m = c.Metrics }})
	var users, tree, posts strings.Builder
	for n := range crowd {
		fmt.Fprintf(&users, "{username: mod-%d}, ", n)
		fmt.Fprintf(&tree, "{path: /forum/a%d, overrides: [{user: mod-%[1]d, level: Moderate}]}, {path: /forum/a%[1]d/sub}, ", n)
		fmt.Fprintf(&posts, `p%d: submitContent(input: {space: "/forum/a%[1]d/sub", contentType: DISCUSSION, contentId: "a"}) { published } `, n)
	}
	f.Apply(fmt.Sprintf("{version: 1, users: [%s], spaces: [%s]}", &users, &tree))
	f.as("author").Must(`mutation { `+posts.String()+` }`, nil)
	f.multiply(f.as("author").post("/forum", "a", "text"), crowd)
	return f, func(p person, query string, variables vars) int {
		before := statements(t, m)
		p.Must(query, variables)
		return statements(t, m) - before
	}
}

func TestStatementsDoNotGrowWithThePage(t *testing.T) {
	f, cost := crowded(t)
	var contentIDs []string
	for n := range crowd {
		contentIDs = append(contentIDs, fmt.Sprint("a", n+1))
	}
	for _, query := range []string{
		`query($n: Int) { moderationRequests(first: $n) { nodes ` + everything + ` } }`,
		`query($n: Int) { moderationEvents(first: $n) { nodes { request ` + everything + ` } } }`,
		`query($ids: [String!]!) { contentStatuses(space: "/forum", contentIds: $ids) { request ` + everything + ` } }`,
		`query($n: Int) { spaces(first: $n, within: "/forum") { nodes { pendingCount moderationRoute { assignees { nodes { username } } } } } }`,
		`query($n: Int) { space(id: "/forum") { children(first: $n) { nodes { pendingCount(includeSubspaces: true) } } } }`,
	} {
		for _, viewer := range []person{f.as("owner"), f.as("host")} {
			at := func(size int) int { return cost(viewer, query, vars{"n": size, "ids": contentIDs[:size]}) }
			at(crowd) // Fills the cache of users and spaces.
			equal(t, fmt.Sprintf("statements for %d items and for 2, when %s asks %.80s", crowd, viewer.name, query), at(crowd), at(2))
		}
	}
}

func TestABulkDecisionCostsOneStatementForEachRequest(t *testing.T) {
	f, cost := crowded(t)
	mod := f.as("mod")
	decisions := each(mod.list("", 1000, "{ id version ... "+everything+" }"), decisionOn)
	approve := func(some []vars) int {
		return cost(mod, `mutation($r: [DecideRequestInput!]!) { approveRequests(input: {requests: $r}) { results { request `+everything+` } } }`, vars{"r": some})
	}
	equal(t, "statements beyond one for each", approve(decisions[2:crowd])-(crowd-2), approve(decisions[:2])-2)
}
