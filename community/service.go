// Package community holds the operations: who may, then the transaction, then the audit entry.
//
// A Call is one authenticated operation. It reads through a Session, which sees one state, and changes the rules
// through a draft.
package community

import (
	"cmp"
	"context"
	"sync"

	"github.com/spacekeeper/spacekeeper/community/facts"
	"github.com/spacekeeper/spacekeeper/db"
)

// Config tunes a Service.
type Config struct {
	// CacheSize is how many users, how many groups and how many spaces are kept in memory.
	CacheSize int
	// OnBatch is told of each fetch by a dataloader.
	OnBatch func(loader string, keys int)
}

// DefaultCacheSize is used when Config gives none.
const DefaultCacheSize = 200_000

// Service is the community in one database.
type Service struct {
	db      *db.DB
	store   *facts.Store
	watcher *watcher

	// life ends at Close, which then waits for the background work.
	life       context.Context //nolint:containedctx // It is the service's own, not a request's.
	stop       context.CancelFunc
	background sync.WaitGroup
}

// New reads nothing yet.
func New(database *db.DB, config Config) *Service {
	s := &Service{db: database, store: facts.NewStore(database, cmp.Or(config.CacheSize, DefaultCacheSize), config.OnBatch)}
	s.life, s.stop = context.WithCancel(context.Background())
	s.watcher = newWatcher()
	return s
}

// Close ends the background work. The database stays open.
func (s *Service) Close() {
	s.stop()
	s.background.Wait()
}

// Warm fills the cache. Answers are the same without it, and slower at first.
func (s *Service) Warm(ctx context.Context) error { return s.store.Warm(ctx) }
