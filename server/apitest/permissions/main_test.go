// Package permissions_test tries the permission model through GraphQL, on real servers and databases.
package permissions_test

import (
	"database/sql"
	"fmt"
	"strings"
	"testing"

	"github.com/spacekeeper/spacekeeper/db/dbtest"
	"github.com/spacekeeper/spacekeeper/server"
	"github.com/spacekeeper/spacekeeper/server/servertest"
)

func TestMain(m *testing.M) { dbtest.Main(m) }

// cacheSizes has one that holds everything, and one that must drop a fact for each that it reads.
var cacheSizes = map[string]int{"warm cache": 0, "tiny cache": 1}

// site is a server, with a way into its database.
type site struct {
	*servertest.Server
	t        *testing.T
	database *sql.DB
	tokens   map[string]string
	// dump reads every row.
	dump *sql.Stmt
}

// start serves a new database that holds a community file, given without its version.
func start(t *testing.T, community string) *site {
	t.Helper()
	s := &site{t: t, Server: serve(t, servertest.Options{}), tokens: map[string]string{"anonymous": "", "admin": servertest.AdminToken}}
	var err error
	s.database, err = sql.Open("postgres", s.DatabaseURL)
	must(t, err)
	t.Cleanup(func() { must(t, s.database.Close()) })
	s.dump, err = s.database.Prepare(`SELECT string_agg(r, E'\n' ORDER BY r COLLATE "C") FROM (` + s.eachTable(`SELECT whole::text AS r FROM %I whole`, " UNION ALL ") + `) rows`)
	must(t, err)
	s.apply(community)
	return s
}

func serve(t *testing.T, options servertest.Options) *servertest.Server {
	t.Helper()
	options.Configure = func(config *server.Config) { config.Limits.AnonymousRate, config.Limits.FailedSignInRate = 0, 0 }
	return servertest.Start(t, options)
}

// beside starts another server on the same database.
func (s *site) beside(options servertest.Options) *site {
	other := *s
	options.DatabaseURL = s.DatabaseURL
	other.Server = serve(s.t, options)
	return &other
}

// in is the same site for a subtest.
func (s site) in(t *testing.T) *site {
	s.t = t
	return &s
}

func (s *site) apply(community string) {
	s.t.Helper()
	s.as("admin").Must(`mutation($d: String!) { applyCommunity(input: {document: $d}) { revision } }`, servertest.Variables{"d": "version: 1\n" + community})
}

// as signs in. The first time for a user, that makes a token, and so changes the database.
func (s *site) as(username string) client {
	s.t.Helper()
	if _, known := s.tokens[username]; !known {
		s.tokens[username] = s.as("admin").change("createToken", fmt.Sprintf(`user: %q, name: "test"`, username), "secret")
	}
	return s.holding(s.tokens[username])
}

func (s *site) holding(token string) client {
	return client{servertest.NewClient(s.t, s.URL, token), s}
}

func (s *site) value(query string, args ...any) (value string) {
	s.t.Helper()
	must(s.t, s.database.QueryRow(query, args...).Scan(&value))
	return value
}

// eachTable puts each table's name, and its columns that can be written, into a piece of SQL.
func (s *site) eachTable(format, separator string) string {
	s.t.Helper()
	return s.value(`
		SELECT string_agg(format($1, tablename, (
			SELECT string_agg(quote_ident(attname), ', ' ORDER BY attnum) FROM pg_attribute
			WHERE attrelid = tablename::text::regclass AND attnum > 0 AND attgenerated = '' AND NOT attisdropped
		)), $2 ORDER BY tablename) FROM pg_tables WHERE schemaname = 'public'`, format, separator)
}

// rows is everything in the database, as text.
func (s *site) rows() (text string) {
	s.t.Helper()
	must(s.t, s.dump.QueryRow().Scan(&text))
	return text
}

// checkpoint gives a function that brings the database back to its present state, as restoring a backup would.
func (s *site) checkpoint() (restore func()) {
	s.t.Helper()
	_, err := s.database.Exec(`CREATE SCHEMA saved;` + s.eachTable(`CREATE TABLE saved.%1$I AS SELECT %2$s FROM %1$I`, ";"))
	must(s.t, err)
	script := `SET LOCAL session_replication_role = replica;` + s.eachTable(`DELETE FROM %1$I; INSERT INTO %1$I (%2$s) OVERRIDING SYSTEM VALUE TABLE saved.%1$I`, ";")
	return func() {
		_, err := s.database.Exec(script)
		must(s.t, err)
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func same[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s\n got: %v\nwant: %v", strings.Join(strings.Fields(what), " "), got, want)
	}
}

func withCache(size int) servertest.Options { return servertest.Options{CacheSize: size} }
