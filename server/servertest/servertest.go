// Package servertest starts real servers on real databases, for tests. The package's TestMain must call dbtest.Main.
//
//	s := servertest.Start(t, servertest.Options{})
//	s.Admin().Must(`mutation { createUser(input: {username: "editor"}) { revision } }`, nil)
//	s.As(s.TokenFor("editor")).Do(`{ viewer { username } }`, nil)
package servertest

import (
	"bytes"
	"context"
	"log/slog"
	"net"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/spacekeeper/spacekeeper/community"
	"github.com/spacekeeper/spacekeeper/community/demo"
	"github.com/spacekeeper/spacekeeper/db"
	"github.com/spacekeeper/spacekeeper/db/dbtest"
	"github.com/spacekeeper/spacekeeper/server"
	"github.com/spacekeeper/spacekeeper/server/metrics"
)

// AdminToken is the token of the user admin.
const AdminToken = "admin-token-for-tests-0123456789abcdef"

// Options say how a server differs from one with the default settings on an empty database.
type Options struct {
	// DatabaseURL is for sharing another server's database.
	DatabaseURL string
	// Demo loads the example community.
	Demo bool
	// CacheSize is that of community.Config.
	CacheSize int
	// Configure changes the settings.
	Configure func(*server.Config)
}

// Server runs on loopback until the test ends.
type Server struct {
	// URL has no path. MetricsURL is the same for the listener that asks for no token.
	URL, MetricsURL string
	DatabaseURL     string
	// Stop drains the server, and returns when that is done. It may be called again.
	Stop func()
	// Statements counts the SQL statements so far. Reading the metrics would add some of its own.
	Statements atomic.Int64

	tb  testing.TB
	log logBuffer
}

// Start returns once the server answers. If the test fails, the server's log is shown.
func Start(tb testing.TB, options Options) *Server {
	tb.Helper()
	s := &Server{tb: tb, DatabaseURL: options.DatabaseURL}
	if s.DatabaseURL == "" {
		s.DatabaseURL = dbtest.URL(tb)
	}
	config := server.DefaultConfig()
	config.Log, config.Metrics = slog.New(slog.NewTextHandler(&s.log, nil)), metrics.New()
	if options.Configure != nil {
		options.Configure(&config)
	}

	database, err := db.Open(tb.Context(), db.Config{URL: s.DatabaseURL, OnStatement: func(took time.Duration) {
		s.Statements.Add(1)
		config.Metrics.Statement(took)
	}})
	s.check(err)
	tb.Cleanup(func() { s.check(database.Close()) })
	service := community.New(database, community.Config{CacheSize: options.CacheSize, OnBatch: config.Metrics.Batch})
	tb.Cleanup(func() { service.Close() })
	_, err = service.Bootstrap(tb.Context(), AdminToken)
	s.check(err)
	if options.Demo {
		_, err = demo.Load(tb.Context(), service)
		s.check(err)
	}
	api, err := server.New(service, database, config)
	s.check(err)

	listener, metricsListener := s.listen(), s.listen()
	s.URL, s.MetricsURL = "http://"+listener.Addr().String(), "http://"+metricsListener.Addr().String()
	if config.TLSCert != "" {
		s.URL = "https://" + listener.Addr().String()
	}
	ctx, cancel := context.WithCancel(context.Background())
	ended := make(chan error)
	go func() { ended <- api.Serve(ctx, listener, metricsListener) }()
	s.Stop = sync.OnceFunc(func() {
		cancel()
		if err := <-ended; err != nil {
			tb.Errorf("servertest: %v", err)
		}
	})
	tb.Cleanup(func() {
		s.Stop()
		if log := s.Log(); tb.Failed() {
			tb.Logf("the end of the server's log:\n%s", log[max(0, len(log)-4000):])
		}
	})
	return s
}

func (s *Server) listen() net.Listener {
	listener, err := new(net.ListenConfig).Listen(s.tb.Context(), "tcp", "127.0.0.1:0")
	s.check(err)
	return listener
}

func (s *Server) check(err error) {
	s.tb.Helper()
	if err != nil {
		s.tb.Fatalf("servertest: %v", err)
	}
}

// Log is what the server has logged so far.
func (s *Server) Log() string {
	s.log.mu.Lock()
	defer s.log.mu.Unlock()
	return s.log.text.String()
}

type logBuffer struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (l *logBuffer) Write(line []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(line)
}
