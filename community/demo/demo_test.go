package demo_test

import (
	"bytes"
	"encoding/json"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/spacekeeper/spacekeeper/db/dbtest"
	"github.com/spacekeeper/spacekeeper/server/graphiql"
	"github.com/spacekeeper/spacekeeper/server/servertest"
)

func TestMain(m *testing.M) { dbtest.Main(m) }

func TestTheFileIsWhatTheDemoHoldsAndItsAssertionsPass(t *testing.T) {
	t.Parallel()
	file, err := os.ReadFile("community.yaml")
	if err != nil {
		t.Fatal(err)
	}
	answer := servertest.Start(t, servertest.Options{Demo: true}).Admin().Must(`mutation ($file: String!) {
		applyCommunity(input: {document: $file, dryRun: true}) { changeCount assertions { line passed summary } }
	}`, servertest.Variables{"file": string(file)})

	if !strings.Contains(answer, `"changeCount":0,`) {
		t.Errorf("applying the file would change the demo: %.60s", answer)
	}
	if passed, want := strings.Count(answer, `"passed":true`), bytes.Count(file, []byte("allowed:")); passed != want || want == 0 {
		t.Errorf("%d of %d assertions pass: %q", passed, want, regexp.MustCompile(`\d+,"passed":false[^}]*`).FindAllString(answer, -1))
	}
}

func TestEachQueueHasARequestAndASecondStartAddsNone(t *testing.T) {
	t.Parallel()
	var want bytes.Buffer
	if err := json.Compact(&want, []byte(`{"moderationRequests": {"nodes": [
		{"status": "PENDING", "queue": "SPACE", "orphaned": false, "assignees": {"nodes": [
			{"username": "community-manager"}, {"username": "support-agent"}, {"username": "support-lead"}]}},
		{"status": "REJECTED", "queue": "SPACE", "orphaned": false, "assignees": {"nodes": [
			{"username": "community-manager"}, {"username": "support-agent"}, {"username": "support-lead"}]}},
		{"status": "PENDING", "queue": "SPACE", "orphaned": true, "assignees": {"nodes": [{"username": "volunteer"}]}},
		{"status": "PENDING", "queue": "ROOT", "orphaned": false, "assignees": {"nodes": [{"username": "community-manager"}]}},
		{"status": "PENDING", "queue": "SYSTEM", "orphaned": false, "assignees": {"nodes": [{"username": "admin"}]}}
	]}}`)); err != nil {
		t.Fatal(err)
	}
	options := servertest.Options{Demo: true}
	for start := range 2 {
		server := servertest.Start(t, options)
		got := server.Admin().Must(`{ moderationRequests { nodes { status queue orphaned assignees { nodes { username } } } } }`, nil)
		if got != want.String() {
			t.Errorf("start %d:\n got %s\nwant %s", start+1, got, &want)
		}
		options.DatabaseURL = server.DatabaseURL
	}
}

func TestEachTabShowsWhatItsCommentsSayEveryTime(t *testing.T) {
	t.Parallel()
	shows := map[string][]string{
		"permissions": {"MANAGE_PERMISSIONS", "APPROVE_AND_REJECT"},
		"check":       {`"visitorReadsNews":true`, `[{"allowed":true,"error":null},{"allowed":false,"error":null}]`},
		"why":         {"SILENCED", "FULL_CONTROL_ABOVE", "INHERITANCE_BREAK"},
		"who":         {`"totalCount":3,"includesAnonymous":false`, "payroll-clerk", "/engineering/sdk"},
		"what-if":     {`"anonymous":{"totalCount":1}`, `"warnings":[{`},
		"audit-log":   {"OVERRIDE_CREATED"},
		"findings":    {"PUBLIC_SPACE", "NO_ADMINISTRATOR", "NO_MODERATOR", "USELESS_OVERRIDE", "EMPTY_GROUP_GRANT"},
		"inbox":       {`"orphaned":true`, "ROOT", "SYSTEM"},
		"submit":      {`"published":false`, `"version":1`},
		"decide":      {`"code":"NOT_FOUND"`}, // The page fills in the id, which the browser test sees approved.
	}
	admin := servertest.Start(t, servertest.Options{Demo: true}).Admin()
	for _, tab := range append(graphiql.Examples(), graphiql.Examples()...) {
		if strings.Contains(tab.Text, "\nsubscription ") {
			continue // It takes a browser.
		}
		client := admin
		if tab.ActAs != "" {
			client = admin.With("Act-As", tab.ActAs)
		}
		answer := client.Must(tab.Text, nil)
		if len(shows[tab.Name]) == 0 {
			t.Errorf("say here what the tab %s should show", tab.Name)
		}
		for _, part := range shows[tab.Name] {
			if !strings.Contains(answer, part) {
				t.Errorf("%s does not show %s: %s", tab.Name, part, answer)
			}
		}
	}
}
