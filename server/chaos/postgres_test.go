package chaos

import (
	"context"
	"database/sql"
	"errors"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/lib/pq"

	"github.com/spacekeeper/spacekeeper/db/local"
)

// node is the data folder of one PostgreSQL, which may be running.
type node struct {
	t        *testing.T
	dir      string
	settings []string
	running  *local.Server
}

func (n *node) files() string { return filepath.Join(n.dir, "postgres") }

// databaseURL names the nodes' sockets, which are among their files.
func databaseURL(nodes ...*node) string {
	var hosts []string
	for _, n := range nodes {
		hosts = append(hosts, n.files())
	}
	query := url.Values{"host": {strings.Join(hosts, ",")}, "port": {"5432"}, "sslmode": {"disable"}}
	return "postgres://spacekeeper@/spacekeeper?" + query.Encode()
}

func (n *node) start() {
	n.t.Helper()
	var err error
	n.running, err = local.StartDisposable(n.t.Context(), n.dir, n.settings...)
	check(n.t, err)
}

func (n *node) stop() {
	n.t.Helper()
	if running := n.running; running != nil {
		n.running = nil
		check(n.t, running.Stop())
	}
}

// crash ends every session at once and writes no checkpoint, so the next start has to recover.
func (n *node) crash() {
	n.t.Helper()
	n.signal(n.running.PID(), syscall.SIGQUIT)
	_ = n.running.Stop() // It need not have been clean.
	n.running = nil
}

func (n *node) signal(pid int, signal syscall.Signal) {
	n.t.Helper()
	if pid <= 0 {
		n.t.Fatalf("%s is not running", n.dir)
	}
	if err := syscall.Kill(pid, signal); !errors.Is(err, syscall.ESRCH) {
		check(n.t, err)
	}
}

// freeze makes PostgreSQL silent, with its connections open, as if its machine had vanished.
func (n *node) freeze() (thaw func()) {
	n.t.Helper()
	frozen := []int64{int64(n.running.PID())}
	signalAll := func(signal syscall.Signal) {
		for _, pid := range frozen {
			n.signal(int(pid), signal)
		}
	}
	thaw = sync.OnceFunc(func() { signalAll(syscall.SIGCONT) })
	n.t.Cleanup(thaw)
	n.session(func(conn *sql.Conn) {
		signalAll(syscall.SIGSTOP) // First, so that no session begins after the list is made.
		var sessions pq.Int64Array
		n.scan(conn, `SELECT array_agg(pid) FROM pg_stat_activity WHERE pid <> pg_backend_pid()`, &sessions)
		frozen = append(frozen, sessions...)
		signalAll(syscall.SIGSTOP)
	})
	return thaw
}

func (n *node) session(use func(*sql.Conn)) {
	n.t.Helper()
	pool, err := sql.Open("postgres", databaseURL(n))
	check(n.t, err)
	defer pool.Close()
	conn, err := pool.Conn(n.t.Context())
	check(n.t, err)
	defer conn.Close()
	use(conn)
}

func (n *node) scan(conn *sql.Conn, query string, into ...any) {
	n.t.Helper()
	ctx, cancel := context.WithTimeout(n.t.Context(), patience)
	defer cancel()
	check(n.t, conn.QueryRowContext(ctx, query).Scan(into...))
}

func ask[T any](n *node, query string) (answer T) {
	n.t.Helper()
	n.session(func(conn *sql.Conn) { n.scan(conn, query, &answer) })
	return answer
}

// pair is a primary and the place of its standby.
type pair struct {
	t                *testing.T
	primary, standby *node
}

const (
	// With this, a commit waits until a standby has it, however long there is none.
	synchronous  = "synchronous_standby_names=*"
	asynchronous = "synchronous_standby_names="
)

