package permissions_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/fault"
)

func (s *site) clock() (now time.Time) {
	s.t.Helper()
	must(s.t, s.database.QueryRow(`SELECT clock_timestamp()`).Scan(&now))
	return now
}

// Nothing is written at the moment, so a cache that watched only the revision would miss it.
func TestRulesAndTokensFollowTheDatabasesClock(t *testing.T) {
	t.Parallel()
	s := start(t, `
users: [{username: u}]
spaces: [{path: /ends}, {path: /begins}, {path: /shut, grants: [{group: registered, level: View}]}]`)
	admin := s.as("admin")
	const question = `{
		ends: check(user: "u", space: "/ends", permission: VIEW, contentType: POLL)
		begins: check(user: "u", space: "/begins", permission: VIEW, contentType: POLL)
		shut: check(user: "u", space: "/shut", permission: VIEW, contentType: POLL)
		group(id: "registered") { grants { nodes { active } } }
		user(id: "u") { overrides { nodes { active } } } }`

	// A machine that is too slow to ask before the moment gets more time.
	for lead := 200 * time.Millisecond; ; lead *= 2 {
		moment := s.clock().Add(lead)
		at := fmt.Sprintf("%q", moment.Format(time.RFC3339Nano))
		admin.change("setGrant", `space: "/ends", group: "registered", level: "View", expiresAt: `+at)
		admin.change("setGrant", `space: "/begins", group: "registered", level: "View", startsAt: `+at)
		admin.change("setOverride", `space: "/shut", user: "u", level: "No Access", startsAt: `+at)
		holder := s.holding(leaves(string(admin.Do(mutation("createToken", `name: "brief", expiresAt: `+at, "secret"), nil).Data)))
		before := holder.Do(question, nil)
		if !s.clock().Before(moment) {
			continue
		}
		same(t, "before the moment", leaves(string(before.Data)), "true false true false true true false")

		s.value(`SELECT pg_sleep_until($1)::text`, moment)
		admin.expect(question, "false true false true false true true")
		holder.fails(question, fault.Unauthenticated, "expired")
		return
	}
}

// No request can be aimed at one microsecond, so this asks the evaluator.
func TestAStartIsIncludedAndAnEndIsNot(t *testing.T) {
	t.Parallel()
	begin := time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)
	end := begin.Add(time.Hour)
	for now, want := range map[time.Time]bool{begin.Add(-time.Microsecond): false, begin: true, end.Add(-time.Microsecond): true, end: false} {
		same(t, now.String(), access.Window{StartsAt: &begin, ExpiresAt: &end}.Open(now), want)
	}
}

func TestTimesComeBackAsTheSameInstant(t *testing.T) {
	t.Parallel()
	s := start(t, oneUser)
	_, err := s.database.Exec(`ALTER DATABASE ` + s.value(`SELECT current_database()`) + ` SET timezone = 'Asia/Kolkata'`)
	must(t, err)
	for given, want := range map[string]string{
		"0001-01-01T00:00:00Z":                "0001-01-01T00:00:00Z",
		"1850-06-01T00:00:00Z":                "1850-06-01T00:00:00Z",
		"2030-01-01T01:00:00.123456789+05:45": "2029-12-31T19:15:00.123456Z",
		"9999-12-31T23:59:59.9999999Z":        "9999-12-31T23:59:59.999999Z",
	} {
		s.as("admin").change("setOverride", fmt.Sprintf(`space: "/s", user: "u", level: "View", startsAt: %q`, given))
		s.beside(withCache(0)).as("admin").expect(`{ space(id: "/s") { overrides { nodes { startsAt } } } }`, want)
	}
}
