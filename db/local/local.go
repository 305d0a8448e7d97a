// Package local runs Spacekeeper's private PostgreSQL in a data folder.
//
// The folder holds PostgreSQL's files in postgres/ and its log in postgres.log. The server has no
// TCP port: its only socket is in postgres/, which nobody but its owner can enter.
package local

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"
)

const (
	// databaseName is both the database and the role that owns it.
	databaseName = "spacekeeper"
	restartPause = time.Second
)

var (
	// ErrInUse means that another process is running the data folder's database.
	ErrInUse = errors.New("another Spacekeeper is using the data folder")
	// ErrNoDatabase means that the data folder has no database yet.
	ErrNoDatabase = errors.New("there is no database in the data folder")
	// ErrNotRunning means that nobody is running the data folder's database.
	ErrNotRunning = errors.New("the private database is not running")
)

// Server is a running private PostgreSQL. If PostgreSQL crashes it is started again, and if this
// process ends without calling Stop, however it ends, PostgreSQL shuts down.
type Server struct {
	url         string
	clusterPath string
	stop        func() error
}

// Start runs the database in dataDir, creating both if need be, and returns once it answers.
// The context limits only the start.
func Start(ctx context.Context, dataDir string) (*Server, error) {
	return start(ctx, dataDir, nil)
}

// StartDisposable is Start for tests: much faster, and a power cut can ruin the data.
// Each setting is PostgreSQL's, as name=value.
func StartDisposable(ctx context.Context, dataDir string, settings ...string) (*Server, error) {
	return start(ctx, dataDir, append([]string{
		"fsync=off", "full_page_writes=off", "max_connections=500", "shared_buffers=64MB",
	}, settings...))
}

func start(ctx context.Context, dataDir string, settings []string) (*Server, error) {
	folder, err := lockFolder(dataDir)
	if err != nil {
		return nil, err
	}
	cluster, err := folder.openOrCreate(ctx, settings)
	if err != nil {
		return nil, errors.Join(err, folder.unlock())
	}
	postgres, err := cluster.run(ctx)
	if err != nil {
		return nil, errors.Join(err, cluster.close(), folder.unlock())
	}

	life, end := context.WithCancel(context.WithoutCancel(ctx))
	ended := make(chan error, 1)
	go func() { ended <- supervise(life, cluster, postgres) }()
	return &Server{
		url:         cluster.url(databaseName),
		clusterPath: cluster.path,
		stop: sync.OnceValue(func() error {
			end()
			return errors.Join(<-ended, cluster.close(), folder.unlock())
		}),
	}, nil
}

// URL is the database's address, for lib/pq.
func (s *Server) URL() string { return s.url }

// PID is the id of PostgreSQL's main process, or zero once that has shut down.
func (s *Server) PID() int { return readPIDFile(s.clusterPath).process }

// Stop ends open sessions, shuts PostgreSQL down cleanly and frees the folder. It may be called again.
func (s *Server) Stop() error { return s.stop() }

// supervise keeps PostgreSQL running until ctx ends, then stops it.
func supervise(ctx context.Context, cluster *cluster, postgres *process) error {
	for {
		select {
		case <-ctx.Done():
			return postgres.stop()
		case <-postgres.done:
		}
		if postgres.err == nil {
			return nil // Shut down on purpose, as a service manager does to all of a service's processes.
		}
		for err := postgres.err; err != nil; postgres, err = cluster.run(ctx) {
			slog.ErrorContext(ctx, "the private database is down; starting it again", "error", err)
			select {
			case <-ctx.Done():
				return nil
			case <-time.After(restartPause):
			}
		}
	}
}

// Attach returns the URL of the database that another process is running in dataDir, or ErrNotRunning.
func Attach(dataDir string) (string, error) {
	folder, err := folderAt(dataDir)
	if err != nil {
		return "", err
	}
	socketDir, err := findSocket(folder.clusterPath())
	if err != nil {
		return "", fmt.Errorf("%s: %w", folder.path, err)
	}
	return socketURL(socketDir, databaseName), nil
}

// Visit does some work with the database in dataDir, which it starts for that long if nobody is running it.
// It never creates one.
func Visit(ctx context.Context, dataDir string, work func(url string) error) error {
	folder, err := folderAt(dataDir)
	if err != nil {
		return err
	}
	if major, err := folder.major(); err != nil {
		return err
	} else if major == 0 {
		return fmt.Errorf("%s: %w", folder.path, ErrNoDatabase)
	}
	url, err := Attach(dataDir)
	if err == nil {
		return work(url)
	} else if !errors.Is(err, ErrNotRunning) {
		return err
	}
	server, err := Start(ctx, dataDir)
	if err != nil {
		return err
	}
	return errors.Join(work(server.URL()), server.Stop())
}
