package facts

import (
	"context"
	"slices"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/limit"
	"github.com/spacekeeper/spacekeeper/db"
)

func userLookups(user *access.User) []db.Lookup {
	lookups := []db.Lookup{{ID: int64(user.ID)}, {Key: user.Key}}
	for _, token := range user.Tokens {
		lookups = append(lookups, db.Lookup{TokenHash: token.Hash})
	}
	for _, identity := range user.Identities {
		lookups = append(lookups, db.Lookup{Issuer: identity.Issuer, Subject: identity.Subject})
	}
	return lookups
}

func groupLookups(group *access.Group) []db.Lookup {
	return []db.Lookup{{ID: int64(group.ID)}, {Key: group.Key}}
}

func spaceLookups(space *access.Space) []db.Lookup {
	return []db.Lookup{{ID: int64(space.ID)}, {Key: space.Key}}
}

// kind is a relation with the cache in front of it.
type kind[V any] struct {
	Relation[db.Lookup, V]
	// cached needs the cache's lock.
	cached func(c *cache, lookup db.Lookup, revision int64) (V, bool)
}

// newKind takes a function that makes an object's value, given a way to get others of its kind.
func newKind[T, V any](
	name string, tableOf func(*cache) *table[T], read func(*db.Tx, context.Context, []db.Lookup) ([]*T, error),
	value func(object *T, others *table[T], revision int64) (V, bool),
) *kind[V] {
	find := func(t *table[T], lookup db.Lookup, revision int64) (none V, ok bool) {
		if object := t.find(lookup, revision); object != nil {
			return value(object, t, revision)
		}
		return none, false
	}
	fetch := func(ctx context.Context, v *View, tx *db.Tx, wanted []db.Lookup) (map[db.Lookup]V, error) {
		objects, err := read(tx, ctx, wanted)
		if err != nil {
			return nil, err
		}
		v.cache.fill(v.Revision, func() { tableOf(v.cache).put(objects, v.Number, v.cache.capacity) })
		fetched := newTable(tableOf(v.cache).lookups)
		fetched.put(objects, v.Number, len(objects))
		found := make(map[db.Lookup]V, len(wanted))
		for _, lookup := range wanted {
			found[lookup], _ = find(&fetched, lookup, v.Number)
		}
		return found, nil
	}
	return &kind[V]{Relation[db.Lookup, V]{name, fetch}, func(c *cache, lookup db.Lookup, revision int64) (V, bool) {
		return find(tableOf(c), lookup, revision)
	}}
}

var (
	users  = newKind("users", func(c *cache) *table[access.User] { return &c.users }, (*db.Tx).Users, itself)
	groups = newKind("groups", func(c *cache) *table[access.Group] { return &c.groups }, (*db.Tx).Groups, itself)
	spaces = newKind("spaces", func(c *cache) *table[access.Space] { return &c.spaces }, (*db.Tx).Spaces, lineageOf)
)

func itself[T any](object *T, _ *table[T], _ int64) (*T, bool) { return object, true }

func lineageOf(space *access.Space, others *table[access.Space], revision int64) (access.Lineage, bool) {
	upwards := append(make([]*access.Space, 0, limit.Depth+1), space)
	for space.ID != access.RootSpace {
		if space = others.get(int64(space.ParentID), revision); space == nil {
			return nil, false
		}
		upwards = append(upwards, space)
	}
	lineage := make(access.Lineage, len(upwards))
	copy(lineage, upwards)
	slices.Reverse(lineage)
	return lineage, true
}

func (k *kind[V]) one(ctx context.Context, v *View, lookup db.Lookup) (V, error) {
	v.cache.mu.RLock()
	value, ok := k.cached(v.cache, lookup, v.Number)
	v.cache.mu.RUnlock()
	if ok {
		return value, nil
	}
	return k.Load(ctx, v, lookup)
}

func (k *kind[V]) many(ctx context.Context, v *View, count int, lookup func(int) db.Lookup) ([]V, error) {
	values := make([]V, count)
	var missing []db.Lookup
	var places []int
	v.cache.mu.RLock()
	for i := range values {
		var ok bool
		if values[i], ok = k.cached(v.cache, lookup(i), v.Number); !ok {
			missing, places = append(missing, lookup(i)), append(places, i)
		}
	}
	v.cache.mu.RUnlock()
	if len(missing) == 0 {
		return values, nil
	}
	loaded, err := k.LoadAll(ctx, v, missing)
	if err != nil {
		return nil, err
	}
	for i, value := range loaded {
		values[places[i]] = value
	}
	return values, nil
}

func byID[ID ~int64](ids []ID) func(int) db.Lookup {
	return func(i int) db.Lookup { return db.Lookup{ID: int64(ids[i])} }
}

func inOrder(lookups []db.Lookup) func(int) db.Lookup {
	return func(i int) db.Lookup { return lookups[i] }
}

// expecting keeps a page's guess from fetching far more than the page could show.
func expecting[ID ~int64](ids func() []ID) func() []db.Lookup {
	return func() []db.Lookup {
		all := ids()
		lookups := make([]db.Lookup, min(len(all), 10*limit.Page))
		for i := range lookups {
			lookups[i] = db.Lookup{ID: int64(all[i])}
		}
		return lookups
	}
}

// User is nil if there is none.
func (v *View) User(ctx context.Context, lookup db.Lookup) (*access.User, error) {
	return users.one(ctx, v, lookup)
}

// Group is nil if there is none.
func (v *View) Group(ctx context.Context, lookup db.Lookup) (*access.Group, error) {
	return groups.one(ctx, v, lookup)
}

// Lineage is nil if there is no such space.
func (v *View) Lineage(ctx context.Context, lookup db.Lookup) (access.Lineage, error) {
	return spaces.one(ctx, v, lookup)
}

// Users is User for many ids.
func (v *View) Users(ctx context.Context, ids []access.UserID) ([]*access.User, error) {
	return users.many(ctx, v, len(ids), byID(ids))
}

// Groups is Group for many ids.
func (v *View) Groups(ctx context.Context, ids []access.GroupID) ([]*access.Group, error) {
	return groups.many(ctx, v, len(ids), byID(ids))
}

// Lineages is Lineage for many ids.
func (v *View) Lineages(ctx context.Context, ids []access.SpaceID) ([]access.Lineage, error) {
	return spaces.many(ctx, v, len(ids), byID(ids))
}

// FindUsers is User for many lookups.
func (v *View) FindUsers(ctx context.Context, lookups []db.Lookup) ([]*access.User, error) {
	return users.many(ctx, v, len(lookups), inOrder(lookups))
}

// FindGroups is Group for many lookups.
func (v *View) FindGroups(ctx context.Context, lookups []db.Lookup) ([]*access.Group, error) {
	return groups.many(ctx, v, len(lookups), inOrder(lookups))
}

// FindLineages is Lineage for many lookups.
func (v *View) FindLineages(ctx context.Context, lookups []db.Lookup) ([]access.Lineage, error) {
	return spaces.many(ctx, v, len(lookups), inOrder(lookups))
}

// ExpectUsers is Relation.Expect for users.
func (v *View) ExpectUsers(ids func() []access.UserID) { users.Expect(v, expecting(ids)) }

// ExpectGroups is Relation.Expect for groups.
func (v *View) ExpectGroups(ids func() []access.GroupID) { groups.Expect(v, expecting(ids)) }

// ExpectSpaces is Relation.Expect for spaces.
func (v *View) ExpectSpaces(ids func() []access.SpaceID) { spaces.Expect(v, expecting(ids)) }
