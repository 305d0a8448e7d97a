package facts

import (
	"context"
	"sync"
	"time"

	"github.com/graph-gophers/dataloader/v7"

	"github.com/spacekeeper/spacekeeper/db"
)

// batchWait is how long a batch waits for more keys. On an idle server any timer costs about this much.
const batchWait = time.Millisecond

// Relation is something that is fetched in batches, and remembered for as long as a view lasts.
type Relation[K comparable, V any] struct {
	name  string
	fetch func(context.Context, *View, *db.Tx, []K) (map[K]V, error)
}

type relation interface{ isRelation() }

func (*Relation[K, V]) isRelation() {}

// NewRelation takes a name for metrics, and a read that leaves out the keys that have nothing.
func NewRelation[K comparable, V any](name string, read func(*db.Tx, context.Context, []K) (map[K]V, error)) *Relation[K, V] {
	return &Relation[K, V]{name, func(ctx context.Context, _ *View, tx *db.Tx, keys []K) (map[K]V, error) { return read(tx, ctx, keys) }}
}

// loader is a relation's state in one view.
type loader[K comparable, V any] struct {
	mu       sync.Mutex
	thunks   map[K]dataloader.Thunk[V]
	expected []func() []K
	waiting  *dataloader.Loader[K, V]
}

func (r *Relation[K, V]) in(v *View) *loader[K, V] {
	v.loadersMu.Lock()
	defer v.loadersMu.Unlock()
	if v.loaders == nil {
		v.loaders = map[relation]any{}
	}
	l, ok := v.loaders[r].(*loader[K, V])
	if !ok {
		l = &loader[K, V]{thunks: map[K]dataloader.Thunk[V]{}}
		v.loaders[r] = l
	}
	return l
}

// Expect names the keys that a page's items may ask for. They join the next fetch, if there ever is one, so a
// page costs one statement however its goroutines are scheduled, and none if nothing is asked.
func (r *Relation[K, V]) Expect(v *View, keys func() []K) {
	l := r.in(v)
	l.mu.Lock()
	defer l.mu.Unlock()
	l.expected = append(l.expected, keys)
}

// Load gives the zero value for a key that has nothing.
func (r *Relation[K, V]) Load(ctx context.Context, v *View, key K) (value V, err error) {
	return r.enqueue(ctx, v, []K{key})[0]()
}

// LoadAll is Load for many keys.
func (r *Relation[K, V]) LoadAll(ctx context.Context, v *View, keys []K) (values []V, err error) {
	values = make([]V, len(keys))
	for i, thunk := range r.enqueue(ctx, v, keys) {
		if values[i], err = thunk(); err != nil {
			return nil, err
		}
	}
	return values, nil
}

// LoadNow is LoadAll for keys that make a whole batch. It does not wait for more, so no timer can split them.
func (r *Relation[K, V]) LoadNow(ctx context.Context, v *View, keys []K) ([]V, error) {
	r.Expect(v, func() []K { return keys })
	return r.LoadAll(ctx, v, keys)
}

func (r *Relation[K, V]) enqueue(ctx context.Context, v *View, keys []K) []dataloader.Thunk[V] {
	l := r.in(v)
	l.mu.Lock()
	defer l.mu.Unlock()
	if fresh := l.claim(nil, keys); len(fresh) > 0 {
		complete := len(l.expected) > 0 || !v.fannedOut.Load()
		for _, expected := range l.expected {
			fresh = l.claim(fresh, expected())
		}
		l.expected = nil
		batcher := l.waiting
		if complete {
			batcher = r.newBatcher(v, dataloader.WithBatchCapacity[K, V](len(fresh)), dataloader.WithWait[K, V](time.Minute))
		} else if batcher == nil {
			batcher = r.newBatcher(v, dataloader.WithWait[K, V](batchWait))
			l.waiting = batcher
		}
		for _, key := range fresh {
			l.thunks[key] = batcher.Load(ctx, key)
		}
	}
	thunks := make([]dataloader.Thunk[V], len(keys))
	for i, key := range keys {
		thunks[i] = l.thunks[key]
	}
	return thunks
}

// claim adds to fresh the keys that nobody has asked for yet.
func (l *loader[K, V]) claim(fresh, keys []K) []K {
	for _, key := range keys {
		if _, asked := l.thunks[key]; !asked {
			l.thunks[key] = nil
			fresh = append(fresh, key)
		}
	}
	return fresh
}

func (r *Relation[K, V]) newBatcher(v *View, options ...dataloader.Option[K, V]) *dataloader.Loader[K, V] {
	return dataloader.NewBatchedLoader(func(ctx context.Context, keys []K) []*dataloader.Result[V] {
		if v.store.onBatch != nil {
			v.store.onBatch(r.name, len(keys))
		}
		var found map[K]V
		tx, err := v.Tx(ctx)
		if err == nil {
			found, err = r.fetch(ctx, v, tx, keys)
		}
		results := make([]*dataloader.Result[V], len(keys))
		for i, key := range keys {
			results[i] = &dataloader.Result[V]{Data: found[key], Error: err}
		}
		return results
	}, append(options, dataloader.WithCache[K, V](&dataloader.NoCache[K, V]{}))...)
}
