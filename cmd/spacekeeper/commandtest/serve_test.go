package commandtest

import (
	"bufio"
	"encoding/json"
	"net"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/spacekeeper/spacekeeper/db/dbtest"
	"github.com/spacekeeper/spacekeeper/db/local"
	"github.com/spacekeeper/spacekeeper/server/servertest"
)

const viewerQuery = `{ viewer { username roles } }`

// operator gives a shell in an empty folder, with no server yet.
func operator(t *testing.T) shell {
	t.Helper()
	programs, err := local.FindPrograms(t.Context())
	must(t, err)
	return shell{t: t, dir: t.TempDir()}.with(local.BinVariable+"="+programs, "SPACEKEEPER_LISTEN=127.0.0.1:0")
}

// daemon is a running `spacekeeper serve`.
type daemon struct {
	t *testing.T
	// greeting is its standard output, up to the line with its URL.
	url, greeting string
	cmd           *exec.Cmd
	lines         *bufio.Scanner
	log           strings.Builder
	// stop sends SIGTERM, and wants a clean exit.
	stop func()
}

func (s shell) launch(args ...string) *daemon {
	s.t.Helper()
	d := &daemon{t: s.t, cmd: s.command(append([]string{"serve"}, args...)...)}
	d.cmd.Stderr, d.cmd.Cancel = &d.log, nil
	out, err := d.cmd.StdoutPipe()
	must(s.t, err)
	d.lines = bufio.NewScanner(out)
	must(s.t, d.cmd.Start())
	d.stop = sync.OnceFunc(func() {
		_ = d.cmd.Process.Signal(syscall.SIGTERM)
		if err := d.cmd.Wait(); err != nil {
			s.t.Errorf("serve: %v\n%s", err, &d.log)
		}
	})
	s.t.Cleanup(d.stop)
	return d
}

func (d *daemon) ready() *daemon {
	d.t.Helper()
	for d.lines.Scan() {
		d.greeting += d.lines.Text() + "\n"
		if url, ok := strings.CutPrefix(d.lines.Text(), "Spacekeeper is listening on "); ok {
			d.url = url
			return d
		}
	}
	d.t.Fatalf("serve ended after printing %q", d.greeting)
	return nil
}

// printed is the token that follows some words of the greeting, if they are there.
func (d *daemon) printed(words string) string {
	if match := regexp.MustCompile(words + `(\S+)`).FindStringSubmatch(d.greeting); match != nil {
		return match[1]
	}
	return ""
}

func (d *daemon) as(token string) servertest.Client { return servertest.NewClient(d.t, d.url, token) }

func (d *daemon) wantAdmin(token, username string) {
	d.t.Helper()
	same(d.t, "the viewer", d.as(token).Must(viewerQuery, nil), `{"viewer":{"username":"`+username+`","roles":["ADMIN"]}}`)
}

func TestServeKeepsItsPrivateDatabaseAndShowsTheTokenOnce(t *testing.T) {
	t.Parallel()
	s := operator(t)
	first := s.launch("--log-format", "json").ready()
	token := first.printed("once: ")
	first.wantAdmin(token, "admin")
	first.as(token).Must(`mutation { createGroup(input: {name: "kept"}) { revision } }`, nil)
	s.run(4, "serve").complains("another Spacekeeper")
	first.stop()
	lacks(t, first.log.String(), token)
	contains(t, first.log.String(), `"msg":"serving"`, `"field":"createGroup"`, `"msg":"draining"`)
	for line := range strings.Lines(first.log.String()) {
		if !json.Valid([]byte(line)) {
			t.Errorf("a line of the log is not JSON: %s", line)
		}
	}
	if _, err := local.Attach(s.dir + "/spacekeeper-data"); err == nil {
		t.Error("PostgreSQL outlived the server")
	}

	if refused := s.run(4, "serve", "--demo"); strings.Contains(refused.out, "#token=") {
		t.Errorf("--demo opened a real community: %s", refused.out)
	}
	second := s.with("SPACEKEEPER_ADMIN_TOKEN=" + servertest.AdminToken).launch().ready()
	same(t, "the second greeting", second.greeting, "Spacekeeper is listening on "+second.url+"\n")
	contains(t, second.as(token).Must(`{ group(id: "kept") { name } }`, nil), "kept")
	if got := second.as(servertest.AdminToken).Do(viewerQuery, nil); got.Status != http.StatusUnauthorized {
		t.Errorf("a later SPACEKEEPER_ADMIN_TOKEN was accepted: %s", got.Body)
	}
}

func TestTheDemoLinkSignsInAtEveryStart(t *testing.T) {
	t.Parallel()
	s := operator(t).with("SPACEKEEPER_DATABASE_URL=" + dbtest.URL(t))
	for range 2 {
		d := s.launch("--demo").ready()
		token := d.printed(d.url + "/#token=")
		d.wantAdmin(token, "admin")
		contains(t, d.as(token).Must(`{ space(id: "/news") { path } }`, nil), "/news")
		d.stop()
	}
}

func TestServersStartAtOnceOnAnEmptyDatabase(t *testing.T) {
	t.Parallel()
	s := operator(t).with("SPACEKEEPER_DATABASE_URL=" + dbtest.URL(t))
	servers := []*daemon{s.launch(), s.launch(), s.launch("--database-unprepared"), s.launch("--cache-size", "1")}
	var tokens []string
	for _, d := range servers {
		if token := d.ready().printed("once: "); token != "" {
			tokens = append(tokens, token)
		}
	}
	if len(tokens) != 1 {
		t.Fatalf("%d servers printed a token", len(tokens))
	}
	for _, d := range servers {
		d.wantAdmin(tokens[0], "admin")
	}
}

func TestServeTakesItsSettingsFromTheEnvironment(t *testing.T) {
	t.Parallel()
	d := operator(t).with(
		"SPACEKEEPER_DATABASE_URL="+dbtest.URL(t), "SPACEKEEPER_ADMIN_TOKEN="+servertest.AdminToken,
		"SPACEKEEPER_MAX_QUERY_DEPTH=2", "SPACEKEEPER_ALLOWED_ORIGINS=https://a.example.com, https://b.example.com",
	).launch().ready()
	lacks(t, d.greeting, "token")
	d.wantAdmin(servertest.AdminToken, "admin")
	got := d.as("").With("Origin", "https://b.example.com").Do(`{ spaces { nodes { id } } }`, nil)
	contains(t, got.Body, "more than 2 deep")
	same(t, "the allowed origin", got.Header.Get("Access-Control-Allow-Origin"), "https://b.example.com")
}

func TestServeRefusesWrongSettingsBeforeItCreatesAnything(t *testing.T) {
	t.Parallel()
	s := operator(t)
	for words, args := range map[string][]string{
		"32 characters":        {"--admin-token", "short"},
		"--max-errors is 0":    {"--max-errors", "0"},
		"--request-timeout is": {"--request-timeout", "-1s"},
		"text or json":         {"--log-format", "xml"},
		"--log-level":          {"--log-level", "loud"},
		"allowed origin":       {"--allowed-origins", "example.com"},
		"needs an audience":    {"--oidc-issuer", "http://127.0.0.1"},
	} {
		s.run(2, append([]string{"serve"}, args...)...).complains(words)
	}
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer taken.Close()
	s.run(5, "serve", "--listen", taken.Addr().String()).complains("--listen")
	lacks(t, s.run(5, "serve", "--database-url", "postgres://user:hidden@:bad/").complains("database URL").stderr, "hidden")
	if files, err := os.ReadDir(s.dir); err != nil || len(files) > 0 {
		t.Errorf("the folder has %v, %v", files, err)
	}
}
