package facts

import (
	"context"
	"slices"
)

// Snapshot gives a view of the latest revision that holds a connection, and so never turns stale.
func (s *Store) Snapshot(ctx context.Context) (*View, error) {
	tx, err := s.db.Snapshot(ctx)
	if err != nil {
		return nil, err
	}
	return s.Through(ctx, tx)
}

// Warm fills the cache with the spaces and users, as far as they fit.
func (s *Store) Warm(ctx context.Context) error {
	if err := warm(ctx, s, (*View).SpaceCatalog, (*View).Lineages); err != nil {
		return err
	}
	return warm(ctx, s, (*View).UserCatalog, (*View).Users)
}

// warm takes a new view for each portion, since only a view of the latest revision fills the cache.
func warm[ID ~int64, V any](ctx context.Context, s *Store, catalog func(*View, context.Context) (Catalog[ID], error), load func(*View, context.Context, []ID) ([]V, error)) error {
	const portion = 1000
	v, err := s.Snapshot(ctx)
	if err != nil {
		return err
	}
	all, err := catalog(v, ctx)
	if v.Close(); err != nil {
		return err
	}
	for listings := range slices.Chunk(all[:min(len(all), s.capacity)], portion) {
		if v, err = s.Snapshot(ctx); err != nil {
			return err
		}
		_, err = load(v, ctx, listings.IDs())
		if v.Close(); err != nil {
			return err
		}
	}
	return nil
}
