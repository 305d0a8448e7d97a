package server_test

import (
	"database/sql"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/server"
	"github.com/spacekeeper/spacekeeper/server/servertest"
)

func openSQL(t *testing.T, address string) *sql.DB {
	t.Helper()
	database, err := sql.Open("postgres", address)
	check(t, err)
	t.Cleanup(func() { _ = database.Close() })
	return database
}

// onEveryTable is SQL that runs a statement, in which %I is the table, for each table of the community.
func onEveryTable(statement string) string {
	return `DO $$ DECLARE t text; BEGIN
		FOR t IN SELECT tablename FROM pg_tables WHERE schemaname = current_schema() LOOP EXECUTE format('` + statement + `', t); END LOOP;
	END $$`
}

// holdWrites makes every change wait, until the returned function is called.
func holdWrites(t *testing.T, s *servertest.Server) (release func()) {
	t.Helper()
	tx, err := openSQL(t, s.DatabaseURL).BeginTx(t.Context(), nil)
	check(t, err)
	_, err = tx.ExecContext(t.Context(), onEveryTable("LOCK %I IN EXCLUSIVE MODE"))
	check(t, err)
	return func() { check(t, tx.Rollback()) }
}

// setReachable closes the server's database to all connections, or opens it again.
func setReachable(t *testing.T, s *servertest.Server, reachable bool) {
	t.Helper()
	address, err := url.Parse(s.DatabaseURL)
	check(t, err)
	name := address.Path[1:]
	address.Path = "/postgres"
	statements := []string{"ALTER DATABASE " + name + " ALLOW_CONNECTIONS true"}
	if !reachable {
		statements = []string{
			"ALTER DATABASE " + name + " ALLOW_CONNECTIONS false",
			"SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity WHERE datname = '" + name + "'",
		}
	}
	for _, statement := range statements {
		_, err = openSQL(t, address.String()).ExecContext(t.Context(), statement)
		check(t, err)
	}
}

func TestWhileTheDatabaseIsAway(t *testing.T) {
	s := start(t, nil)
	author, stream := s.As(s.TokenFor("author")), listen(t, s.Admin(), liveFeed)
	want(t, "before", author.Do(mayPost, nil), 200, "", "true")

	setReachable(t, s, false)
	for range 3 {
		want(t, "a check that was just answered", author.Do(mayPost, nil), 503, fault.Unavailable, "")
	}
	if got := s.As("").Do(`{ spaces { totalCount } }`, nil); got.Code() != fault.Unavailable {
		t.Errorf("anonymous: got %d %s", got.Status, got.Body)
	}
	want(t, "/readyz", s.As("").Send(http.MethodGet, "/readyz", nil), 503, "", "database")
	want(t, "/healthz", s.As("").Send(http.MethodGet, "/healthz", nil), 200, "", "ok")
	awaitMetric(t, s, "spacekeeper_database_up 0")

	setReachable(t, s, true)
	eventually(t, "the server is ready", func() bool { return s.As("").Send(http.MethodGet, "/readyz", nil).Status == 200 })
	want(t, "afterwards", author.Do(mayPost, nil), 200, "", "true")
	submit(author, "afterwards", "text")
	stream.want("next", "afterwards")
}

func TestAnInternalErrorShowsOnlyTheRequestID(t *testing.T) {
	s := start(t, nil)
	_, err := openSQL(t, s.DatabaseURL).ExecContext(t.Context(), onEveryTable("ALTER TABLE %I ADD CONSTRAINT sabotage CHECK (1 / (random() * 0)::int = 1) NOT VALID"))
	check(t, err)
	got := s.Admin().With("X-Request-Id", "trace-7").Do(createGroup("doomed"), nil)
	want(t, "the answer", got, 200, fault.Internal, "trace-7")
	if strings.Contains(got.Body, "division") || got.Header.Get("X-Request-Id") != "trace-7" {
		t.Errorf("got %v %s", got.Header, got.Body)
	}
	if log := s.Log(); !strings.Contains(log, `"internal error" request_id=trace-7`) || !strings.Contains(log, "division by zero") {
		t.Error("the log does not have the cause")
	}
}

func TestDraining(t *testing.T) {
	s := start(t, func(c *server.Config) { c.DrainDelay = 2 * time.Second })
	stream, subscriber, writer := listen(t, s.Admin(), liveFeed), connect(t, s, servertest.AdminToken), connect(t, s, servertest.AdminToken)
	subscriber.follow("1", liveFeed)

	release := holdWrites(t, s)
	var work sync.WaitGroup
	defer work.Wait()
	work.Go(func() {
		want(t, "a change in flight", s.Admin().Do(createGroup("in-flight"), nil), 200, "", "in-flight")
	})
	database := openSQL(t, s.DatabaseURL)
	eventually(t, "the change waits", func() (waits bool) {
		const query = `SELECT count(*) > 0 FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`
		check(t, database.QueryRowContext(t.Context(), query).Scan(&waits))
		return waits
	})
	writer.follow("1", createGroup("on-a-socket"))

	work.Go(s.Stop)
	eventually(t, "/readyz fails", func() bool { return strings.Contains(s.As("").Send(http.MethodGet, "/readyz", nil).Body, "stopping") })
	stream.want("next", "UNAVAILABLE")
	stream.want("complete", "")
	subscriber.want("error", "1", "UNAVAILABLE")
	subscriber.wantClosed(1001)

	release()
	writer.want("next", "1", "on-a-socket")
	writer.want("complete", "1", "")
	writer.wantClosed(1001)
}

func TestTheDrainGivesUp(t *testing.T) {
	s := start(t, func(c *server.Config) { c.DrainTimeout = 100 * time.Millisecond })
	defer holdWrites(t, s)()
	connect(t, s, servertest.AdminToken).follow("1", createGroup("stuck"))
	s.Stop()
	if !strings.Contains(s.Log(), "cut off") {
		t.Error("the log does not say that a request was cut off")
	}
}
