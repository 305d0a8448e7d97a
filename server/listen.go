package server

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"time"
)

const (
	headerTimeout = 10 * time.Second
	idleTimeout   = 2 * time.Minute
	// headerBytes has room for a JWT with many groups, and for a query in a URL.
	headerBytes = 128 << 10
)

// Serve answers on the listener until ctx ends, and then drains. The metrics listener may be nil; it asks for no token.
// A server serves once.
func (s *Server) Serve(ctx context.Context, listener, metricsListener net.Listener) error {
	// Requests outlive ctx, until the drain has run out of time.
	requests, abandon := context.WithCancelCause(context.WithoutCancel(ctx))
	defer abandon(errStopping)
	failed := make(chan error, 2)

	api := s.httpServer(requests, s)
	defer api.Close()
	go func() {
		if api.TLSConfig = s.tls; s.tls != nil {
			failed <- api.ServeTLS(listener, "", "")
		} else {
			failed <- api.Serve(listener)
		}
	}()
	if metricsListener != nil {
		routes := http.NewServeMux()
		routes.HandleFunc("GET /metrics", s.writeMetrics)
		private := s.httpServer(requests, routes)
		defer private.Close()
		go func() { failed <- private.Serve(metricsListener) }()
	}

	select {
	case err := <-failed:
		s.stop()
		return err
	case <-ctx.Done():
		s.drain(requests, api)
		return nil
	}
}

func (s *Server) httpServer(base context.Context, handler http.Handler) *http.Server {
	return &http.Server{
		Handler:           handler,
		BaseContext:       func(net.Listener) context.Context { return base },
		ReadHeaderTimeout: headerTimeout,
		ReadTimeout:       s.config.Limits.RequestTimeout,
		IdleTimeout:       idleTimeout,
		MaxHeaderBytes:    headerBytes,
		ErrorLog:          slog.NewLogLogger(s.log.Handler(), slog.LevelWarn),
	}
}

func (s *Server) drain(ctx context.Context, api *http.Server) {
	s.log.InfoContext(ctx, "draining")
	s.draining.Store(true)
	time.Sleep(s.config.DrainDelay)
	s.stop()

	ctx, cancel := context.WithTimeout(ctx, s.config.DrainTimeout)
	defer cancel()
	drained := make(chan struct{})
	go func() {
		if api.Shutdown(ctx) == nil {
			s.sockets.Wait()
			close(drained)
		}
	}()
	select {
	case <-drained:
	case <-ctx.Done():
		s.log.WarnContext(ctx, "requests were still running at the end of the drain, and are cut off")
	}
}

func loadTLS(certFile, keyFile string) (*tls.Config, error) {
	if certFile == "" && keyFile == "" {
		return nil, nil
	}
	if certFile == "" || keyFile == "" {
		return nil, errors.New("TLS needs both a certificate and its key")
	}
	certificate, err := tls.LoadX509KeyPair(certFile, keyFile)
	if err != nil {
		return nil, fmt.Errorf("cannot load the TLS certificate: %w", err)
	}
	return &tls.Config{Certificates: []tls.Certificate{certificate}, MinVersion: tls.VersionTLS12}, nil
}
