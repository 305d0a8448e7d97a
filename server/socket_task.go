package server

import (
	"context"
	"encoding/json"

	"github.com/coder/websocket"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/spacekeeper/spacekeeper/server/guard"
)

// task is one operation on a socket.
type task struct {
	id     string
	cancel context.CancelFunc
}

// start opens a subscription before the next message is read, so it misses nothing that a later message causes.
func (s *socket) start(ctx context.Context, m message) (websocket.StatusCode, string) {
	const longestID = 200
	s.mu.Lock()
	taken, running := s.active[m.ID] != nil, s.running
	s.mu.Unlock()
	switch {
	case !s.ready:
		return closeNotReady, "send connection_init first"
	case m.ID == "" || len(m.ID) > longestID || m.Payload == nil:
		return closeBadMessage, "subscribe needs a short id and a payload"
	case taken:
		return closeDuplicateID, "an operation with this id is still running"
	case running >= s.config.Limits.Subscriptions:
		s.end(ctx, m.ID, s.failure(tooMany("this socket has %d operations running, which is the limit", running)))
		return 0, ""
	}

	ctx, cancel := context.WithCancel(ctx)
	t := &task{id: m.ID, cancel: cancel}
	s.mu.Lock()
	s.active[t.id] = t
	s.running++
	s.mu.Unlock()

	var deliver func(send func(answer) error)
	if err := survive(ctx, func() (err error) { deliver, err = s.open(ctx, m.Payload); return err }); err != nil {
		s.finish(ctx, t, s.failure(err))
		return 0, ""
	}
	go s.run(ctx, t, deliver)
	return 0, ""
}

func (s *socket) open(ctx context.Context, payload json.RawMessage) (func(send func(answer) error), error) {
	if s.stopping.Err() != nil {
		return nil, errStopping
	}
	call, err := s.authenticate(ctx)
	if err != nil {
		return nil, err
	}
	var request guard.Request
	if err := s.decode("the payload", payload, &request); err != nil {
		return nil, err
	}
	o, err := s.prepare(call, &request)
	if err != nil {
		return nil, err
	}
	if o.kind() == ast.Subscription {
		return o.subscribe(ctx)
	}
	return func(send func(answer) error) { _ = send(o.run(ctx)) }, nil
}

func (s *socket) run(ctx context.Context, t *task, deliver func(send func(answer) error)) {
	var failure answer
	err := survive(ctx, func() error {
		deliver(func(a answer) error {
			if a.data == nil || ctx.Err() != nil {
				failure = a
				return ctx.Err()
			}
			return s.send(ctx, message{ID: t.id, Type: "next", Payload: a.json()})
		})
		return nil
	})
	if err != nil {
		failure = s.failure(err)
	}
	s.finish(ctx, t, failure)
}

// survive makes a panic an error. net/http does that for a request, but not for the goroutines of a socket.
func survive(ctx context.Context, work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = recovered(ctx, cause)
		}
	}()
	return work()
}

// finish frees the id before it tells the client, who may use it again at once.
func (s *socket) finish(ctx context.Context, t *task, failure answer) {
	s.mu.Lock()
	wanted := s.active[t.id] == t
	if wanted {
		delete(s.active, t.id)
	}
	s.mu.Unlock()
	if wanted {
		s.end(ctx, t.id, failure)
	}
	t.cancel()
	s.mu.Lock()
	s.running--
	s.mu.Unlock()
	s.idle.Broadcast()
}

// end tells the client that an operation is over, with its errors if it has any.
func (s *socket) end(ctx context.Context, id string, failure answer) {
	last := message{ID: id, Type: "complete"}
	if len(failure.errors) > 0 {
		last.Type = "error"
		last.Payload, _ = json.Marshal(failure.errors) // Nothing but strings and numbers.
	}
	_ = s.send(ctx, last)
}

// cancel ends an operation that the client no longer wants.
func (s *socket) cancel(id string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if t := s.active[id]; t != nil {
		delete(s.active, id)
		t.cancel()
	}
}

func (s *socket) awaitIdle() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for s.running > 0 {
		s.idle.Wait()
	}
}
