package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"

	"github.com/spf13/cobra"

	"github.com/spacekeeper/spacekeeper/community"
	"github.com/spacekeeper/spacekeeper/community/demo"
	"github.com/spacekeeper/spacekeeper/db"
	"github.com/spacekeeper/spacekeeper/server"
	"github.com/spacekeeper/spacekeeper/server/metrics"
)

func newServeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Run the server",
		Long: `Serves the API at /graphql and GraphiQL at /. Without --database-url it runs a private PostgreSQL in --data-dir.

An empty database gets the user admin. Its token is SPACEKEEPER_ADMIN_TOKEN if that is set, or else random and
printed once. SIGTERM or Ctrl-C lets running requests finish, and then stops.`,
		Example: `  spacekeeper serve --demo
  spacekeeper serve --listen :8080 --database-url postgres://spacekeeper@db.example.com/spacekeeper`,
		Args:              arguments(0, 0),
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	settings := addServeFlags(cmd)
	return interruptible(cmd, func(ctx context.Context, _ []string) error {
		if err := settings.complete(cmd.ErrOrStderr()); err != nil {
			return err
		}
		slog.SetDefault(settings.server.Log)
		err := serve(ctx, settings, newPrinter(cmd.OutOrStdout()))
		if errors.Is(err, context.Canceled) && ctx.Err() != nil {
			return nil // Told to stop while it was starting.
		}
		return err
	})
}

func serve(ctx context.Context, s *serveSettings, out *printer) (err error) {
	// The ports come first, so that a taken one stops the start before anything is created.
	listener, err := listen(ctx, "--listen", s.listen)
	if err != nil {
		return err
	}
	defer listener.Close()
	var metricsListener net.Listener
	if s.metricsListen != "" {
		if metricsListener, err = listen(ctx, "--metrics-listen", s.metricsListen); err != nil {
			return err
		}
		defer metricsListener.Close()
		slog.InfoContext(ctx, "serving metrics", "address", metricsListener.Addr().String())
	}

	url, stop, err := s.location.start(ctx)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, stop()) }()
	counts := metrics.New()
	s.database.URL, s.database.OnStatement, s.community.OnBatch, s.server.Metrics = url, counts.Statement, counts.Batch, counts
	database, err := db.Open(ctx, s.database)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, database.Close()) }()
	service := community.New(database, s.community)
	defer service.Close()
	api, err := server.New(service, database, s.server)
	if err != nil {
		return err
	}
	if err := greet(ctx, s, service, baseURL(listener, s.server.TLSCert != ""), out); err != nil {
		return err
	}

	go func() {
		if err := service.Warm(ctx); err != nil && ctx.Err() == nil {
			slog.WarnContext(ctx, "the cache starts cold", "error", withCause(err))
		}
	}()
	slog.InfoContext(ctx, "serving", "address", listener.Addr().String(), "version", release())
	return api.Serve(ctx, listener, metricsListener)
}

// greet sets up an empty database, and says how to get in. Secrets go to standard output, never to the log.
func greet(ctx context.Context, s *serveSettings, service *community.Service, url string, out *printer) error {
	secret, err := service.Bootstrap(ctx, s.adminToken)
	if err != nil {
		return err
	}
	if secret != "" {
		out.line(plain, "The token of the user admin, shown only this once: %s", secret)
	}
	if s.demo {
		token, err := demo.Load(ctx, service)
		if err != nil {
			return err
		}
		out.line(bold, "Open the demo, signed in: %s/#token=%s", url, token)
	}
	out.line(plain, "Spacekeeper is listening on %s", url)
	return out.err
}

func listen(ctx context.Context, flag, address string) (net.Listener, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%w; choose another address with %s", err, flag)
	}
	return listener, nil
}

// baseURL is an address that a browser on this machine can open.
func baseURL(listener net.Listener, secure bool) string {
	host, port, _ := net.SplitHostPort(listener.Addr().String())
	if net.ParseIP(host).IsUnspecified() {
		host = "127.0.0.1"
	}
	if secure {
		return "https://" + net.JoinHostPort(host, port)
	}
	return "http://" + net.JoinHostPort(host, port)
}
