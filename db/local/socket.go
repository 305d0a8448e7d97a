package local

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
)

const (
	port        = "5432" // Only a part of the socket's name.
	socketName  = ".s.PGSQL." + port
	pidFileName = "postmaster.pid"
	// maxSocketPath is macOS's limit in bytes; Linux's is 107.
	maxSocketPath = 103
)

func socketURL(socketDir, database string) string {
	// What is not said here, lib/pq would take from PG* variables meant for another server.
	query := url.Values{"host": {socketDir}, "port": {port}, "sslmode": {"disable"}}
	address := url.URL{
		Scheme: "postgres", User: url.User(databaseName), Path: "/" + database,
		RawQuery: strings.ReplaceAll(query.Encode(), "+", "%20"), // psql does not read + as a space.
	}
	return address.String()
}

// shortPath returns a name for dir through which a client can reach the socket: dir itself, or a
// link to it if dir is too long for a socket's address or has a comma, which separates hosts.
func shortPath(dir string) (string, error) {
	if len(filepath.Join(dir, socketName)) <= maxSocketPath && !strings.Contains(dir, ",") {
		return dir, nil
	}
	link, err := scratchPath(dir)
	if err != nil {
		return "", err
	}
	if err := os.Symlink(dir, link); err != nil && !errors.Is(err, fs.ErrExist) {
		return "", fmt.Errorf("make a short name for the database's socket: %w", err)
	}
	return link, nil
}

// scratchPath names an entry, always the same for a key, in a folder that only this user can change.
func scratchPath(key string) (string, error) {
	// Not $TMPDIR: it may be long itself, or closed to PostgreSQL's user.
	dir := "/tmp/spacekeeper-" + strconv.Itoa(os.Geteuid())
	if err := os.Mkdir(dir, 0o700); err != nil && !errors.Is(err, fs.ErrExist) {
		return "", err
	}
	info, err := os.Lstat(dir)
	if err != nil {
		return "", err
	}
	if uid, _ := ownerOf(info); !info.IsDir() || int(uid) != os.Geteuid() || info.Mode().Perm()&0o022 != 0 {
		return "", fmt.Errorf("%s must be a folder that only this user can change; remove it", dir)
	}
	sum := sha256.Sum256([]byte(key))
	return filepath.Join(dir, hex.EncodeToString(sum[:12])), os.Chmod(dir, 0o711) //nolint:gosec // It holds no data.
}

// findSocket returns the folder to give a client, if a PostgreSQL listens in the cluster.
func findSocket(clusterPath string) (string, error) {
	if _, err := os.Stat(filepath.Join(clusterPath, socketName)); errors.Is(err, fs.ErrNotExist) {
		return "", ErrNotRunning
	} else if err != nil {
		return "", err
	}
	dir, err := shortPath(clusterPath)
	if err != nil {
		return "", err
	}
	conn, err := net.DialUnix("unix", nil, &net.UnixAddr{Net: "unix", Name: filepath.Join(dir, socketName)})
	if errors.Is(err, syscall.ECONNREFUSED) {
		return "", ErrNotRunning
	} else if err != nil {
		return "", err
	}
	return dir, conn.Close()
}

// pidFile is what PostgreSQL says of itself in postmaster.pid.
type pidFile struct {
	process int
	ours    bool // Started by this package, going by where its socket is.
	ready   bool
}

func readPIDFile(clusterPath string) pidFile {
	const processLine, socketLine, statusLine = 0, 4, 7
	text, _ := os.ReadFile(filepath.Join(clusterPath, pidFileName))
	lines := append(strings.Split(string(text), "\n"), make([]string, statusLine)...)
	process, _ := strconv.Atoi(lines[processLine])
	return pidFile{
		process: process,
		ours:    lines[socketLine] == ".",
		ready:   strings.TrimSpace(lines[statusLine]) == "ready",
	}
}
