package dbtest_test

import (
	"database/sql"
	"strconv"
	"testing"

	"github.com/spacekeeper/spacekeeper/db/dbtest"
)

func TestMain(m *testing.M) { dbtest.Main(m) }

func open(t *testing.T, url string) *sql.DB {
	t.Helper()
	pool, err := sql.Open("postgres", url)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { pool.Close() })
	return pool
}

func TestParallelTestsEachGetAnEmptyDatabase(t *testing.T) {
	for i := range 8 {
		t.Run(strconv.Itoa(i), func(t *testing.T) {
			t.Parallel()
			if _, err := open(t, dbtest.URL(t)).Exec("CREATE TABLE only_once ()"); err != nil {
				t.Fatal(err)
			}
		})
	}
}

func TestDatabaseIsDroppedDespiteOpenSessions(t *testing.T) {
	var name string
	t.Run("user", func(inner *testing.T) {
		if err := open(t, dbtest.URL(inner)).QueryRow("SELECT current_database()").Scan(&name); err != nil {
			inner.Fatal(err)
		}
	})
	var left int
	err := open(t, dbtest.URL(t)).QueryRow("SELECT count(*) FROM pg_database WHERE datname = $1", name).Scan(&left)
	if err != nil || left != 0 {
		t.Fatalf("databases named %s: %d, %v", name, left, err)
	}
}
