package facts

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/db"
)

var (
	errStale     = fault.New(fault.Unavailable, "the community changed while this was being read; try again")
	errClosed    = errors.New("a fact was asked for after its request had ended")
	errAbandoned = errors.New("the read of the revision was abandoned")
)

// View is the community at one revision, for one request. It may be used from many goroutines.
type View struct {
	Pin
	store *Store
	stale atomic.Bool
	// fannedOut is set once many goroutines are at work, which makes it worth waiting for a batch to fill.
	fannedOut atomic.Bool

	txMu  sync.Mutex
	tx    *db.Tx
	txErr error

	loadersMu sync.Mutex
	loaders   map[relation]any

	rules        Once[*access.Rules]
	userCatalog  Once[Catalog[access.UserID]]
	groupCatalog Once[Catalog[access.GroupID]]
	spaceCatalog Once[Catalog[access.SpaceID]]
}

// Tx gives a transaction that sees the view's revision.
func (v *View) Tx(ctx context.Context) (*db.Tx, error) {
	v.txMu.Lock()
	defer v.txMu.Unlock()
	if v.tx == nil && v.txErr == nil {
		if v.tx, v.txErr = v.store.db.Snapshot(ctx); v.txErr == nil && v.tx.Head.Revision != v.Revision {
			v.stale.Store(true)
			v.tx.Close()
			v.tx, v.txErr = nil, errStale
		}
	}
	return v.tx, v.txErr
}

// Stale reports that a fact could not be had for this revision any more, so the work must begin again with Through.
func (v *View) Stale() bool { return v.stale.Load() }

// FanOut says that facts will now be asked for from many goroutines.
func (v *View) FanOut() { v.fannedOut.Store(true) }

// Close gives back the view's connection, if it has one.
func (v *View) Close() {
	v.txMu.Lock()
	defer v.txMu.Unlock()
	if v.tx != nil {
		v.tx.Close()
	}
	v.tx, v.txErr = nil, errClosed
}

// Once is a value that is worked out at most once for a request.
type Once[T any] struct {
	once  sync.Once
	value T
	err   error
}

// Get calls compute the first time only.
func (o *Once[T]) Get(compute func() (T, error)) (T, error) {
	o.once.Do(func() {
		o.err = errAbandoned // Stays if compute panics.
		o.value, o.err = compute()
	})
	return o.value, o.err
}

// whole gives a fact that is cached in one piece, if keep allows that.
func whole[T any](ctx context.Context, v *View, cached *entry[T], read func(*db.Tx, context.Context) (T, error), keep func(T) bool) (value T, err error) {
	v.cache.mu.RLock()
	e := *cached
	v.cache.mu.RUnlock()
	if e.trueAt(v.Number) {
		return e.value, nil
	}
	tx, err := v.Tx(ctx)
	if err != nil {
		return value, err
	}
	if value, err = read(tx, ctx); err == nil && keep(value) {
		v.cache.fill(v.Revision, func() { *cached = entry[T]{value, v.Number, true} })
	}
	return value, err
}

func always[T any](T) bool { return true }

// Rules gives the levels, the nesting of groups and the time.
func (v *View) Rules(ctx context.Context) (*access.Rules, error) {
	return v.rules.Get(func() (*access.Rules, error) {
		levels, err := whole(ctx, v, &v.cache.levels, (*db.Tx).Levels, always)
		if err != nil {
			return nil, err
		}
		nesting, err := whole(ctx, v, &v.cache.nesting, (*db.Tx).Nesting, always)
		return &access.Rules{Levels: levels, Nesting: nesting, Now: v.Now}, err
	})
}

// World reads the whole community.
func (v *View) World(ctx context.Context) (world *access.World, err error) {
	world = &access.World{}
	if world.Rules, err = v.Rules(ctx); err != nil {
		return nil, err
	}
	if world.Users, err = All(ctx, v.UserCatalog, v.Users); err != nil {
		return nil, err
	}
	world.Spaces, err = All(ctx, v.SpaceCatalog, v.Lineages)
	return world, err
}
