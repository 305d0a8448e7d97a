package commandtest

import (
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"

	"github.com/spacekeeper/spacekeeper/cmd/spacekeeper/client"
)

// clientCommands has a valid use of each, given a file of the community office and a CSV file.
var clientCommands = [][]string{
	{"export"}, {"plan", "office.yaml"}, {"apply", "office.yaml"}, {"test", "office.yaml"},
	{"check", "editor", "/news"}, {"import", "users.csv"}, {"report"},
}

func startWithFiles(t *testing.T) shell {
	s := start(t, office)
	s.save("office.yaml", office)
	s.save("users.csv", "username\neditor\n")
	return s
}

func TestEachCommandHasHelpAndJSON(t *testing.T) {
	t.Parallel()
	s := startWithFiles(t)
	for _, args := range clientCommands {
		s.run(0, args[0], "--help").prints("Exit status:", "Examples:\n  spacekeeper "+args[0], "--json")
		if len(decode[map[string]any](t, s.run(0, append(args, "--json")...).out)) == 0 {
			t.Errorf("%s --json printed an empty object", args[0])
		}
		plain := s.run(0, args...)
		lacks(t, plain.out+plain.stderr, "\x1b", "\r")
	}
}

func TestFailuresAreSaidInOneLine(t *testing.T) {
	t.Parallel()
	s := startWithFiles(t)
	gone := httptest.NewServer(nil)
	gone.Close()
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		http.Error(w, "<html>\nBad gateway\n</html>", http.StatusBadGateway)
	}))
	defer proxy.Close()
	for _, args := range clientCommands {
		s.with("SPACEKEEPER_URL="+gone.URL).run(5, args...).complains("cannot reach the server at " + gone.URL)
		s.with("SPACEKEEPER_URL="+proxy.URL).run(5, args...).complains("502 Bad Gateway")
		lacks(t, s.with("SPACEKEEPER_TOKEN=wrong-secret").run(3, args...).complains("check SPACEKEEPER_TOKEN").stderr, "wrong-secret")
		s.with("SPACEKEEPER_TOKEN=").run(3, args...).complains("set SPACEKEEPER_TOKEN")
	}
}

func TestMistakesOfUsage(t *testing.T) {
	t.Parallel()
	s := start(t)
	s.run(2, "aply").complains(`unknown command "aply"`)
	s.run(2, "apply").complains("the form is: spacekeeper apply FILE")
	s.run(2, "plan", "--prun", "x").complains("unknown flag: --prun")
	s.run(2, "plan", "missing.yaml").complains("missing.yaml: no such file")
	s.run(2, "export", "--url", "nonsense").complains("must be an address")
	s.with("SPACEKEEPER_PRUNE=perhaps").run(2, "plan", "x").complains("SPACEKEEPER_PRUNE")
}

func TestErrorsAsJSON(t *testing.T) {
	t.Parallel()
	failed := start(t).reading("version: 1\nuser: []\n").run(2, "plan", "--json", "-")
	got := decode[struct{ Error client.Error }](t, failed.stderr).Error
	if failed.out != "" || got.Code != "BAD_INPUT" || len(got.Problems) != 1 || got.Problems[0].File != "<stdin>" || got.Problems[0].Line != 2 {
		t.Errorf("got %+v", failed)
	}
}

func TestAFlagWinsOverItsVariable(t *testing.T) {
	t.Parallel()
	s := start(t, office).with("SPACEKEEPER_WITHIN=/salaries")
	lacks(t, s.run(0, "export").prints("path: /salaries").out, "/news")
	lacks(t, s.run(0, "export", "--within", "/news").prints("path: /news").out, "/salaries")
}

func TestVersionAndCompletion(t *testing.T) {
	t.Parallel()
	s := start(t)
	version := decode[map[string]string](t, s.run(0, "version", "--json").out)["version"]
	s.run(0, "version").prints("spacekeeper " + version + " (go")
	for _, name := range []string{"bash", "zsh", "fish", "powershell"} {
		s.run(0, "completion", name).prints("__complete")
	}
	s.run(0, "__complete", "check", "editor", "/", "view", "").prints("blog-post\n")
	s.run(0, "__complete", "report", "--format", "").prints("csv\n")
}

func TestOutputThatCannotBeWrittenIsAFailure(t *testing.T) {
	t.Parallel()
	s := startWithFiles(t)
	readOnly, err := os.Open(s.dir + "/users.csv")
	must(t, err)
	defer readOnly.Close()
	for _, args := range clientCommands {
		var stderr strings.Builder
		cmd := s.command(args...)
		cmd.Stdout, cmd.Stderr = readOnly, &stderr
		if err := cmd.Run(); cmd.ProcessState.ExitCode() != 5 {
			t.Errorf("%s: got %v, %s", args[0], err, &stderr)
		}
	}
}
