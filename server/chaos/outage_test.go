package chaos

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/db"
)

const east = ledger("east")

// startWarm gives a server that has all of east's first generation in its cache.
func startWarm(t *testing.T, database string, flags ...string) *server {
	t.Helper()
	s := startServer(t, database, flags...)
	must[applied](t, s, east.write(0))
	wantGeneration(t, s, east, 0)
	return s
}

// wantNoAnswer asks in every way at once, since each may take as long as the server's time limits.
func wantNoAnswer(t *testing.T, s *server) {
	t.Helper()
	var asking sync.WaitGroup
	defer asking.Wait()
	for _, o := range []operation{east.check(0), east.survey(), whoAmI, east.write(0), auditLog.page(nil)} {
		asking.Go(func() { wantCode(t, s, o, fault.Unavailable) })
	}
	if status := s.readiness(); status != http.StatusServiceUnavailable {
		t.Errorf("/readyz gives %d", status)
	}
}

func wantRecovery(t *testing.T, s *server) {
	t.Helper()
	s.awaitReady(t)
	must[applied](t, s, east.write(1))
	wantGeneration(t, s, east, 1)
}

func TestASilentDatabaseGivesNoAnswer(t *testing.T) {
	t.Parallel()
	p := startPrimary(t, asynchronous)
	s := startWarm(t, databaseURL(p.primary))
	thaw := p.primary.freeze()
	wantNoAnswer(t, s)
	thaw()
	wantRecovery(t, s)
}

// The old primary closes no connection, so the server has to give them up by itself.
func TestFailoverFromASilentPrimary(t *testing.T) {
	t.Parallel()
	p := startPair(t, asynchronous)
	s := startWarm(t, databaseURL(p.primary, p.standby)+"&connect_timeout=2")
	p.awaitStandby()
	p.primary.freeze()
	p.promote()
	wantRecovery(t, s)
}

func TestAServerDoesNotStartOnAStandby(t *testing.T) {
	t.Parallel()
	p := startPair(t, asynchronous)
	startWarm(t, databaseURL(p.primary))
	p.awaitStandby()
	if _, err := launch(t, databaseURL(p.standby)); err == nil || !strings.Contains(err.Error(), "standby") {
		t.Errorf("got the error %v, want one that names the cause", err)
	}
}

// A link stands for a host name that is moved from one machine to another.
func TestAnAddressThatLeadsToAStandbyGivesNoAnswer(t *testing.T) {
	t.Parallel()
	p := startPair(t, asynchronous)
	address := &node{dir: filepath.Join(filepath.Dir(p.primary.dir), "address")}
	pointAt := func(n *node) {
		check(t, os.RemoveAll(address.dir))
		check(t, os.Symlink(n.dir, address.dir))
	}
	pointAt(p.primary)
	// Even a URL that allows a standby must not get answers from one.
	s := startWarm(t, databaseURL(address)+"&target_session_attrs=any")
	p.awaitStandby()

	pointAt(p.standby)
	p.primary.stop()
	p.primary.start()
	wantNoAnswer(t, s)

	pointAt(p.primary)
	wantRecovery(t, s)
}

// Subscribers would get their events without notifications too, so only the listener itself shows this.
func TestTheListenerPassesOverAStandby(t *testing.T) {
	t.Parallel()
	p := startPair(t, asynchronous)
	database, err := db.Open(t.Context(), db.Config{URL: databaseURL(p.standby, p.primary)})
	check(t, err)
	defer database.Close()
	var woken atomic.Bool
	go database.Listen(t.Context(), func(db.Feed) { woken.Store(true) })
	eventually(t, "a notification arrives", func() bool {
		ask[string](p.primary, `SELECT pg_notify('spacekeeper', 'audit')`)
		return woken.Load()
	})
}
