package server

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/vektah/gqlparser/v2/ast"
)

// heartbeat keeps proxies from closing a quiet stream, and finds clients that have vanished.
const heartbeat = 12 * time.Second

// events is a response in the "distinct connections" mode of the graphql-sse protocol.
type events struct {
	client *client
	mu     sync.Mutex
	w      http.ResponseWriter
}

func (c *client) serveEvents(w http.ResponseWriter, o *operation) {
	ctx, cancel := context.WithCancel(c.request.Context())
	defer cancel()
	if o.kind() != ast.Subscription {
		c.sendOneEvent(w, o.run(ctx))
		return
	}
	// The headers go out only after this, so whatever happens once the client has them is delivered.
	deliver, err := o.subscribe(ctx)
	if err != nil {
		c.sendOneEvent(w, c.failure(err))
		return
	}
	stream := c.openEvents(w)
	var beating sync.WaitGroup
	beating.Go(func() {
		defer cancel()
		beat(ctx, func() error { return stream.write([]byte(":\n\n")) })
	})
	deliver(stream.next)
	cancel()
	beating.Wait()
	stream.complete()
}

func (c *client) sendOneEvent(w http.ResponseWriter, a answer) {
	stream := c.openEvents(w)
	if stream.next(a) == nil {
		stream.complete()
	}
}

func (c *client) openEvents(w http.ResponseWriter) *events {
	describe(w, eventStream).Set("X-Accel-Buffering", "no")
	stream := &events{client: c, w: w}
	_ = stream.write([]byte(":\n\n")) // If this fails, so does the next.
	return stream
}

func (e *events) next(a answer) error {
	// In JSON a raw line break is only ever white space, and here it would end the event.
	text := slices.DeleteFunc(a.json(), func(b byte) bool { return b == '\n' || b == '\r' })
	return e.write(slices.Concat([]byte("event: next\ndata: "), text, []byte("\n\n")))
}

func (e *events) complete() { _ = e.write([]byte("event: complete\ndata:\n\n")) }

func (e *events) write(text []byte) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	control := http.NewResponseController(e.w)
	e.client.limitWriting(e.w)
	_, err := e.w.Write(text) //nolint:gosec // JSON, in a type that no browser renders.
	// HTTP/2 ends a stream at its deadline even if nothing is being written.
	return errors.Join(err, control.Flush(), control.SetWriteDeadline(time.Time{}))
}

// beat calls pulse at each heartbeat, until that fails or ctx ends.
func beat(ctx context.Context, pulse func() error) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(heartbeat):
			if pulse() != nil {
				return
			}
		}
	}
}
