package local_test

import (
	"bytes"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/spacekeeper/spacekeeper/db/local"
	"github.com/spacekeeper/spacekeeper/server/servertest"
)

func backup(t *testing.T, dataDir string) string {
	t.Helper()
	var script strings.Builder
	check(t, local.Backup(t.Context(), dataDir, &script))
	return script.String()
}

func restored(t *testing.T, script string) *local.Server {
	t.Helper()
	dataDir := t.TempDir()
	keptAt, err := local.Restore(t.Context(), dataDir, strings.NewReader(script), false)
	if err != nil || keptAt != "" {
		t.Fatalf("restore into an empty folder: %q, %v", keptAt, err)
	}
	return start(t, dataDir)
}

// wantSameDump has pg_dump judge whether two databases are alike in schema, rows and sequences.
func wantSameDump(t *testing.T, wantURL, gotURL string) {
	t.Helper()
	var dumps [2][]string
	for i, url := range []string{wantURL, gotURL} {
		text, err := exec.CommandContext(t.Context(), program(t, "pg_dump"), url).Output()
		check(t, err)
		randomKeys := regexp.MustCompile(`(?m)^\\(un)?restrict .*$`)
		dumps[i] = strings.Split(string(randomKeys.ReplaceAll(text, nil)), "\n")
	}
	for i, want := range dumps[0] {
		if i >= len(dumps[1]) || dumps[1][i] != want {
			t.Fatalf("line %d of the dump: want %q, got %q", i+1, want, dumps[1][min(i, len(dumps[1])-1)])
		}
	}
	if len(dumps[1]) > len(dumps[0]) {
		t.Fatalf("the copy has more: %q", dumps[1][len(dumps[0]):])
	}
}

func TestBackupOfARunningServerRestoresEverything(t *testing.T) {
	t.Parallel()
	dataDir := t.TempDir()
	original := start(t, dataDir).URL()
	fixture, err := os.ReadFile("testdata/everything.sql")
	check(t, err)
	execute(t, original, string(fixture))
	script := backup(t, dataDir)
	duplicate := restored(t, script).URL()

	for _, query := range []string{
		"SELECT count(*) || md5(string_agg(note::text, '' ORDER BY id)) FROM note",
		`SELECT string_agg(o::text, '' ORDER BY id) FROM "Owner" o`,
		"SELECT string_agg(s::text, '' ORDER BY sequencename) FROM pg_sequences s",
	} {
		if want, got := ask(t, original, query), ask(t, duplicate, query); got != want {
			t.Errorf("%s: %s, want %s", query, got, want)
		}
	}
	t.Run("as pg_dump sees it", func(t *testing.T) { wantSameDump(t, original, duplicate) })
	t.Run("through psql too", func(t *testing.T) {
		execute(t, duplicate, "CREATE DATABASE shared")
		shared := strings.Replace(duplicate, "/spacekeeper?", "/shared?", 1)
		psql := exec.CommandContext(t.Context(), program(t, "psql"), "--no-psqlrc", "--set=ON_ERROR_STOP=1", shared)
		psql.Stdin = strings.NewReader(script)
		if output, err := psql.CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, output)
		}
		wantSameDump(t, original, shared)
	})
	t.Run("or else fails", func(t *testing.T) {
		for statement, name := range map[string]string{
			"CREATE MATERIALIZED VIEW odd AS SELECT 1":            "materialized view public.odd",
			"CREATE TABLE odd (id int) PARTITION BY RANGE (id)":   "table public.odd",
			"CREATE DOMAIN odd AS int":                            "type public.odd",
			"CREATE SCHEMA odd; CREATE TABLE odd.hidden (id int)": "schema odd",
		} {
			execute(t, original, "DROP SCHEMA IF EXISTS public, odd CASCADE; CREATE SCHEMA public; "+statement)
			wantError(t, local.Backup(t.Context(), dataDir, io.Discard), "cannot hold "+name)
		}
	})
}

// A migration that makes something that the backup does not carry fails here.
func TestBackupCarriesSpacekeepersOwnTables(t *testing.T) {
	t.Parallel()
	dataDir := t.TempDir()
	original := start(t, dataDir).URL()
	servertest.Start(t, servertest.Options{DatabaseURL: original, Demo: true}).Stop()
	duplicate := restored(t, backup(t, dataDir)).URL()
	t.Run("as pg_dump sees it", func(t *testing.T) { wantSameDump(t, original, duplicate) })

	servertest.Start(t, servertest.Options{DatabaseURL: duplicate}).Admin().With("Act-As", "customer").Must(`mutation {
		submitContent(input: {space: "/support", contentType: DISCUSSION, contentId: "after the restore"}) { request { id } }
	}`, nil)
}

// writerFunc lets a test act in the middle of a backup.
type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

func TestBackupIsOneStateWhileWritesGoOn(t *testing.T) {
	t.Parallel()
	dataDir := t.TempDir()
	url := start(t, dataDir).URL()
	execute(t, url, "CREATE TABLE early AS SELECT repeat('x', 100000) AS text; CREATE TABLE late (id int)")
	var script bytes.Buffer
	check(t, local.Backup(t.Context(), dataDir, writerFunc(func(p []byte) (int, error) {
		execute(t, url, "INSERT INTO early VALUES ('new'); INSERT INTO late VALUES (1)")
		return script.Write(p)
	})))
	const counts = "SELECT (SELECT count(*) FROM early) || ' ' || (SELECT count(*) FROM late)"
	if got := ask(t, restored(t, script.String()).URL(), counts); got != "1 0" {
		t.Errorf("rows in the two tables: %s, want 1 0", got)
	}

	full := errors.New("the disk is full")
	if err := local.Backup(t.Context(), dataDir, writerFunc(func([]byte) (int, error) { return 0, full })); !errors.Is(err, full) {
		t.Errorf("backup to a full disk: %v", err)
	}
}

func TestRestoreNeverLosesTheDataThatIsThere(t *testing.T) {
	t.Parallel()
	dataDir := t.TempDir()
	server := start(t, dataDir)
	mark(t, server.URL(), "backed up")
	check(t, server.Stop())
	script := backup(t, dataDir)
	server = start(t, dataDir)
	execute(t, server.URL(), "UPDATE mark SET text = 'later'")

	refuse := func(why, script string, replace bool, want error) {
		t.Helper()
		if _, err := local.Restore(t.Context(), dataDir, strings.NewReader(script), replace); !errors.Is(err, want) {
			t.Fatalf("%s: %v, want %v", why, err, want)
		}
	}
	refuse("while running", script, true, local.ErrInUse)
	check(t, server.Stop())
	refuse("not asked to replace", script, false, local.ErrHasDatabase)
	refuse("not a backup", "version: 1\n", true, local.ErrBadBackup)
	refuse("cut off", script[:len(script)-3], true, local.ErrBadBackup)

	keptAt, err := local.Restore(t.Context(), dataDir, strings.NewReader(script), true)
	check(t, err)
	wantMark(t, start(t, dataDir).URL(), "backed up")
	elsewhere := t.TempDir()
	check(t, os.Rename(keptAt, filepath.Join(elsewhere, "postgres")))
	wantMark(t, start(t, elsewhere).URL(), "later")
}

func TestBackupOfNothingFailsAndCreatesNothing(t *testing.T) {
	t.Parallel()
	dataDir := filepath.Join(t.TempDir(), "mistyped")
	if err := local.Backup(t.Context(), dataDir, io.Discard); !errors.Is(err, local.ErrNoDatabase) {
		t.Errorf("got %v", err)
	}
	if _, err := os.Stat(dataDir); err == nil {
		t.Error("the folder was created")
	}
}
