package community

import (
	"context"
	"slices"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/community/facts"
)

// Space is a space that the caller sees, with those above it, which they may not.
type Space struct {
	*access.Space
	Lineage access.Lineage
}

func spaceAt(lineage access.Lineage) *Space { return &Space{lineage.Space(), lineage} }

func idOfSpace(space *Space) access.SpaceID { return space.ID }

var spaceOrder = &order[*Space]{name: "space", key: func(space *Space) string { return string(space.Key) }, expect: expectOfSpaces}

func expectOfSpaces(s *Session, spaces []*Space) {
	s.view.ExpectGroups(func() []access.GroupID {
		return distinct(flatMapped(spaces, func(space *Space) []access.GroupID {
			groups, _ := s.rules.Mentioned(space.Lineage, access.All)
			return groups
		}))
	})
	s.view.ExpectUsers(func() []access.UserID {
		return flatMapped(spaces, func(space *Space) []access.UserID {
			return mapped(space.Overrides, func(override *access.Override) access.UserID { return override.UserID })
		})
	})
	members.Expect(s.view, func() []access.GroupID {
		return s.withSubgroups(flatMapped(spaces, func(space *Space) []access.GroupID {
			groups, _ := s.rules.Mentioned(space.Lineage, access.ModerateBit)
			return groups
		}))
	})
	s.shown.spaces.add(spaces)
	s.pendingCounts().Expect(s.view, func() []access.SpaceID { return mapped(spaces, idOfSpace) })
}

// visible is nil for a space that is missing or hidden.
func (s *Session) visible(lineage access.Lineage) *Space {
	if len(lineage) == 0 || !s.sees(lineage) {
		return nil
	}
	return spaceAt(lineage)
}

// Space is nil unless the caller holds a permission there or reads everything.
func (s *Session) Space(ctx context.Context, ref names.Ref) (*Space, error) {
	lookup, err := lookupOf(names.Space, ref)
	if err != nil {
		return nil, err
	}
	lineage, err := s.view.Lineage(ctx, lookup)
	return s.visible(lineage), err
}

// SpaceByID is Space for a space's number.
func (s *Session) SpaceByID(ctx context.Context, id access.SpaceID) (*Space, error) {
	lineage, err := s.view.Lineage(ctx, byID(id))
	return s.visible(lineage), err
}

// Parent is nil for the root, and if it is hidden.
func (s *Session) Parent(space *Space) *Space { return s.visible(space.Lineage.Above()) }

// Chain lists the visible spaces whose rules apply, nearest first.
func (s *Session) Chain(space *Space) []*Space {
	var chain []*Space
	for lineage, left := space.Lineage, len(space.Lineage.Chain()); left > 0; lineage, left = lineage.Above(), left-1 {
		if link := s.visible(lineage); link != nil {
			chain = append(chain, link)
		}
	}
	return chain
}

// Spaces lists those that the caller sees.
func (s *Session) Spaces(ctx context.Context, search *string, within *names.Ref, page Page) (*SpaceConnection, error) {
	matches, err := searchFor(search)
	if err != nil {
		return nil, err
	}
	catalog, err := s.catalogWithin(ctx, within)
	if err != nil {
		return nil, err
	}
	return s.spacesWhere(ctx, catalog, page, func(lineage access.Lineage) bool {
		return search == nil || matches(string(lineage.Space().Path), lineage.Space().Name)
	})
}

// catalogWithin lists a visible space and all beneath it, or else every space.
func (s *Session) catalogWithin(ctx context.Context, within *names.Ref) (facts.Catalog[access.SpaceID], error) {
	catalog, err := s.view.SpaceCatalog(ctx)
	if err != nil || within == nil {
		return catalog, err
	}
	top, err := s.needSpace(ctx, *within)
	if err != nil {
		return nil, err
	}
	return catalog.Within(top.Key), nil
}

// spacesWhere pages the visible spaces that keep accepts.
func (s *Session) spacesWhere(ctx context.Context, catalog facts.Catalog[access.SpaceID], page Page, keep func(access.Lineage) bool) (*SpaceConnection, error) {
	lineages := scanCatalog(catalog, s.view.Lineages, func(lineage access.Lineage) bool { return keep(lineage) && s.sees(lineage) })
	return spaceOrder.scan(ctx, s, page, func(ctx context.Context, after string, visit func(*Space) bool) error {
		return lineages(ctx, after, func(lineage access.Lineage) bool { return visit(spaceAt(lineage)) })
	})
}

// Children lists the visible spaces directly beneath.
func (s *Session) Children(ctx context.Context, space *Space, page Page) (*SpaceConnection, error) {
	catalog, err := s.view.SpaceCatalog(ctx)
	if err != nil {
		return nil, err
	}
	var children facts.Catalog[access.SpaceID]
	for _, listing := range catalog.Beneath(space.Key) {
		if names.Path(listing.Key).Parent() == names.Path(space.Key) {
			children = append(children, listing)
		}
	}
	return s.spacesWhere(ctx, children, page, func(access.Lineage) bool { return true })
}

// Inheritors lists the visible spaces beneath whose chain reaches this one.
func (s *Session) Inheritors(ctx context.Context, space *Space, page Page) (*SpaceConnection, error) {
	catalog, err := s.view.SpaceCatalog(ctx)
	if err != nil {
		return nil, err
	}
	return s.spacesWhere(ctx, catalog.Beneath(space.Key), page, func(lineage access.Lineage) bool {
		return slices.ContainsFunc(lineage.Chain(), func(link *access.Space) bool { return link.ID == space.ID })
	})
}

// subtree lists a space and all beneath it, hidden or not, parents first.
func (s *Session) subtree(ctx context.Context, space *Space) ([]access.Lineage, error) {
	return facts.All(ctx, func(ctx context.Context) (facts.Catalog[access.SpaceID], error) {
		catalog, err := s.view.SpaceCatalog(ctx)
		return catalog.Within(space.Key), err
	}, s.view.Lineages)
}

// scope lists a space, and if asked the visible ones beneath it.
func (s *Session) scope(ctx context.Context, space *Space, includeSubspaces bool) ([]access.SpaceID, error) {
	if !includeSubspaces {
		return []access.SpaceID{space.ID}, nil
	}
	subtree, err := s.subtree(ctx, space)
	var ids []access.SpaceID
	for _, lineage := range subtree {
		if s.sees(lineage) {
			ids = append(ids, lineage.Space().ID)
		}
	}
	return ids, err
}
