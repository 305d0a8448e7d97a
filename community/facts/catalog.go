package facts

import (
	"cmp"
	"context"
	"slices"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/db"
)

// Catalog lists users, groups or spaces, sorted by key.
type Catalog[ID ~int64] []db.Listing[ID]

func (c Catalog[ID]) search(key names.Key) (int, bool) {
	return slices.BinarySearchFunc(c, key, func(l db.Listing[ID], key names.Key) int { return cmp.Compare(l.Key, key) })
}

// Find gives the id that has the key.
func (c Catalog[ID]) Find(key names.Key) (ID, bool) {
	at, found := c.search(key)
	if !found {
		return 0, false
	}
	return c[at].ID, true
}

// After is the part whose keys are greater.
func (c Catalog[ID]) After(key names.Key) Catalog[ID] {
	at, found := c.search(key)
	if found {
		at++
	}
	return c[at:]
}

// Beneath is the part of a catalog of spaces that lies under one of them.
func (c Catalog[ID]) Beneath(top names.Key) Catalog[ID] {
	prefix := top.Beneath()
	c = c.After(prefix)
	end, _ := c.search(prefix[:len(prefix)-1] + "0") // The character after the slash.
	return c[:end]
}

// Within is Beneath with the top space itself.
func (c Catalog[ID]) Within(top names.Key) Catalog[ID] {
	at, found := c.search(top)
	if !found {
		return nil
	}
	return slices.Concat(c[at:at+1], c.Beneath(top))
}

// IDs lists the ids in the order of their keys.
func (c Catalog[ID]) IDs() []ID {
	ids := make([]ID, len(c))
	for i, listing := range c {
		ids[i] = listing.ID
	}
	return ids
}

// Scan loads the catalog's objects portion by portion, and hands them to visit until it returns false.
// The portions grow, so that an early stop is cheap and a long scan takes few statements.
func Scan[ID ~int64, V any](ctx context.Context, c Catalog[ID], load func(context.Context, []ID) ([]V, error), visit func(V) bool) error {
	const smallest, largest = 256, 4096
	for size := smallest; len(c) > 0; size = min(size*4, largest) {
		portion := c[:min(size, len(c))]
		c = c[len(portion):]
		values, err := load(ctx, portion.IDs())
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		for _, value := range values {
			if !visit(value) {
				return nil
			}
		}
	}
	return nil
}

// All loads every object of a catalog.
func All[ID ~int64, V any](ctx context.Context, catalog func(context.Context) (Catalog[ID], error), load func(context.Context, []ID) ([]V, error)) ([]V, error) {
	c, err := catalog(ctx)
	if err != nil {
		return nil, err
	}
	all := make([]V, 0, len(c))
	err = Scan(ctx, c, load, func(value V) bool { all = append(all, value); return true })
	return all, err
}

func catalogOf[ID ~int64](ctx context.Context, v *View, once *Once[Catalog[ID]], cached *entry[Catalog[ID]], read func(*db.Tx, context.Context) ([]db.Listing[ID], error)) (Catalog[ID], error) {
	return once.Get(func() (Catalog[ID], error) {
		return whole(ctx, v, cached,
			func(tx *db.Tx, ctx context.Context) (Catalog[ID], error) { return read(tx, ctx) },
			func(c Catalog[ID]) bool { return len(c) <= v.cache.capacity })
	})
}

// UserCatalog lists all users.
func (v *View) UserCatalog(ctx context.Context) (Catalog[access.UserID], error) {
	return catalogOf(ctx, v, &v.userCatalog, &v.cache.userCatalog, (*db.Tx).UserCatalog)
}

// GroupCatalog lists all groups.
func (v *View) GroupCatalog(ctx context.Context) (Catalog[access.GroupID], error) {
	return catalogOf(ctx, v, &v.groupCatalog, &v.cache.groupCatalog, (*db.Tx).GroupCatalog)
}

// SpaceCatalog lists all spaces.
func (v *View) SpaceCatalog(ctx context.Context) (Catalog[access.SpaceID], error) {
	return catalogOf(ctx, v, &v.spaceCatalog, &v.cache.spaceCatalog, (*db.Tx).SpaceCatalog)
}
