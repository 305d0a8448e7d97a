package main

import (
	"io"
	"log/slog"
	"time"
	"unicode/utf8"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/limit"
	"github.com/spacekeeper/spacekeeper/community"
	"github.com/spacekeeper/spacekeeper/db"
	"github.com/spacekeeper/spacekeeper/server"
)

type serveSettings struct {
	listen, metricsListen string
	location              location
	adminToken            string
	demo                  bool
	logFormat             string
	logLevel              slog.Level

	database  db.Config
	community community.Config
	server    server.Config

	flags *pflag.FlagSet
	// ranges check the numbers once they are set.
	ranges []func() error
}

func addServeFlags(cmd *cobra.Command) *serveSettings {
	f := cmd.Flags()
	f.SortFlags = false
	s := &serveSettings{
		flags:     f,
		database:  db.Config{MaxConnections: db.DefaultMaxConnections, StatementTimeout: db.DefaultStatementTimeout},
		community: community.Config{CacheSize: community.DefaultCacheSize},
		server:    server.DefaultConfig(),
	}
	f.StringVar(&s.listen, "listen", "127.0.0.1:8080", "the `address` to serve on")
	f.BoolVar(&s.demo, "demo", false, "load the example community into an empty database, and print a link to it")
	f.StringVar(&s.adminToken, "admin-token", "", "the first `token` of the user admin; prefer SPACEKEEPER_ADMIN_TOKEN")

	s.location.addFlags(cmd)
	s.number(&s.database.MaxConnections, "database-connections", 2, "the most transactions at once")
	f.BoolVar(&s.database.Unprepared, "database-unprepared", false, "keep no state in a session, as a connection pooler needs")
	s.number(&s.community.CacheSize, "cache-size", 1, "how many users, how many groups and how many spaces to keep in memory")

	web := &s.server
	f.StringVar(&web.TLSCert, "tls-cert", "", "a PEM `file` with the certificate chain, to serve HTTPS")
	f.StringVar(&web.TLSKey, "tls-key", "", "a PEM `file` with the certificate's key")
	f.StringSliceVar(&web.AllowedOrigins, "allowed-origins", nil, "the `origins` of other sites whose pages may call the API")
	f.StringSliceVar(&web.TrustedProxies, "trusted-proxies", nil, "the `networks` whose X-Forwarded-For header is believed")
	s.duration(&web.DrainDelay, "drain-delay", 0, "how long to fail /readyz, still serving, before stopping")
	s.duration(&web.DrainTimeout, "drain-timeout", 0, "how long to wait for running requests when stopping")
	f.StringVar(&s.metricsListen, "metrics-listen", "", "a second `address` that serves /metrics without a token")
	f.TextVar(&s.logLevel, "log-level", slog.LevelInfo, "the least `level` to log: debug, info, warn or error")
	f.StringVar(&s.logFormat, "log-format", "text", "the log's `format`: text or json")

	s.addSignInFlags(&web.SignIn)
	s.addLimitFlags(&web.Limits)
	return s
}

func (s *serveSettings) addSignInFlags(in *server.SignIn) {
	f := s.flags
	f.StringVar(&in.Issuer, "oidc-issuer", "", "accept the JWTs of the OpenID Connect provider at this `URL`")
	f.StringVar(&in.Audience, "oidc-audience", "", "the `audience` that they must name")
	f.StringVar(&in.UsernameClaim, "oidc-username-claim", in.UsernameClaim, "the `claim` that names the user at first sign-in")
	f.BoolVar(&in.CreateUsers, "oidc-create-users", false, "create a user at their first sign-in")
	f.StringVar(&in.GroupsClaim, "oidc-groups-claim", "", "take the user's groups from this `claim`")
	f.StringVar(&in.GroupPrefix, "oidc-group-prefix", "", "let that claim manage only the groups whose names have this `prefix`")
	s.duration(&in.KeyLifetime, "oidc-key-refresh", time.Second, "how often to fetch the provider's keys anew")
}

