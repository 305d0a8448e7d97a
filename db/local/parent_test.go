package local_test

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/spacekeeper/spacekeeper/db/local"
)

// serveVariable makes the test binary a process that runs the database in that folder until its input ends.
const serveVariable = "SPACEKEEPER_TEST_SERVE"

func TestMain(m *testing.M) {
	dataDir := os.Getenv(serveVariable)
	if dataDir == "" {
		os.Exit(m.Run())
	}
	server, err := local.StartDisposable(context.Background(), dataDir)
	if err == nil {
		fmt.Println(server.URL())
		_, _ = io.Copy(io.Discard, os.Stdin)
		err = server.Stop()
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// serve starts the parent process, and returns the database's URL and a way to end the parent politely.
func serve(t *testing.T, parent *exec.Cmd, dataDir string) (url string, input io.Closer) {
	t.Helper()
	parent.Env = append(parent.Environ(), serveVariable+"="+dataDir)
	parent.Stderr = t.Output()
	input, err := parent.StdinPipe()
	check(t, err)
	output, err := parent.StdoutPipe()
	check(t, err)
	check(t, parent.Start())
	url, err = bufio.NewReader(output).ReadString('\n')
	if err != nil {
		t.Fatalf("the parent ended: %v", parent.Wait())
	}
	return strings.TrimSpace(url), input
}

func TestPostgreSQLEndsWithAKilledParent(t *testing.T) {
	t.Parallel()
	dataDir := t.TempDir()
	parent := exec.CommandContext(t.Context(), os.Args[0])
	url, _ := serve(t, parent, dataDir)
	mark(t, url, "committed")
	if _, err := local.Start(t.Context(), dataDir); !errors.Is(err, local.ErrInUse) {
		t.Fatalf("a start beside the other process: %v", err)
	}

	check(t, parent.Process.Kill())
	wantError(t, parent.Wait(), "killed")
	eventually(t, "PostgreSQL has shut down", func() bool {
		_, err := os.Stat(filepath.Join(dataDir, "postgres", "postmaster.pid"))
		return errors.Is(err, fs.ErrNotExist)
	})
	wantMark(t, start(t, dataDir).URL(), "committed")
}

func TestAnOrdinaryUsersDataAlsoRunsUnderRoot(t *testing.T) {
	if os.Geteuid() != 0 {
		t.Skip("it takes root to try both; the other tests are running as an ordinary user")
	}
	const nobody = 65534
	account := &syscall.Credential{Uid: nobody, Gid: nobody}
	home, err := os.MkdirTemp("/tmp", "spacekeeper-user-") //nolint:usetesting // Only root can enter t.TempDir.
	check(t, err)
	t.Cleanup(func() { check(t, os.RemoveAll(home)) })
	check(t, os.Chown(home, nobody, nobody))
	binary, err := os.ReadFile(os.Args[0])
	check(t, err)
	check(t, os.WriteFile(filepath.Join(home, "parent"), binary, 0o755))
	programs, err := local.ProgramsFor(t.Context(), account)
	check(t, err)

	parent := exec.CommandContext(t.Context(), filepath.Join(home, "parent"))
	parent.Dir = home
	parent.Env = []string{local.BinVariable + "=" + programs}
	parent.SysProcAttr = &syscall.SysProcAttr{Credential: account}
	url, input := serve(t, parent, "data")
	mark(t, url, "ordinary")
	check(t, input.Close())
	check(t, parent.Wait())

	dataDir := filepath.Join(home, "data")
	wantMark(t, start(t, dataDir).URL(), "ordinary")
	info, err := os.Stat(filepath.Join(dataDir, "postgres", "postmaster.pid"))
	check(t, err)
	if owner := info.Sys().(*syscall.Stat_t).Uid; owner != nobody {
		t.Errorf("root ran the user's database as %d", owner)
	}
}
