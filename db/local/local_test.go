package local_test

import (
	"errors"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/spacekeeper/spacekeeper/db/local"
)

func postgresID(t *testing.T, dataDir string) int {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(dataDir, "postgres", "postmaster.pid"))
	check(t, err)
	line, _, _ := strings.Cut(string(text), "\n")
	id, err := strconv.Atoi(line)
	check(t, err)
	return id
}

func TestDataIsKeptBetweenRunsWhateverThePath(t *testing.T) {
	t.Parallel()
	for name, path := range map[string]string{
		"short":                 "d",
		"too long for a socket": strings.Repeat("long-name/", 20),
		"odd characters":        "zoë's data, 100% +1 & more?",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			parent, err := os.MkdirTemp("", "d") //nolint:usetesting // t.TempDir is itself too long.
			check(t, err)
			t.Cleanup(func() { check(t, os.RemoveAll(parent)) })
			dataDir := filepath.Join(parent, path)
			first := start(t, dataDir)
			mark(t, first.URL(), name)
			check(t, first.Stop())

			start(t, dataDir)
			url, err := local.Attach(dataDir)
			check(t, err)
			wantMark(t, url, name)
		})
	}
}

func TestOneServerHasTheFolderToItself(t *testing.T) {
	t.Parallel()
	dataDir := t.TempDir()
	server := start(t, dataDir)
	if _, err := local.Start(t.Context(), dataDir); !errors.Is(err, local.ErrInUse) {
		t.Fatalf("a second start: %v", err)
	}
	if addresses := ask(t, server.URL(), "SHOW listen_addresses"); addresses != "" {
		t.Errorf("it listens on %q", addresses)
	}
	info, err := os.Stat(filepath.Join(dataDir, "postgres"))
	check(t, err)
	if owner := info.Sys().(*syscall.Stat_t).Uid; info.Mode().Perm() != 0o700 || owner == 0 {
		t.Errorf("the socket's folder has mode %v and owner %d", info.Mode(), owner)
	}
	check(t, server.Stop())
	if _, err := local.Attach(dataDir); !errors.Is(err, local.ErrNotRunning) {
		t.Errorf("attach after the stop: %v", err)
	}
}

func TestPostgreSQLComesBackAfterACrash(t *testing.T) {
	t.Parallel()
	dataDir := t.TempDir()
	url := start(t, dataDir).URL()
	mark(t, url, "committed")
	check(t, syscall.Kill(postgresID(t, dataDir), syscall.SIGKILL))
	eventually(t, "the database answers", func() bool { return connect(t, url).PingContext(t.Context()) == nil })
	wantMark(t, url, "committed")
}

func TestFilesThatCannotBeRunAreLeftAsTheyAre(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ file, text, message string }{
		{"PG_VERSION", "99\n", "written by PostgreSQL 99"},
		{"PG_VERSION", "", "no readable PG_VERSION"},
		{"notes.txt", "mine", "no PostgreSQL database"},
	} {
		dataDir := t.TempDir()
		cluster := filepath.Join(dataDir, "postgres")
		check(t, os.Mkdir(cluster, 0o700))
		check(t, os.WriteFile(filepath.Join(cluster, c.file), []byte(c.text), 0o600))
		_, err := local.Start(t.Context(), dataDir)
		wantError(t, err, c.message)

		entries, _ := os.ReadDir(cluster)
		if text, err := os.ReadFile(filepath.Join(cluster, c.file)); err != nil || string(text) != c.text || len(entries) != 1 {
			t.Errorf("%s is now %q among %v: %v", c.file, text, entries, err)
		}
	}
}

func TestAFailedStartGivesPostgreSQLsReasonAndKeepsTheData(t *testing.T) {
	t.Parallel()
	dataDir := t.TempDir()
	server := start(t, dataDir)
	mark(t, server.URL(), "kept")
	check(t, server.Stop())

	settings := filepath.Join(dataDir, "postgres", "postgresql.auto.conf")
	check(t, os.WriteFile(settings, []byte("no_such_setting = 1\n"), 0o600))
	_, err := local.Start(t.Context(), dataDir)
	wantError(t, err, "did not start", "no_such_setting")

	check(t, os.WriteFile(settings, nil, 0o600))
	wantMark(t, start(t, dataDir).URL(), "kept")
}