func (s *serveSettings) addLimitFlags(l *server.Limits) {
	s.number(&l.BodyBytes, "max-body-bytes", 1, "the size of a request or a WebSocket message")
	s.number(&l.FileBodyBytes, "max-file-body-bytes", 1, "the size of a request from a caller who may apply files")
	s.number(&l.Query.Values, "max-json-values", 1, "the JSON values in a request")
	s.number(&l.Query.Tokens, "max-query-tokens", 1, "the names, values and punctuation marks in a query")
	s.number(&l.Query.Depth, "max-query-depth", 1, "how deep fields, fragments or values may nest")
	s.number(&l.Query.Width, "max-query-width", 1, "the different fields asked of one object")
	s.number(&l.Query.Repeats, "max-query-repeats", 1, "how often one object may be asked for the same field")
	s.number(&l.Query.Expansion, "max-query-expansion", 1, "the parts of a query with its fragments written out")
	s.number(&l.Query.Cost, "max-query-cost", 1, "the fields that an answer could have if every page were full")
	s.number(&l.Fields, "max-answer-fields", 1, "the fields that an answer really has")
	s.number(&l.AnonymousFields, "max-anonymous-answer-fields", 1, "the same for a caller without a token")
	s.number(&l.Query.Errors, "max-errors", 1, "the errors that an answer spells out")
	s.number(&l.Subscriptions, "max-subscriptions", 1, "the subscriptions of one caller, and the operations on one WebSocket")
	s.number(&l.AnonymousRate, "anonymous-rate", 0, "requests a second without a token, for each address; 0 is no limit")
	s.number(&l.FailedSignInRate, "failed-sign-in-rate", 0, "failed sign-ins a second, for each address; 0 is no limit")
	s.duration(&l.RequestTimeout, "request-timeout", time.Millisecond, "the time to receive a request, and again to run it")
	s.duration(&l.FileTimeout, "file-timeout", time.Millisecond, "the same for a request that applies a file")
	s.duration(&s.database.StatementTimeout, "statement-timeout", time.Millisecond, "the time for one SQL statement")
	s.duration(&l.WriteTimeout, "write-timeout", time.Millisecond, "the time for a client to accept an answer or an event")
}

// number adds a flag whose default is what value holds.
func (s *serveSettings) number(value *int, name string, least int, usage string) {
	s.flags.IntVar(value, name, *value, usage)
	s.ranges = append(s.ranges, atLeast(value, name, least))
}

func (s *serveSettings) duration(value *time.Duration, name string, least time.Duration, usage string) {
	s.flags.DurationVar(value, name, *value, usage)
	s.ranges = append(s.ranges, atLeast(value, name, least))
}

func atLeast[N int | time.Duration](value *N, name string, least N) func() error {
	return func() error {
		if *value < least {
			return fault.New(fault.BadInput, "--%s is %v, and must be at least %v", name, *value, least)
		}
		return nil
	}
}

// complete checks the settings, and opens the log.
func (s *serveSettings) complete(log io.Writer) error {
	for _, check := range s.ranges {
		if err := check(); err != nil {
			return err
		}
	}
	if s.adminToken != "" && utf8.RuneCountInString(s.adminToken) < limit.TokenLength {
		return fault.New(fault.BadInput, "SPACEKEEPER_ADMIN_TOKEN must have %d characters or more", limit.TokenLength)
	}
	if err := s.server.Validate(); err != nil {
		return fault.New(fault.BadInput, "%v", err)
	}
	switch options := (&slog.HandlerOptions{Level: s.logLevel}); s.logFormat {
	case "text":
		s.server.Log = slog.New(slog.NewTextHandler(log, options))
	case "json":
		s.server.Log = slog.New(slog.NewJSONHandler(log, options))
	default:
		return fault.New(fault.BadInput, "--log-format is %s, and must be text or json", fault.Quote(s.logFormat))
	}
	return nil
}
