// Package facts fetches what the evaluator needs, through dataloaders, as of one revision.
//
// A cache stands behind the loaders. It has no time-to-live and trusts no notification: every request first
// reads the latest revision, and the cache drops what the changes up to that revision have touched.
package facts

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/spacekeeper/spacekeeper/db"
)

// Store makes views of the community. It is shared by all requests.
type Store struct {
	db       *db.DB
	capacity int
	onBatch  func(loader string, keys int)
	cache    atomic.Pointer[cache]

	// reading is held while the revision is read.
	reading sync.Mutex
	mu      sync.Mutex
	// next is the read that has not begun yet, which new requests may therefore share.
	next *round
}

// NewStore caches up to capacity objects of each kind. onBatch, if set, is told of each fetch.
func NewStore(database *db.DB, capacity int, onBatch func(loader string, keys int)) *Store {
	return &Store{db: database, capacity: capacity, onBatch: onBatch}
}

// Pin is a revision, and the cache that can answer for it, if one can.
type Pin struct {
	db.Head
	cache *cache
}

type round struct {
	done chan struct{}
	pin  Pin
	err  error
}

// Latest gives a revision that was read after this call began. Requests that wait together share one read.
func (s *Store) Latest(ctx context.Context) (Pin, error) {
	s.mu.Lock()
	r := s.next
	if r == nil {
		r = &round{done: make(chan struct{}), err: errAbandoned}
		s.next = r
		s.mu.Unlock()
		s.lead(r)
		return r.pin, r.err
	}
	s.mu.Unlock()
	select {
	case <-r.done:
		return r.pin, r.err
	case <-ctx.Done():
		return Pin{}, ctx.Err()
	}
}

func (s *Store) lead(r *round) {
	defer close(r.done)
	s.reading.Lock()
	defer s.reading.Unlock()
	s.mu.Lock()
	s.next = nil
	s.mu.Unlock()
	// Others depend on this read, so it does not end with its leader's request. The connection has a time limit.
	r.pin, r.err = s.catchUp(context.Background())
}

// catchUp reads the latest revision and brings the cache to it. A cache whose own revision is not in the database's
// history, as after a restore or a failover, is replaced.
func (s *Store) catchUp(ctx context.Context) (Pin, error) {
	head, err := s.db.Head(ctx)
	if err != nil {
		return Pin{}, err
	}
	c := s.cache.Load()
	if c != nil && c.revision() == head.Revision {
		return Pin{head, c}, nil
	}
	var steps []db.Step
	if c != nil {
		if steps, err = s.db.Steps(ctx, c.revision().Number, head.Number); err != nil {
			return Pin{}, err
		}
	}
	if len(steps) > 1 && steps[0].Revision == c.revision() && steps[len(steps)-1].Revision == head.Revision {
		c.advance(steps[1:])
	} else {
		c = newCache(head.Revision, s.capacity)
		s.cache.Store(c)
	}
	return Pin{head, c}, nil
}

// At gives a view that holds no connection until the cache fails it. If the community has changed by then,
// the view turns stale.
func (s *Store) At(pin Pin) *View { return &View{Pin: pin, store: s} }

// Through gives a view of what a transaction saw when it began, which never turns stale. Closing the view ends the
// transaction. Nothing may be read through the view once the transaction has changed the rules.
func (s *Store) Through(ctx context.Context, tx *db.Tx) (*View, error) {
	c := s.cache.Load()
	if !c.knows(tx.Head.Revision) {
		pin, err := s.Latest(ctx)
		if err != nil {
			tx.Close()
			return nil, err
		}
		if c = pin.cache; !c.knows(tx.Head.Revision) {
			c = newCache(tx.Head.Revision, 0)
		}
	}
	return &View{Pin: Pin{tx.Head, c}, store: s, tx: tx}, nil
}
