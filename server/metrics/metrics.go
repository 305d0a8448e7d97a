// Package metrics counts what a server does, for Prometheus. No label takes a value that a client chose.
package metrics

import (
	"context"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/spacekeeper/spacekeeper/access/fault"
)

const namespace = "spacekeeper"

// Metrics are those of one server.
type Metrics struct {
	registry      *prometheus.Registry
	operations    *prometheus.HistogramVec
	errors        *prometheus.CounterVec
	statements    prometheus.Histogram
	batches       *prometheus.HistogramVec
	subscriptions prometheus.Gauge
}

// New starts every count at zero.
func New() *Metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	with := promauto.With(registry)
	seconds := []float64{.0001, .00025, .001, .0025, .01, .025, .1, .25, 1, 2.5, 10, 60}
	return &Metrics{
		registry: registry,
		operations: with.NewHistogramVec(prometheus.HistogramOpts{
			Namespace: namespace, Name: "operation_duration_seconds", Buckets: seconds,
			Help: "Time to run a query or mutation, by its first root field.",
		}, []string{"type", "field"}),
		errors: with.NewCounterVec(prometheus.CounterOpts{
			Namespace: namespace, Name: "errors_total", Help: "Errors sent to clients, by code.",
		}, []string{"code"}),
		statements: with.NewHistogram(prometheus.HistogramOpts{
			Namespace: namespace, Name: "sql_duration_seconds", Buckets: seconds, Help: "Time of each SQL statement.",
		}),
		batches: with.NewHistogramVec(prometheus.HistogramOpts{
			Namespace: namespace, Name: "batch_size", Buckets: prometheus.ExponentialBuckets(1, 4, 7),
			Help: "Keys fetched together, by dataloader.",
		}, []string{"loader"}),
		subscriptions: with.NewGauge(prometheus.GaugeOpts{
			Namespace: namespace, Name: "subscriptions", Help: "Subscriptions that are open on this server.",
		}),
	}
}

// Operation records a query or mutation. field must be a name from the schema.
func (m *Metrics) Operation(kind, field string, took time.Duration) {
	m.operations.WithLabelValues(kind, field).Observe(took.Seconds())
}

// Error records an error sent to a client.
func (m *Metrics) Error(code fault.Code) { m.errors.WithLabelValues(string(code)).Inc() }

// Statement records an SQL statement.
func (m *Metrics) Statement(took time.Duration) { m.statements.Observe(took.Seconds()) }

// Batch records one fetch of a dataloader.
func (m *Metrics) Batch(loader string, keys int) {
	m.batches.WithLabelValues(loader).Observe(float64(keys))
}

// Subscriptions records that subscriptions began or, if change is negative, ended.
func (m *Metrics) Subscriptions(change int) { m.subscriptions.Add(float64(change)) }

// Queue is the state of moderation in the whole community.
type Queue struct {
	Pending, Orphans int
	// Oldest is how long the oldest pending request has waited.
	Oldest time.Duration
}

// Handler serves the metrics. It reads the queue for each scrape, and leaves its gauges out if that fails.
func (m *Metrics) Handler(readQueue func(context.Context) (Queue, error)) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		ctx, cancel := context.WithTimeout(r.Context(), 5*time.Second)
		defer cancel()
		scraped := prometheus.NewRegistry()
		set := func(name, help string, value float64) {
			promauto.With(scraped).NewGauge(prometheus.GaugeOpts{Namespace: namespace, Name: name, Help: help}).Set(value)
		}
		up := 0.0
		if queue, err := readQueue(ctx); err == nil {
			up = 1
			set("moderation_pending", "Pending moderation requests.", float64(queue.Pending))
			set("moderation_orphans", "Pending requests that no assignee can decide.", float64(queue.Orphans))
			set("moderation_oldest_seconds", "Age of the oldest pending request.", queue.Oldest.Seconds())
		}
		set("database_up", "1 if the database answered this scrape.", up)
		promhttp.HandlerFor(prometheus.Gatherers{m.registry, scraped}, promhttp.HandlerOpts{}).ServeHTTP(w, r)
	})
}
