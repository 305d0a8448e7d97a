package resolvers

import (
	"context"
	"slices"
	"sync"

	"github.com/99designs/gqlgen/graphql"

	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/community"
)

// scope is what the resolvers of one operation share.
type scope struct {
	call *community.Call

	mu sync.Mutex
	// session is the query's, or that of the mutation's payload or the event being resolved.
	session *community.Session
	failure error
	// pull waits for a subscription's next event, and hands it to gqlgen.
	pull func(context.Context) error
	// repeat makes pull give its last event again.
	repeat func()
	// expect tells a session that is opened for the present payload what will be asked of it.
	expect func(*community.Session)
}

type scopeKey struct{}

// WithCall says on whose behalf one operation runs.
func WithCall(ctx context.Context, call *community.Call) context.Context {
	return context.WithValue(ctx, scopeKey{}, &scope{call: call})
}

// scopeOf panics without WithCall, which denies everything.
func scopeOf(ctx context.Context) *scope { return ctx.Value(scopeKey{}).(*scope) }

// open starts a session if there is none, as when a payload asks for more than its mutation has at hand.
func (s *scope) open(ctx context.Context) (*community.Session, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.session == nil && s.failure == nil {
		if s.session, s.failure = s.call.Snapshot(ctx); s.failure == nil && s.expect != nil {
			s.expect(s.session)
		}
	}
	return s.session, s.failure
}

// replace closes the session that was in use.
func (s *scope) replace(session *community.Session) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.session != nil {
		s.session.Close()
	}
	s.session, s.failure, s.expect = session, nil, nil
}

func read[T any](ctx context.Context, ask func(*community.Session) (T, error)) (none T, err error) {
	session, err := scopeOf(ctx).open(ctx)
	if err != nil {
		return none, err
	}
	return ask(session)
}

// writer ends the previous payload's session, so that an operation never holds two connections.
func writer(ctx context.Context) *community.Call {
	s := scopeOf(ctx)
	s.replace(nil)
	return s.call
}

func wantsComparison(ctx context.Context) bool {
	return slices.ContainsFunc(graphql.CollectAllFields(ctx), func(field string) bool { return field == "impact" || field == "warnings" })
}

// made looks up what a mutation has made, with the rights that the caller has afterwards. A dry run has no id.
func made[T any](ctx context.Context, id *names.Ref, find func(*community.Session, context.Context, names.Ref) (*T, error)) (*T, error) {
	if id == nil {
		return nil, nil
	}
	return read(ctx, func(s *community.Session) (*T, error) { return find(s, ctx, *id) })
}

// follow feeds a subscription one event at a time, each when the transport is ready for it.
func follow[T any](ctx context.Context, stream *community.Stream[T]) <-chan T {
	s, events := scopeOf(ctx), make(chan T, 1)
	if stream != nil {
		s.repeat = stream.Repeat
		s.pull = func(ctx context.Context) error {
			event, session, err := stream.Next(ctx)
			if err == nil {
				s.replace(session)
				events <- event
			}
			return err
		}
	}
	return events
}

func page(first *int32, after *string) community.Page {
	return community.Page{First: first, After: after}
}

// present makes a value null if it comes with an error.
func present[T any](value T, err error) (*T, error) {
	if err != nil {
		return nil, err
	}
	return &value, nil
}
