package local

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	_ "github.com/lib/pq" // The "postgres" driver.
)

const (
	pollInterval = 10 * time.Millisecond
	// shutdownTimeout is how long a PostgreSQL gets to write its last checkpoint.
	shutdownTimeout = time.Minute
)

// fixedSettings go on the command line, where they win over postgresql.conf.
var fixedSettings = []string{
	"listen_addresses=", "unix_socket_directories=.", "unix_socket_permissions=0700", "port=" + port,
	"timezone=UTC", "log_timezone=UTC",
	// Failed statements and their details would put users' text in the log.
	"log_min_error_statement=panic", "log_error_verbosity=terse", "log_checkpoints=off",
}

// cluster is a folder of PostgreSQL's files, and what it takes to run PostgreSQL on it.
type cluster struct {
	path      string
	socketDir string
	binDir    string
	settings  []string
	account   *syscall.Credential // nil: this process's own.
	log       *os.File
}

func openCluster(path, logPath string, programs programs, settings []string) (*cluster, error) {
	c := &cluster{path: path, settings: slices.Concat(fixedSettings, settings)}
	var err error
	if c.account, err = claim(path); err != nil {
		return nil, err
	}
	if c.binDir, err = programs.reachableBy(c.account); err != nil {
		return nil, err
	}
	if c.socketDir, err = shortPath(path); err != nil {
		return nil, err
	}
	if c.log, err = openLog(logPath); err != nil {
		return nil, err
	}
	return c, nil
}

func (c *cluster) close() error {
	if c.socketDir != c.path {
		_ = os.Remove(c.socketDir) // Only a link, which the next start would use again.
	}
	return c.log.Close()
}

func (c *cluster) url(database string) string { return socketURL(c.socketDir, database) }

// initialize turns the empty folder into a cluster with Spacekeeper's database.
func (c *cluster) initialize(ctx context.Context) error {
	args := []string{"--username=" + databaseName, "--auth=trust", "--encoding=UTF8", "--locale=C", "--data-checksums"}
	if slices.Contains(c.settings, "fsync=off") {
		args = append(args, "--no-sync")
	}
	initdb, err := c.launch(ctx, "initdb", args)
	if err != nil {
		return err
	}
	select {
	case <-ctx.Done():
		return errors.Join(ctx.Err(), initdb.stop())
	case <-initdb.done:
	}
	if initdb.err != nil {
		return c.failure("initdb failed", initdb.err)
	}
	return c.with(ctx, func(string) error {
		return execute(ctx, c.url("postgres"), "CREATE DATABASE "+databaseName)
	})
}

// with runs PostgreSQL for as long as use takes.
func (c *cluster) with(ctx context.Context, use func(url string) error) error {
	postgres, err := c.run(ctx)
	if err != nil {
		return err
	}
	return errors.Join(use(c.url(databaseName)), postgres.stop())
}

// run starts PostgreSQL and waits until it answers, which after a crash includes its recovery.
func (c *cluster) run(ctx context.Context) (*process, error) {
	var args []string
	for _, setting := range c.settings {
		args = append(args, "-c", setting)
	}
	postgres, err := c.launch(ctx, "postgres", args)
	if err != nil {
		return nil, err
	}
	for {
		select {
		case <-ctx.Done():
			return nil, errors.Join(ctx.Err(), postgres.stop())
		case <-postgres.done:
			return nil, c.failure("PostgreSQL did not start", postgres.err)
		case <-time.After(pollInterval):
		}
		if pid := readPIDFile(c.path); pid.ready && pid.process == postgres.pid() {
			break
		}
	}
	if err := execute(ctx, c.url("postgres"), "SELECT 1"); err != nil {
		return nil, errors.Join(fmt.Errorf("connect to the private database: %w", err), postgres.stop())
	}
	return postgres, nil
}

// launch starts one of PostgreSQL's programs on the cluster.
func (c *cluster) launch(ctx context.Context, program string, args []string) (*process, error) {
	// The program and all its children inherit this descriptor, and with it a lock that lasts until
	// the last of them has gone.
	dir, err := os.Open(c.path)
	if err != nil {
		return nil, err
	}
	defer dir.Close()
	if err := c.awaitPredecessor(ctx, dir); err != nil {
		return nil, err
	}

	path := c.path
	if !canReach(c.account, filepath.Dir(path)) {
		if inheritedFolder == "" {
			return nil, fmt.Errorf("PostgreSQL does not run as root, and its user may not enter the folders above %s; "+
				"choose another data folder, or run as an ordinary user", path)
		}
		path = inheritedFolder
	}
	//nolint:gosec,noctx // The operator chooses the programs, and they outlive the context.
	cmd := exec.Command(filepath.Join(c.binDir, program), append([]string{"-D", path}, args...)...)
	cmd.Dir = "/"
	cmd.Env = programEnvironment()
	cmd.Stdout, cmd.Stderr = c.log, c.log
	cmd.ExtraFiles = []*os.File{dir}
	// In a group of its own, PostgreSQL does not get the terminal's Ctrl-C while requests still drain.
	cmd.SysProcAttr = &syscall.SysProcAttr{Credential: c.account, Setpgid: true}
	return startProcess(cmd)
}

// awaitPredecessor waits for the PostgreSQL of a Spacekeeper that was killed to finish shutting down.
func (c *cluster) awaitPredecessor(ctx context.Context, dir *os.File) error {
	ctx, cancel := context.WithTimeoutCause(ctx, shutdownTimeout,
		fmt.Errorf("an earlier PostgreSQL is still running in %s", c.path))
	defer cancel()
	for err := tryLock(dir); err != nil; err = tryLock(dir) {
		if !errors.Is(err, ErrInUse) {
			return fmt.Errorf("lock %s: %w", c.path, err)
		}
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-time.After(pollInterval):
		}
	}
	// PostgreSQL refuses to start if any process has the id that a crash left in its lock files, as
	// often happens in a container. Ours has gone for certain; one started by hand may not have.
	if !readPIDFile(c.path).ours {
		return nil
	}
	for _, name := range []string{socketName + ".lock", pidFileName} {
		if err := os.Remove(filepath.Join(c.path, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

// programEnvironment passes on neither Spacekeeper's secrets nor PG* settings meant for another server.
func programEnvironment() []string {
	env := []string{"LC_ALL=C", "TZ=UTC"}
	for _, name := range []string{"PATH", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH"} {
		if value, ok := os.LookupEnv(name); ok {
			env = append(env, name+"="+value)
		}
	}
	return env
}

// openLog starts a new log and keeps the one before it.
func openLog(path string) (*os.File, error) {
	if err := os.Rename(path, path+".old"); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	return os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL|os.O_APPEND, 0o600)
}

// failure adds the log's last lines, where PostgreSQL names the cause.
func (c *cluster) failure(what string, cause error) error {
	const shownLines = 8
	if cause != nil {
		what += " (" + cause.Error() + ")"
	}
	text, _ := os.ReadFile(c.log.Name())
	lines := strings.Split(strings.TrimSpace(string(text)), "\n")
	return fmt.Errorf("%s; %s ends:\n%s", what, c.log.Name(), strings.Join(lines[max(0, len(lines)-shownLines):], "\n"))
}

func execute(ctx context.Context, url, statement string) error {
	pool, err := sql.Open("postgres", url)
	if err != nil {
		return err
	}
	_, err = pool.ExecContext(ctx, statement)
	return errors.Join(err, pool.Close())
}
