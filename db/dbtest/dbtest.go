// Package dbtest gives tests real, empty PostgreSQL databases.
//
//	func TestMain(m *testing.M) { dbtest.Main(m) }
//
//	func TestSomething(t *testing.T) {
//		t.Parallel()
//		url := dbtest.URL(t)
//	}
package dbtest

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"os"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/spacekeeper/spacekeeper/db/local"
)

// instance is the test package's PostgreSQL.
type instance struct {
	dir    string
	server *local.Server
	admin  *sql.DB
}

var (
	shared    func() (*instance, error)
	databases atomic.Int64
)

// Main runs a package's tests and exits. Their PostgreSQL starts when the first of them asks for a
// database, and is thrown away at the end.
func Main(m *testing.M) {
	var started *instance
	shared = sync.OnceValues(func() (_ *instance, err error) {
		started, err = start()
		return started, err
	})
	status := m.Run()
	if started != nil {
		if err := errors.Join(started.admin.Close(), started.server.Stop(), os.RemoveAll(started.dir)); err != nil {
			fmt.Fprintln(os.Stderr, "dbtest:", err)
			status = 1
		}
	}
	os.Exit(status)
}

func start() (*instance, error) {
	dir, err := os.MkdirTemp("", "spacekeeper-test-")
	if err != nil {
		return nil, err
	}
	server, err := local.StartDisposable(context.Background(), dir)
	if err != nil {
		return nil, errors.Join(err, os.RemoveAll(dir))
	}
	admin, err := sql.Open("postgres", server.URL())
	if err != nil {
		return nil, errors.Join(err, server.Stop(), os.RemoveAll(dir))
	}
	return &instance{dir: dir, server: server, admin: admin}, nil
}

// URL returns the address of a new, empty database, which is dropped when the test ends.
func URL(tb testing.TB) string {
	tb.Helper()
	if shared == nil {
		tb.Fatal("dbtest: the package's TestMain must call dbtest.Main")
	}
	postgres, err := shared()
	if err != nil {
		tb.Fatalf("dbtest: %v", err)
	}
	name := fmt.Sprintf("test_%d", databases.Add(1))
	if _, err := postgres.admin.ExecContext(tb.Context(), "CREATE DATABASE "+name); err != nil {
		tb.Fatalf("dbtest: create a database: %v", err)
	}
	tb.Cleanup(func() {
		if _, err := postgres.admin.ExecContext(context.Background(), "DROP DATABASE IF EXISTS "+name+" WITH (FORCE)"); err != nil {
			tb.Errorf("dbtest: drop the database: %v", err)
		}
	})
	address, err := url.Parse(postgres.server.URL())
	if err != nil {
		tb.Fatalf("dbtest: %v", err)
	}
	address.Path = "/" + name
	return address.String()
}
