package local_test

import (
	"database/sql"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/spacekeeper/spacekeeper/db/local"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if err == nil || !strings.Contains(err.Error(), phrase) {
			t.Fatalf("want an error with %q, got %v", phrase, err)
		}
	}
}

func start(t *testing.T, dataDir string) *local.Server {
	t.Helper()
	server, err := local.StartDisposable(t.Context(), dataDir)
	check(t, err)
	t.Cleanup(func() { check(t, server.Stop()) })
	return server
}

func connect(t *testing.T, url string) *sql.DB {
	t.Helper()
	pool, err := sql.Open("postgres", url)
	check(t, err)
	t.Cleanup(func() { pool.Close() })
	return pool
}

func execute(t *testing.T, url, statements string) {
	t.Helper()
	_, err := connect(t, url).ExecContext(t.Context(), statements)
	check(t, err)
}

func ask(t *testing.T, url, query string) (answer string) {
	t.Helper()
	check(t, connect(t, url).QueryRowContext(t.Context(), query).Scan(&answer))
	return answer
}

// mark and wantMark tell one database from another.
func mark(t *testing.T, url, text string) {
	t.Helper()
	execute(t, url, "CREATE TABLE mark AS SELECT '"+text+"' AS text")
}

func wantMark(t *testing.T, url, want string) {
	t.Helper()
	if got := ask(t, url, "SELECT text FROM mark"); got != want {
		t.Fatalf("the database is marked %q, want %q", got, want)
	}
}

func eventually(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

// program finds one of PostgreSQL's client programs, which npm's copy lacks.
func program(t *testing.T, name string) string {
	t.Helper()
	dir, err := local.FindPrograms(t.Context())
	check(t, err)
	path := filepath.Join(dir, name)
	if _, err := os.Stat(path); err != nil {
		t.Skipf("this PostgreSQL has no %s", name)
	}
	return path
}
