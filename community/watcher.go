package community

import (
	"sync"
	"time"

	"github.com/spacekeeper/spacekeeper/db"
)

// pollInterval bounds the delay when a notification is lost, and how long a quiet stream outlives its token.
const pollInterval = time.Second

// watcher tells a server's streams when a feed may have grown.
type watcher struct {
	start   sync.Once
	mu      sync.Mutex
	signals map[db.Feed]chan struct{}
}

func newWatcher() *watcher { return &watcher{signals: map[db.Feed]chan struct{}{}} }

// signal is closed at the next sign of growth.
func (w *watcher) signal(feed db.Feed) <-chan struct{} {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.signals[feed] == nil {
		w.signals[feed] = make(chan struct{})
	}
	return w.signals[feed]
}

func (w *watcher) wake(feed db.Feed) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if signal := w.signals[feed]; signal != nil {
		close(signal)
		delete(w.signals, feed)
	}
}

func (w *watcher) awaited() bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	return len(w.signals) > 0
}

// watch begins at the first subscription.
func (s *Service) watch() {
	s.watcher.start.Do(func() {
		s.background.Go(func() { s.db.Listen(s.life, s.watcher.wake) })
		s.background.Go(s.pollFeeds)
	})
}

func (s *Service) pollFeeds() {
	ends := map[db.Feed]int64{}
	for {
		select {
		case <-s.life.Done():
			return
		case <-time.After(pollInterval):
		}
		if !s.watcher.awaited() {
			continue
		}
		tx, err := s.db.Snapshot(s.life)
		if err != nil {
			continue
		}
		for _, feed := range db.Feeds {
			if end, err := tx.FeedEnd(s.life, feed); err == nil && end != ends[feed] {
				ends[feed] = end
				s.watcher.wake(feed)
			}
		}
		tx.Close()
	}
}
