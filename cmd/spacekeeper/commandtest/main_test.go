// Package commandtest runs the built program's commands against real servers.
package commandtest

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/spacekeeper/spacekeeper/db/dbtest"
	"github.com/spacekeeper/spacekeeper/server/servertest"
)

func TestMain(m *testing.M) { dbtest.Main(m) }

// build puts the program in an ignored folder, where it is not linked again unless it has changed.
var build = sync.OnceValues(func() (string, error) {
	for _, source := range []string{"..", "../client"} {
		if _, err := os.ReadDir(source); err != nil { // Reading them tells go test's cache that they matter.
			return "", err
		}
	}
	path, err := filepath.Abs("../../../.tools/commandtest/spacekeeper")
	if err != nil {
		return "", err
	}
	if output, err := exec.Command("go", "build", "-buildvcs=false", "-o", path, "..").CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w: %s", err, output)
	}
	return path, nil
})

// shell is somebody's prompt: a folder, an environment, and what the next command gets as input.
type shell struct {
	t          *testing.T
	server     *servertest.Server
	dir, input string
	env        []string
}

// start gives the admin's shell for a new server, to which the documents have been applied.
func start(t *testing.T, documents ...string) shell {
	t.Helper()
	server := servertest.Start(t, servertest.Options{})
	for _, document := range documents {
		server.Apply(document)
	}
	s := shell{t: t, server: server, dir: t.TempDir()}
	return s.with("SPACEKEEPER_URL="+server.URL, "SPACEKEEPER_TOKEN="+servertest.AdminToken)
}

func (s shell) with(variables ...string) shell {
	s.env = append(s.env[:len(s.env):len(s.env)], variables...)
	return s
}

func (s shell) as(username string) shell {
	return s.with("SPACEKEEPER_TOKEN=" + s.server.TokenFor(username))
}

func (s shell) reading(input string) shell {
	s.input = input
	return s
}

// save writes a file, and gives its name.
func (s shell) save(name, text string) string {
	s.t.Helper()
	must(s.t, os.WriteFile(filepath.Join(s.dir, name), []byte(text), 0o600))
	return name
}

func (s shell) command(args ...string) *exec.Cmd {
	s.t.Helper()
	program, err := build()
	must(s.t, err)
	cmd := exec.CommandContext(s.t.Context(), program, args...)
	cmd.Dir, cmd.Env = s.dir, s.env
	return cmd
}

// result is what a command left.
type result struct {
	t           *testing.T
	out, stderr string
}

// run fails the test unless the command ends with the given status.
func (s shell) run(status int, args ...string) result {
	s.t.Helper()
	return s.finish(status, s.command(args...))
}

func (s shell) finish(status int, cmd *exec.Cmd) result {
	s.t.Helper()
	var out, stderr strings.Builder
	cmd.Stdout, cmd.Stderr = &out, &stderr
	if cmd.Stdin == nil {
		cmd.Stdin = strings.NewReader(s.input)
	}
	if err := cmd.Run(); cmd.ProcessState.ExitCode() != status {
		s.t.Fatalf("%q: want status %d, got %v\n%.3000s\n%.3000s", cmd.Args[1:], status, err, &out, &stderr)
	}
	return result{s.t, out.String(), stderr.String()}
}

func (s shell) export() string {
	s.t.Helper()
	return s.run(0, "export").out
}

// state is the revision and all that a file can change.
func (s shell) state() string {
	s.t.Helper()
	return s.server.Admin().Must("{ revision exportCommunity }", nil)
}

func (s shell) stillHas(state string) {
	s.t.Helper()
	same(s.t, "the community should not have changed", s.state(), state)
}

// prints wants the parts on standard output, in that order.
func (r result) prints(parts ...string) result {
	r.t.Helper()
	contains(r.t, r.out, parts...)
	return r
}

// complains wants nothing on standard output, and on standard error one line for each part, which holds it.
func (r result) complains(parts ...string) result {
	r.t.Helper()
	if r.out != "" || strings.Count(r.stderr, "\n") != len(parts) {
		r.t.Errorf("want no output and %d lines of errors, got %q and\n%s", len(parts), r.out, r.stderr)
	}
	contains(r.t, r.stderr, parts...)
	return r
}

func contains(t *testing.T, text string, parts ...string) {
	t.Helper()
	rest := text
	for _, part := range parts {
		var found bool
		if _, rest, found = strings.Cut(rest, part); !found {
			t.Errorf("%q is missing or out of order in:\n%.4000s", part, text)
			return
		}
	}
}

func lacks(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if strings.Contains(text, part) {
			t.Errorf("%q should not be in:\n%.4000s", part, text)
		}
	}
}

func same(t *testing.T, what, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got\n%.4000s\nwant\n%.4000s", what, got, want)
	}
}

func upTo(text, mark string) string {
	before, _, _ := strings.Cut(text, mark)
	return before
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func decode[T any](t *testing.T, text string) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		t.Fatalf("%v in:\n%.2000s", err, text)
	}
	return value
}

func readFile(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	return string(data)
}

func sample(t *testing.T, name string) string {
	t.Helper()
	return readFile(t, "../../../community/manifest/testdata/"+name)
}

// office has a public root, a space with its own administrator, and one that is hidden from nearly everybody.
const office = `version: 1
users:
  - {username: lead}
  - {username: editor}
  - {username: clerk}
groups:
  - {name: leads, users: [lead]}
  - {name: writers, users: [editor]}
  - {name: payroll, users: [clerk]}
levels:
  - {name: Voter, content: {POLL: [VIEW, VOTE]}}
spaces:
  - path: /
    grants: [{group: everyone, level: View}]
  - path: /news
    grants: [{group: leads, level: Administer}, {group: writers, level: Create}]
  - path: /news/sport
  - path: /salaries
    inherits: false
    grants: [{group: payroll, level: Voter}]
`
