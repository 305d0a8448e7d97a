package server

import (
	"cmp"
	"context"
	"errors"
	"io"
	"net/http"
	"time"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/server/metrics"
)

const probeTimeout = 3 * time.Second

func (s *Server) serveReadiness(w http.ResponseWriter) {
	w.Header().Set("Cache-Control", "no-store")
	switch {
	case s.draining.Load():
		http.Error(w, "the server is stopping", http.StatusServiceUnavailable)
	case !s.databaseAnswers():
		http.Error(w, "the database does not answer", http.StatusServiceUnavailable)
	default:
		_, _ = io.WriteString(w, "ok\n")
	}
}

// databaseAnswers shares one probe among all who ask at once, since anybody may.
func (s *Server) databaseAnswers() bool {
	probe := s.probes.DoChan("", func() (any, error) {
		ctx, cancel := context.WithTimeout(context.Background(), probeTimeout)
		defer cancel()
		return nil, s.database.Ping(ctx)
	})
	select {
	case result := <-probe:
		if result.Err != nil {
			s.outageLog.Do(func() { s.log.Warn("not ready", "error", cmp.Or(errors.Unwrap(result.Err), result.Err)) })
		}
		return result.Err == nil
	case <-time.After(probeTimeout):
		s.probes.Forget("") // The driver can wait much longer on a host that has vanished.
		return false
	}
}

// serveMetrics is for ADMIN and INSPECTOR.
func (s *Server) serveMetrics(w http.ResponseWriter, r *http.Request) {
	c := s.newClient(w, r)
	call, err := c.authenticate(r.Context())
	switch {
	case err != nil:
		c.refuse(w, plainJSON, err)
	case !call.Caller().SignedIn():
		c.refuse(w, plainJSON, fault.New(fault.Unauthenticated, "the metrics need a token of an ADMIN or an INSPECTOR"))
	case !call.Caller().ReadsEverything():
		c.refuse(w, plainJSON, fault.New(fault.Forbidden, "the metrics are for the roles ADMIN and INSPECTOR"))
	default:
		s.writeMetrics(w, r)
	}
}

func (s *Server) writeMetrics(w http.ResponseWriter, r *http.Request) {
	s.limitWriting(w)
	s.metrics.Handler(func(ctx context.Context) (metrics.Queue, error) {
		stats, err := s.service.ModerationStats(ctx)
		return metrics.Queue{Pending: stats.Pending, Orphans: stats.Orphans, Oldest: stats.OldestAge}, err
	}).ServeHTTP(w, r)
}
