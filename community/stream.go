package community

import (
	"context"
	"time"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/db"
)

// Stream follows a feed for one caller. It reads an item only when asked for it, so a slow reader holds nothing up,
// and what they may see is judged at the time of delivery.
type Stream[T any] struct {
	call  *Call
	feed  db.Feed
	after int64
	// repeating says that the last item did not reach the caller, because the database went away.
	repeating bool
	// read gives the first item after a number, and its own number, or zero if there is none.
	read func(ctx context.Context, s *Session, after int64) (T, int64, error)
}

// EventStream follows the moderation events that the caller may see.
func (c *Call) EventStream(ctx context.Context, after *string) (*Stream[*db.Event], error) {
	return newStream(ctx, c, db.ModerationFeed, eventOrder, after, func(ctx context.Context, s *Session, after int64) (*db.Event, int64, error) {
		events, err := s.events(ctx, after, 1)
		if len(events) == 0 {
			return nil, 0, err
		}
		return events[0], int64(events[0].ID), err
	})
}

// AuditStream follows the audit entries that the caller may read.
func (c *Call) AuditStream(ctx context.Context, filter *AuditFilter, after *string) (*Stream[*db.AuditEntry], error) {
	return newStream(ctx, c, db.AuditFeed, auditOrder, after, func(ctx context.Context, s *Session, after int64) (*db.AuditEntry, int64, error) {
		query, err := s.auditQuery(ctx, valueOr(filter, AuditFilter{}))
		if err != nil {
			return nil, 0, err
		}
		entries, err := s.auditEntries(ctx, query, after, false, 1)
		if len(entries) == 0 {
			return nil, 0, err
		}
		return entries[0], int64(entries[0].ID), err
	})
}

// newStream starts from now if there is no cursor.
func newStream[T any](ctx context.Context, c *Call, feed db.Feed, order *order[T], cursor *string, read func(context.Context, *Session, int64) (T, int64, error)) (*Stream[T], error) {
	after, err := order.decodeNumber(cursor)
	if err != nil {
		return nil, err
	}
	session, tx, err := c.begin(ctx, (*db.DB).Snapshot)
	if err != nil {
		return nil, err
	}
	defer session.Close()
	end, err := tx.FeedEnd(ctx, feed)
	if err != nil {
		return nil, err
	}
	if cursor == nil {
		after = end
	}
	// This finds nothing, but refuses a caller or a filter at once.
	if _, _, err := read(ctx, session, end); err != nil {
		return nil, err
	}
	c.service.watch()
	return &Stream[T]{call: c, feed: feed, after: after, read: read}, nil
}

// Next waits for an item, through outages of the database, and fails once the caller's credentials or rights do.
// The session is the state in which the item was found, and must be closed.
func (s *Stream[T]) Next(ctx context.Context) (item T, session *Session, err error) {
	if s.repeating {
		s.repeating = false
		if err := s.await(ctx, nil); err != nil {
			return item, nil, err
		}
	}
	for {
		grown := s.call.service.watcher.signal(s.feed)
		item, session, err = s.poll(ctx)
		if session != nil {
			return item, session, nil
		}
		if fault.CodeOf(err) == fault.Unavailable {
			grown, err = nil, nil
		}
		if err == nil {
			err = s.await(ctx, grown)
		}
		if err != nil {
			return item, nil, err
		}
	}
}

// Repeat takes back the item that Next just gave, which could not be delivered whole for want of the database.
func (s *Stream[T]) Repeat() { s.after, s.repeating = s.after-1, true }

// poll gives no session if there is no item.
func (s *Stream[T]) poll(ctx context.Context) (none T, _ *Session, _ error) {
	session, tx, err := s.call.begin(ctx, (*db.DB).Snapshot)
	if err != nil {
		return none, nil, err
	}
	item, number, err := s.read(ctx, session, s.after)
	if err == nil && number != 0 {
		s.after = number
		return item, session, nil
	}
	defer session.Close()
	if err == nil { // What lies between is not for this caller, and need not be searched again.
		number, err = tx.FeedEnd(ctx, s.feed)
		s.after = max(s.after, number)
	}
	return none, nil, err
}

// await checks the credentials while the feed is quiet. With no signal, it waits until the database answers again.
func (s *Stream[T]) await(ctx context.Context, grown <-chan struct{}) error {
	for {
		select {
		case <-grown:
			return nil
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pollInterval):
		}
		switch _, err := s.call.service.call(ctx, s.call.credentials); {
		case fault.CodeOf(err) == fault.Unavailable:
		case err != nil || grown == nil:
			return err
		}
	}
}
