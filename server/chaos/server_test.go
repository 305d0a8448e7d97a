package chaos

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

const adminToken = "admin-token-for-tests-0123456789abcdef"

// server is one life of a `spacekeeper serve` process.
type server struct {
	url    string
	cmd    *exec.Cmd
	client *http.Client
	killed atomic.Bool
	// writing counts the mutations under way.
	writing atomic.Int64
}

// launch returns once the server listens, or with its log if it exits instead.
func launch(t *testing.T, database string, flags ...string) (*server, error) {
	noteSources()
	log, err := os.Create(filepath.Join(t.TempDir(), "log"))
	if err != nil {
		return nil, err
	}
	defer log.Close()
	s := &server{client: &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 32}}}
	s.cmd = exec.Command(program, slices.Concat([]string{
		"serve", "--listen", "127.0.0.1:0", "--database-url", database, "--log-level", "warn", "--failed-sign-in-rate", "0",
	}, flags)...)
	s.cmd.Env, s.cmd.Stderr, s.cmd.SysProcAttr = []string{"SPACEKEEPER_ADMIN_TOKEN=" + adminToken}, log, tied()
	output, err := s.cmd.StdoutPipe()
	if err == nil {
		err = s.cmd.Start()
	}
	if err != nil {
		return nil, err
	}
	logged := func() []byte {
		text, _ := os.ReadFile(log.Name())
		return text
	}
	t.Cleanup(func() {
		s.kill()
		text := logged()
		if bytes.Contains(text, []byte("level=ERROR")) {
			t.Errorf("a server logged an error")
		}
		if t.Failed() && len(text) > 0 {
			t.Logf("the end of the log of %s:\n%s", s.url, text[max(0, len(text)-1500):])
		}
	})

	defer time.AfterFunc(patience, func() { _ = s.cmd.Process.Kill() }).Stop()
	for lines := bufio.NewScanner(output); lines.Scan(); {
		if _, url, found := strings.Cut(lines.Text(), "listening on "); found {
			s.url = url
			return s, nil
		}
	}
	return nil, errors.Join(fmt.Errorf("the server did not start: %s", logged()), s.cmd.Wait())
}

func startServer(t *testing.T, database string, flags ...string) *server {
	t.Helper()
	s, err := launch(t, database, flags...)
	check(t, err)
	return s
}

// kill sends SIGKILL.
func (s *server) kill() {
	if !s.killed.Swap(true) {
		_ = s.cmd.Process.Kill()
		_ = s.cmd.Wait()
		s.client.CloseIdleConnections()
	}
}

// readiness is the status of /readyz, or zero if there is none.
func (s *server) readiness() int {
	client := *s.client
	client.Timeout = patience
	response, err := client.Get(s.url + "/readyz")
	if err != nil {
		return 0
	}
	defer response.Body.Close()
	return response.StatusCode
}

func (s *server) awaitReady(t *testing.T) {
	t.Helper()
	eventually(t, "the server is ready again", func() bool { return s.readiness() == http.StatusOK })
}