// startPrimary starts no standby.
func startPrimary(t *testing.T, replication string) *pair {
	t.Helper()
	// Under root PostgreSQL has another user, who must reach its peer's socket. $TMPDIR may be closed, or too long.
	dir, err := os.MkdirTemp("/tmp", "spacekeeper-chaos-") //nolint:usetesting // See above.
	check(t, err)
	t.Cleanup(func() { check(t, os.RemoveAll(dir)) })
	p := &pair{t, &node{t: t, dir: filepath.Join(dir, "a")}, &node{t: t, dir: filepath.Join(dir, "b")}}
	for n, peer := range map[*node]*node{p.primary: p.standby, p.standby: p.primary} {
		check(t, errors.Join(os.Mkdir(n.dir, 0o700), os.Chmod(n.dir, 0o711), os.Chmod(dir, 0o711)))
		n.settings = []string{
			"primary_conninfo=user=spacekeeper port=5432 host=" + peer.files(),
			"wal_keep_size=1GB", "wal_retrieve_retry_interval=50ms", "max_connections=100", "shared_buffers=16MB",
		}
		t.Cleanup(n.stop)
	}
	p.primary.start() // Creating the database must not wait for a standby.
	p.primary.stop()
	for _, n := range []*node{p.primary, p.standby} {
		n.settings = append(n.settings, replication)
	}
	p.primary.start()
	return p
}

func startPair(t *testing.T, replication string) *pair {
	t.Helper()
	p := startPrimary(t, replication)
	p.buildStandby()
	return p
}

// buildStandby copies the running primary, since not every installation has pg_basebackup.
func (p *pair) buildStandby() {
	p.t.Helper()
	from, to := p.primary.files(), p.standby.files()
	check(p.t, os.RemoveAll(to))
	var start, label string
	p.primary.session(func(conn *sql.Conn) {
		p.primary.scan(conn, `SELECT pg_backup_start('standby', true)`, &start)
		check(p.t, copyCluster(from, to))
		p.primary.scan(conn, `SELECT labelfile FROM pg_backup_stop(false)`, &label)
	})
	check(p.t, os.WriteFile(filepath.Join(to, "backup_label"), []byte(label), 0o600))
	check(p.t, os.WriteFile(filepath.Join(to, "standby.signal"), nil, 0o600))
	p.standby.start()
	p.awaitStandby()
}

// copyCluster leaves out the running server's own files, and the log of changes, which the standby will stream.
func copyCluster(from, to string) error {
	return filepath.WalkDir(from, func(source string, entry fs.DirEntry, err error) error {
		target := to + source[len(from):]
		switch name := filepath.Base(source); {
		case err != nil:
		case entry.IsDir():
			err = os.Mkdir(target, 0o700)
		case strings.HasPrefix(name, "postmaster."), strings.HasPrefix(name, ".s.PGSQL."), name == "pg_internal.init":
		case strings.Contains(source, "/pg_wal/") && filepath.Ext(name) != ".history":
		default:
			var content []byte
			if content, err = os.ReadFile(source); err == nil {
				err = os.WriteFile(target, content, 0o600)
			}
		}
		if errors.Is(err, fs.ErrNotExist) { // Removed meanwhile.
			return nil
		}
		return err
	})
}

// awaitStandby returns once the standby has all that the primary had at the call.
func (p *pair) awaitStandby() {
	p.t.Helper()
	end := ask[string](p.primary, `SELECT pg_current_wal_flush_lsn()`)
	eventually(p.t, "the standby has caught up", func() bool {
		return ask[bool](p.primary, `SELECT count(*) > 0 FROM pg_stat_replication WHERE state = 'streaming' AND replay_lsn >= '`+end+`'`)
	})
}

// promote makes the standby the primary. The old one must be out of the way.
func (p *pair) promote() {
	p.t.Helper()
	if !ask[bool](p.standby, `SELECT pg_promote()`) {
		p.t.Fatal("the standby was not promoted")
	}
	p.primary, p.standby = p.standby, p.primary
}
