package facts

import (
	"slices"
	"sync"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/db"
)

// cache holds facts of one history. Each is true from the revision at which it was read up to the cache's latest.
type cache struct {
	mu sync.RWMutex
	// recent is the last revisions of the history, oldest first.
	recent   []db.Revision
	capacity int

	users  table[access.User]
	groups table[access.Group]
	spaces table[access.Space]

	levels       entry[access.Levels]
	nesting      entry[access.Nesting]
	userCatalog  entry[Catalog[access.UserID]]
	groupCatalog entry[Catalog[access.GroupID]]
	spaceCatalog entry[Catalog[access.SpaceID]]
}

func newCache(revision db.Revision, capacity int) *cache {
	return &cache{
		recent: []db.Revision{revision}, capacity: capacity,
		users: newTable(userLookups), groups: newTable(groupLookups), spaces: newTable(spaceLookups),
	}
}

// revision needs the lock, or else must be called by the leader of a round, who alone advances the cache.
func (c *cache) revision() db.Revision { return c.recent[len(c.recent)-1] }

func (c *cache) knows(revision db.Revision) bool {
	if c == nil {
		return false
	}
	c.mu.RLock()
	defer c.mu.RUnlock()
	return c.revision() == revision || slices.Contains(c.recent, revision)
}

func (c *cache) advance(steps []db.Step) {
	const remembered = 100
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, step := range steps {
		touched := step.Touched
		dropAll(&c.users, touched.Users)
		dropAll(&c.groups, touched.Groups)
		dropAll(&c.spaces, touched.Spaces)
		c.levels.dropIf(touched.Levels)
		c.nesting.dropIf(touched.Nesting)
		c.userCatalog.dropIf(touched.UserCatalog)
		c.groupCatalog.dropIf(touched.GroupCatalog)
		c.spaceCatalog.dropIf(touched.SpaceCatalog)
		c.recent = append(c.recent[max(0, len(c.recent)-remembered):], step.Revision)
	}
}

// fill stores facts that were read at a revision, unless the cache has moved on and they may be out of date.
func (c *cache) fill(revision db.Revision, store func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.revision() == revision && c.capacity > 0 {
		store()
	}
}

type entry[T any] struct {
	value T
	// since is the number of the revision at which the value was read.
	since  int64
	filled bool
}

func (e entry[T]) trueAt(revision int64) bool { return e.filled && e.since <= revision }

func (e *entry[T]) dropIf(touched bool) {
	if touched {
		*e = entry[T]{}
	}
}

// table holds objects of one kind by id, and finds them by any of their names.
type table[T any] struct {
	byID    map[int64]entry[*T]
	byName  map[name]int64
	lookups func(*T) []db.Lookup
}

// name is a Lookup other than by id, in less memory.
type name struct {
	kind byte
	text string
}

func nameOf(lookup db.Lookup) name {
	switch {
	case lookup.Key != "":
		return name{'k', string(lookup.Key)}
	case lookup.TokenHash != "":
		return name{'t', lookup.TokenHash}
	}
	return name{'i', lookup.Issuer + "\x00" + lookup.Subject}
}

// newTable takes a function that lists the ways to find an object, its id first.
func newTable[T any](lookups func(*T) []db.Lookup) table[T] {
	return table[T]{byID: map[int64]entry[*T]{}, byName: map[name]int64{}, lookups: lookups}
}

func (t *table[T]) get(id, revision int64) *T {
	if e := t.byID[id]; e.trueAt(revision) {
		return e.value
	}
	return nil
}

func (t *table[T]) find(lookup db.Lookup, revision int64) *T {
	if lookup.ID == 0 {
		lookup.ID = t.byName[nameOf(lookup)]
	}
	return t.get(lookup.ID, revision)
}

// put makes room by dropping whatever the map yields first, which is a random choice.
func (t *table[T]) put(objects []*T, revision int64, capacity int) {
	for _, object := range objects {
		lookups := t.lookups(object)
		id := lookups[0].ID
		if t.byID[id].filled {
			continue
		}
		if len(t.byID) >= capacity {
			for victim := range t.byID {
				t.drop(victim)
				break
			}
		}
		t.byID[id] = entry[*T]{object, revision, true}
		for _, lookup := range lookups[1:] {
			t.byName[nameOf(lookup)] = id
		}
	}
}

func (t *table[T]) drop(id int64) {
	if e := t.byID[id]; e.filled {
		for _, lookup := range t.lookups(e.value)[1:] {
			delete(t.byName, nameOf(lookup))
		}
		delete(t.byID, id)
	}
}

func dropAll[T any, ID ~int64](t *table[T], ids []ID) {
	for _, id := range ids {
		t.drop(int64(id))
	}
}
