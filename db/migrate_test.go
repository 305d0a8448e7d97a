package db_test

import (
	"database/sql"
	"errors"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/spacekeeper/spacekeeper/db"
	"github.com/spacekeeper/spacekeeper/db/dbtest"
)

func TestMain(m *testing.M) { dbtest.Main(m) }

func connect(t *testing.T, url string) *sql.DB {
	t.Helper()
	direct, err := sql.Open("postgres", url)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { direct.Close() })
	return direct
}

// visit opens the database as a starting server does, and gives the revision that it finds.
func visit(t *testing.T, url string) (db.Revision, error) {
	database, err := db.Open(t.Context(), db.Config{URL: url})
	if err != nil {
		return db.Revision{}, err
	}
	head, err := database.Head(t.Context())
	return head.Revision, errors.Join(err, database.Close())
}

func TestServersThatStartAtOnceMigrateAnEmptyDatabaseOnce(t *testing.T) {
	t.Parallel()
	url := dbtest.URL(t)
	revisions := make([]db.Revision, 8)
	var starting sync.WaitGroup
	for i := range revisions {
		starting.Go(func() {
			var err error
			if revisions[i], err = visit(t, url); err != nil {
				t.Error(err)
			}
		})
	}
	starting.Wait()
	for _, revision := range revisions {
		if revision != revisions[0] {
			t.Errorf("the servers found different revisions: %v", revisions)
		}
	}

	files, _ := filepath.Glob("migrations/*.sql")
	var applied int
	if err := connect(t, url).QueryRow(`SELECT count(*) FROM migrations WHERE version_id > 0`).Scan(&applied); err != nil || applied != len(files) {
		t.Errorf("%d migrations are recorded for %d files: %v", applied, len(files), err)
	}
}

func TestANewerDatabaseIsRefused(t *testing.T) {
	t.Parallel()
	url := dbtest.URL(t)
	if _, err := visit(t, url); err != nil {
		t.Fatal(err)
	}
	if _, err := connect(t, url).Exec(`INSERT INTO migrations (version_id, is_applied) SELECT max(version_id) + 1, true FROM migrations`); err != nil {
		t.Fatal(err)
	}
	if _, err := visit(t, url); err == nil || !strings.Contains(err.Error(), "newer than this program") {
		t.Errorf("opening a newer database gave %v", err)
	}
}
