package server_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/db/dbtest"
	"github.com/spacekeeper/spacekeeper/server"
	"github.com/spacekeeper/spacekeeper/server/servertest"
)

func TestMain(m *testing.M) { dbtest.Main(m) }

const (
	forum = `version: 1
users:
  - {username: author}
  - {username: owner}
  - {username: auditor, roles: [INSPECTOR]}
  - {username: backend, roles: [DELEGATE]}
spaces:
  - path: /
    grants: [{group: registered, level: Create}]
  - path: /forum
    moderation: [DISCUSSION]
    overrides: [{user: owner, level: Administer}]
`
	whoAmI   = `{ viewer { username } }`
	mayPost  = `{ check(user: "author", space: "/forum", permission: CREATE, contentType: DISCUSSION) }`
	liveFeed = `subscription { moderationEvents { kind request { contentId } } }`

	// patience is how long a test waits for something that must happen.
	patience = 30 * time.Second
)

// start runs a server with a small forum, and makes the test parallel.
func start(t *testing.T, configure func(*server.Config)) *servertest.Server {
	t.Helper()
	t.Parallel()
	s := servertest.Start(t, servertest.Options{Configure: configure})
	s.Apply(forum)
	return s
}

func submit(as servertest.Client, contentID, body string) {
	as.Must(`mutation($id: String!, $body: String) {
		submitContent(input: {space: "/forum", contentType: DISCUSSION, contentId: $id, body: $body}) { published } }`,
		servertest.Variables{"id": contentID, "body": body})
}

func post(as servertest.Client, body string) servertest.Response {
	return as.Send(http.MethodPost, "/graphql", strings.NewReader(body))
}

// want checks the status, the first error's code (empty for none), and that the body has the words.
func want(t *testing.T, what string, got servertest.Response, status int, code fault.Code, words string) {
	t.Helper()
	if got.Status != status || got.Code() != code || !strings.Contains(got.Body, words) {
		t.Errorf("%s: got %d %.500s; want %d, code %q and %q", what, got.Status, got.Body, status, code, words)
	}
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

func scrape(t *testing.T, s *servertest.Server) string {
	t.Helper()
	return servertest.NewClient(t, s.MetricsURL, "").Send(http.MethodGet, "/metrics", nil).Body
}

func awaitMetric(t *testing.T, s *servertest.Server, line string) {
	t.Helper()
	eventually(t, "the metrics say "+line, func() bool { return strings.Contains(scrape(t, s), "\n"+line+"\n") })
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
