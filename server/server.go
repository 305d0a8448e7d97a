// Package server is Spacekeeper's HTTP face: routes, identity, limits and the GraphQL transports.
package server

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/99designs/gqlgen/graphql/executor"
	"github.com/rs/cors"
	"golang.org/x/sync/singleflight"
	"golang.org/x/time/rate"

	"github.com/spacekeeper/spacekeeper/community"
	"github.com/spacekeeper/spacekeeper/db"
	"github.com/spacekeeper/spacekeeper/resolvers"
	"github.com/spacekeeper/spacekeeper/server/graphiql"
	"github.com/spacekeeper/spacekeeper/server/guard"
	"github.com/spacekeeper/spacekeeper/server/metrics"
	"github.com/spacekeeper/spacekeeper/server/oidc"
	"github.com/spacekeeper/spacekeeper/server/throttle"
)

// Server answers HTTP requests from one community. It keeps no state that matters.
type Server struct {
	parts
	config   Config
	service  *community.Service
	database *db.DB
	log      *slog.Logger
	metrics  *metrics.Metrics

	guard         *guard.Guard
	executor      *executor.Executor
	api, page     http.Handler
	anonymous     *throttle.Rate
	signIns       *throttle.SignIns
	subscriptions *throttle.Slots
	probes        singleflight.Group
	outageLog     rate.Sometimes

	// draining fails /readyz. Then stopping ends the streams, and sockets waits for the connections that net/http gave up.
	draining atomic.Bool
	stopping context.Context
	stop     context.CancelFunc
	sockets  sync.WaitGroup
}

// parts are what is built from the settings that can be wrong. Each is nil if it is not in use.
type parts struct {
	origins  *cors.Cors
	proxies  throttle.Proxies
	tls      *tls.Config
	verifier *oidc.Verifier
}

// Validate reports the settings that New would refuse, so that a program can stop before it opens a database.
func (c Config) Validate() error {
	_, err := c.parts()
	return err
}

func (c Config) parts() (p parts, _ error) {
	var errs [4]error
	p.origins, errs[0] = allowOrigins(c.AllowedOrigins)
	p.proxies, errs[1] = throttle.ParseProxies(c.TrustedProxies)
	p.tls, errs[2] = loadTLS(c.TLSCert, c.TLSKey)
	p.verifier, errs[3] = c.SignIn.verifier()
	return p, errors.Join(errs[:]...)
}

// New prepares a server. The caller still owns the service and the database.
func New(service *community.Service, database *db.DB, config Config) (*Server, error) {
	parts, err := config.parts()
	if err != nil {
		return nil, err
	}
	schema := resolvers.NewSchema()
	s := &Server{
		parts:         parts,
		config:        config,
		service:       service,
		database:      database,
		log:           cmp.Or(config.Log, slog.Default()),
		metrics:       cmp.Or(config.Metrics, metrics.New()),
		guard:         guard.New(schema.Schema(), config.Limits.Query),
		executor:      newExecutor(schema),
		page:          graphiql.Handler(),
		anonymous:     throttle.NewRate(config.Limits.AnonymousRate),
		signIns:       throttle.NewSignIns(config.Limits.FailedSignInRate),
		subscriptions: throttle.NewSlots(config.Limits.Subscriptions),
		outageLog:     rate.Sometimes{Interval: time.Second},
	}
	s.stopping, s.stop = context.WithCancel(context.Background())
	s.api = http.HandlerFunc(s.serveGraphQL)
	if s.origins != nil {
		s.api = s.origins.Handler(s.api)
	}
	return s, nil
}

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	switch r.URL.Path {
	case "/healthz":
		_, _ = io.WriteString(w, "ok\n")
	case "/graphql":
		s.api.ServeHTTP(w, r)
	case "/readyz":
		s.serveReadiness(w)
	case "/metrics":
		s.serveMetrics(w, r)
	default:
		s.limitWriting(w)
		s.page.ServeHTTP(w, r)
	}
}

// limitWriting keeps a client that does not read from holding a connection and an answer for ever.
func (s *Server) limitWriting(w http.ResponseWriter) {
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(s.config.Limits.WriteTimeout))
}
