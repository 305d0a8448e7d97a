package moderation_test

import (
	"database/sql"
	"net/url"
	"strings"
	"testing"
	"time"
)

// patience is how long a test waits for something that must happen.
const patience = 30 * time.Second

func openSQL(t *testing.T, address string) *sql.DB {
	t.Helper()
	database, err := sql.Open("postgres", address)
	check(t, err)
	t.Cleanup(func() { _ = database.Close() })
	return database
}

func (f forum) exec(statement string, args ...any) {
	f.t.Helper()
	database := openSQL(f.t, f.DatabaseURL)
	defer database.Close()
	_, err := database.ExecContext(f.t.Context(), statement, args...)
	check(f.t, err)
}

// multiply adds copies of a request with no text, far quicker than submitting them would.
func (f forum) multiply(r request, copies int) {
	f.t.Helper()
	f.exec(`WITH copies AS (
			INSERT INTO requests (id, space_id, content_id, ordinal, content_type, kind, author_id, author_name, submitted_at, version, panel_id, status)
			SELECT id + n, space_id, content_id || n, 1, content_type, kind, author_id, author_name, submitted_at, 1, panel_id, status
			FROM requests, generate_series(1, $2) n WHERE id = $1 RETURNING id, submitted_at)
		INSERT INTO request_versions (request_id, version, submitted_at) SELECT id, 1, submitted_at FROM copies`,
		strings.TrimPrefix(r.ID, "Request:"), copies)
}

// hold takes a lock, and keeps it until the returned function is called.
func (f forum) hold(statement string) (release func()) {
	f.t.Helper()
	tx, err := openSQL(f.t, f.DatabaseURL).BeginTx(f.t.Context(), nil)
	check(f.t, err)
	_, err = tx.ExecContext(f.t.Context(), statement)
	check(f.t, err)
	return func() { check(f.t, tx.Rollback()) }
}

// stallCommitsBy makes each moderation change by a user stop just short of its commit, with its events numbered and written.
func (f forum) stallCommitsBy(user string) (release func()) {
	f.t.Helper()
	f.exec(`CREATE FUNCTION stall() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_advisory_xact_lock_shared(1); RETURN NULL; END';
		CREATE TRIGGER stall AFTER INSERT ON request_events FOR EACH ROW WHEN (NEW.actor_name = '` + user + `') EXECUTE FUNCTION stall()`)
	return f.hold(`SELECT pg_advisory_xact_lock(1)`)
}

const waitingForALock = `FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`

// awaitBlocked returns once that many statements wait for a lock, or once unless is true.
func (f forum) awaitBlocked(count int, unless func() bool) {
	f.t.Helper()
	database := openSQL(f.t, f.DatabaseURL)
	defer database.Close()
	for deadline, blocked := time.Now().Add(patience), 0; blocked < count && (unless == nil || !unless()); time.Sleep(5 * time.Millisecond) {
		check(f.t, database.QueryRowContext(f.t.Context(), `SELECT count(*) `+waitingForALock).Scan(&blocked))
		if time.Now().After(deadline) {
			f.t.Fatalf("%d statements wait for a lock; want %d", blocked, count)
		}
	}
}

// cutOff drops every connection to the database, and refuses new ones until the returned function is called.
func (f forum) cutOff() (restore func()) {
	f.t.Helper()
	address, err := url.Parse(f.DatabaseURL)
	check(f.t, err)
	name := address.Path[1:]
	address.Path = "/postgres"
	postgres := openSQL(f.t, address.String())
	run := func(statement string) {
		_, err := postgres.ExecContext(f.t.Context(), statement)
		check(f.t, err)
	}
	run("ALTER DATABASE " + name + " ALLOW_CONNECTIONS false")
	run("SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity WHERE datname = '" + name + "'")
	return func() { run("ALTER DATABASE " + name + " ALLOW_CONNECTIONS true") }
}
