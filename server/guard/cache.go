package guard

import (
	"math"
	"sync"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

// cache keeps the most recently used values within a number of bytes.
type cache[V any] struct {
	mu      sync.Mutex
	entries *simplelru.LRU[string, weighed[V]]
	used    int
	room    int
}

type weighed[V any] struct {
	value V
	bytes int
}

func newCache[V any](room int) *cache[V] {
	entries, _ := simplelru.NewLRU[string, weighed[V]](math.MaxInt, nil) // Fails only for a size below 1.
	return &cache[V]{entries: entries, room: room}
}

func (c *cache[V]) get(key string) (V, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	entry, ok := c.entries.Get(key)
	return entry.value, ok
}

// add ignores a value so large that it would push out much of the rest.
func (c *cache[V]) add(key string, value V, bytes int) {
	const overhead = 500
	if bytes += overhead; bytes > c.room/4 {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.entries.Contains(key) {
		return
	}
	c.entries.Add(key, weighed[V]{value, bytes})
	for c.used += bytes; c.used > c.room; {
		_, oldest, _ := c.entries.RemoveOldest()
		c.used -= oldest.bytes
	}
}
