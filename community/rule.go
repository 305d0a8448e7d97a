package community

import (
	"context"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/community/facts"
	"github.com/spacekeeper/spacekeeper/db"
)

var (
	spacesGranting   = facts.NewRelation("group_grants", (*db.Tx).SpacesGranting)
	spacesOverriding = facts.NewRelation("user_overrides", (*db.Tx).SpacesOverriding)
	spacesUsing      = facts.NewRelation("level_uses", (*db.Tx).SpacesUsing)
	spacesOfRules    = facts.NewRelation("rules", (*db.Tx).SpacesOfRules)
)

// Grant is a grant that the caller may read.
type Grant struct {
	*access.Grant
	Level    *access.Level
	spaceKey names.Key
}

// Override is an override that the caller may read, with what it gives.
type Override struct {
	*access.Override
	access.Set
	// Level is nil for a one-off set.
	Level    *access.Level
	spaceKey names.Key
}

func (s *Session) grantIn(space *access.Space, grant *access.Grant) *Grant {
	if grant == nil {
		return nil
	}
	return &Grant{grant, s.rules.Levels[grant.LevelID], space.Key}
}

func (s *Session) overrideIn(space *access.Space, override *access.Override) *Override {
	if override == nil {
		return nil
	}
	return &Override{override, s.rules.Levels.Of(override), s.rules.Levels[override.LevelID], space.Key}
}

var grantOrder = &order[*Grant]{
	name: "grant",
	key:  func(grant *Grant) string { return joinKeys(string(grant.spaceKey), numberKey(grant.ID)) },
	expect: func(s *Session, grants []*Grant) {
		s.view.ExpectGroups(func() []access.GroupID { return mapped(grants, func(g *Grant) access.GroupID { return g.GroupID }) })
	},
}

var overrideOrder = &order[*Override]{
	name: "override",
	key:  func(override *Override) string { return joinKeys(string(override.spaceKey), numberKey(override.ID)) },
	expect: func(s *Session, overrides []*Override) {
		s.view.ExpectUsers(func() []access.UserID { return mapped(overrides, func(o *Override) access.UserID { return o.UserID }) })
	},
}

func (s *Session) grantsIn(spaces []access.Lineage, keep func(*access.Grant) bool) (grants []*Grant) {
	for _, lineage := range spaces {
		for _, grant := range lineage.Space().Grants {
			if keep(grant) && s.readsRules(lineage) {
				grants = append(grants, s.grantIn(lineage.Space(), grant))
			}
		}
	}
	return grants
}

func (s *Session) overridesIn(spaces []access.Lineage, keep func(*access.Override) bool) (overrides []*Override) {
	for _, lineage := range spaces {
		for _, override := range lineage.Space().Overrides {
			if keep(override) && s.readsRules(lineage) {
				overrides = append(overrides, s.overrideIn(lineage.Space(), override))
			}
		}
	}
	return overrides
}

// Grants is for those who read the space's rules.
func (s *Session) Grants(space *Space, page Page) (*GrantConnection, error) {
	if err := s.requireRules(space.Lineage, "read the grants of"); err != nil {
		return nil, err
	}
	return grantOrder.slice(s, page, mapped(space.Grants, func(grant *access.Grant) *Grant { return s.grantIn(space.Space, grant) }))
}

// Overrides is for those who read the space's rules.
func (s *Session) Overrides(space *Space, page Page) (*OverrideConnection, error) {
	if err := s.requireRules(space.Lineage, "read the overrides of"); err != nil {
		return nil, err
	}
	return overrideOrder.slice(s, page, mapped(space.Overrides, func(override *access.Override) *Override { return s.overrideIn(space.Space, override) }))
}

// spacesBy loads the spaces that a relation lists for a key.
func spacesBy[K comparable](ctx context.Context, s *Session, relation *facts.Relation[K, []access.SpaceID], key K) ([]access.Lineage, error) {
	ids, err := relation.Load(ctx, s.view, key)
	if err != nil {
		return nil, err
	}
	return s.view.Lineages(ctx, ids)
}

// rulesBy pages the rules that pick finds in the spaces that a relation lists.
func rulesBy[K comparable, T any](
	ctx context.Context, s *Session, relation *facts.Relation[K, []access.SpaceID], key K, order *order[T], page Page, pick func([]access.Lineage) []T,
) (*Connection[T], error) {
	if err := s.requireSomeRules(ctx, "list "+order.name+"s"); err != nil {
		return nil, err
	}
	spaces, err := spacesBy(ctx, s, relation, key)
	if err != nil {
		return nil, err
	}
	return order.slice(s, page, pick(spaces))
}

// GrantsTo lists a group's grants in the spaces whose rules the caller reads.
func (s *Session) GrantsTo(ctx context.Context, group *access.Group, page Page) (*GrantConnection, error) {
	return rulesBy(ctx, s, spacesGranting, group.ID, grantOrder, page, func(spaces []access.Lineage) []*Grant {
		return s.grantsIn(spaces, func(grant *access.Grant) bool { return grant.GroupID == group.ID })
	})
}

// GrantsOf lists a level's grants in the spaces whose rules the caller reads.
func (s *Session) GrantsOf(ctx context.Context, level *access.Level, page Page) (*GrantConnection, error) {
	return rulesBy(ctx, s, spacesUsing, level.ID, grantOrder, page, func(spaces []access.Lineage) []*Grant {
		return s.grantsIn(spaces, func(grant *access.Grant) bool { return grant.LevelID == level.ID })
	})
}

// OverridesFor lists a user's overrides in the spaces whose rules the caller reads.
func (s *Session) OverridesFor(ctx context.Context, user *access.User, page Page) (*OverrideConnection, error) {
	return rulesBy(ctx, s, spacesOverriding, user.ID, overrideOrder, page, func(spaces []access.Lineage) []*Override {
		return s.overridesIn(spaces, func(override *access.Override) bool { return override.UserID == user.ID })
	})
}

// OverridesOf lists a level's overrides in the spaces whose rules the caller reads.
func (s *Session) OverridesOf(ctx context.Context, level *access.Level, page Page) (*OverrideConnection, error) {
	return rulesBy(ctx, s, spacesUsing, level.ID, overrideOrder, page, func(spaces []access.Lineage) []*Override {
		return s.overridesIn(spaces, func(override *access.Override) bool { return override.LevelID == level.ID })
	})
}

// GroupOfGrant fails only in a payload, if the group has been deleted since the change.
func (s *Session) GroupOfGrant(ctx context.Context, grant *Grant) (*access.Group, error) {
	return s.needGroup(ctx, names.ID(names.Group, grant.GroupID))
}

// UserOfOverride fails only in a payload, if the user has been deleted since the change.
func (s *Session) UserOfOverride(ctx context.Context, override *Override) (*access.User, error) {
	return s.needUser(ctx, names.ID(names.User, override.UserID))
}
