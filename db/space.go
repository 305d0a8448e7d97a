package db

import (
	"context"
	"time"

	"github.com/lib/pq"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/names"
)

type spaceRow struct {
	ID          access.SpaceID `json:"id"`
	Key         names.Key      `json:"key"`
	ParentID    access.SpaceID `json:"parent_id,omitempty" db:"parent_id"`
	ParentKey   names.Path     `json:"parent_key,omitempty" db:"-"`
	Path        names.Path     `json:"path"`
	Name        string         `json:"name"`
	Description string         `json:"description"`
	Inherits    bool           `json:"inherits"`
	Moderated   pq.StringArray `json:"moderated"`
}

type windowColumns struct {
	StartsAt  *time.Time `json:"starts_at"`
	ExpiresAt *time.Time `json:"expires_at"`
}

type grantRow struct {
	ID      access.GrantID `json:"id"`
	SpaceID access.SpaceID `json:"space_id"`
	GroupID access.GroupID `json:"group_id"`
	LevelID access.LevelID `json:"level_id"`
	windowColumns
}

type overrideRow struct {
	ID      access.OverrideID `json:"id"`
	SpaceID access.SpaceID    `json:"space_id"`
	UserID  access.UserID     `json:"user_id"`
	LevelID access.LevelID    `json:"level_id,omitempty"`
	OneOff  access.Set        `json:"one_off"`
	windowColumns
}

var (
	upsertSpaces    = upsertInto("spaces", "key, parent_id, parent_key, path, name, description, inherits, moderated")
	upsertGrants    = upsertInto("grants", "space_id, group_id, level_id, starts_at, expires_at")
	upsertOverrides = upsertInto("overrides", "space_id, user_id, level_id, one_off, starts_at, expires_at")
)

func rowOfSpace(s *access.Space) spaceRow {
	row := spaceRow{ID: s.ID, Key: s.Key, ParentID: s.ParentID, Path: s.Path, Name: s.Name, Description: s.Description, Inherits: s.Inherits}
	if s.ID != access.RootSpace {
		row.ParentKey = names.Path(s.Key).Parent()
	}
	if s.Moderated != nil {
		row.Moderated = textArray(s.Moderated)
	}
	return row
}

func rowOfGrant(g *access.Grant) grantRow {
	return grantRow{g.ID, g.SpaceID, g.GroupID, g.LevelID, windowColumns(g.Window)}
}

func rowOfOverride(o *access.Override) overrideRow {
	return overrideRow{o.ID, o.SpaceID, o.UserID, o.LevelID, o.OneOff, windowColumns(o.Window)}
}

type wholeSpace struct {
	spaceRow
	Grants    jsonColumn[[]grantRow]
	Overrides jsonColumn[[]overrideRow]
}

func (r *wholeSpace) space() *access.Space {
	space := &access.Space{ID: r.ID, Key: r.Key, ParentID: r.ParentID, Path: r.Path, Name: r.Name, Description: r.Description, Inherits: r.Inherits}
	if r.Moderated != nil {
		space.Moderated = convertTexts[access.ContentType](r.Moderated)
	}
	for _, g := range r.Grants.value {
		space.Grants = append(space.Grants, &access.Grant{
			ID: g.ID, SpaceID: g.SpaceID, GroupID: g.GroupID, LevelID: g.LevelID, Window: access.Window(g.windowColumns),
		})
	}
	for _, o := range r.Overrides.value {
		space.Overrides = append(space.Overrides, &access.Override{
			ID: o.ID, SpaceID: o.SpaceID, UserID: o.UserID, LevelID: o.LevelID, OneOff: o.OneOff, Window: access.Window(o.windowColumns),
		})
	}
	return space
}

// Spaces reads those that exist and all the spaces above them, with their rules, in no order.
func (t *Tx) Spaces(ctx context.Context, wanted []Lookup) ([]*access.Space, error) {
	l := gather(wanted)
	return selectAs(ctx, t, (*wholeSpace).space, `
		WITH RECURSIVE wanted AS (
			SELECT id FROM spaces WHERE id = ANY ($1) OR key = ANY ($2)
			UNION
			SELECT (SELECT parent_id FROM spaces WHERE id = wanted.id) FROM wanted
		)
		SELECT id, key, coalesce(parent_id, 0) AS parent_id, path, name, description, inherits, moderated,
			(SELECT json_agg(g ORDER BY group_id, level_id) FROM grants g WHERE space_id = s.id) AS grants,
			(SELECT json_agg(o ORDER BY user_id) FROM overrides o WHERE space_id = s.id) AS overrides
		FROM spaces s WHERE id = ANY (ARRAY(SELECT id FROM wanted))`, l.ids, l.keys)
}

// SpaceCatalog lists all spaces.
func (t *Tx) SpaceCatalog(ctx context.Context) ([]Listing[access.SpaceID], error) {
	return catalog[access.SpaceID](ctx, t, "spaces")
}

// SpacesGranting lists the spaces that grant something to each group.
func (t *Tx) SpacesGranting(ctx context.Context, groups []access.GroupID) (map[access.GroupID][]access.SpaceID, error) {
	return selectLists[access.GroupID, access.SpaceID](ctx, t,
		`SELECT DISTINCT group_id AS owner, space_id AS item FROM grants WHERE group_id = ANY ($1)`, idArray(groups))
}

// SpacesOverriding lists the spaces that have an override for each user.
func (t *Tx) SpacesOverriding(ctx context.Context, users []access.UserID) (map[access.UserID][]access.SpaceID, error) {
	return selectLists[access.UserID, access.SpaceID](ctx, t,
		`SELECT user_id AS owner, space_id AS item FROM overrides WHERE user_id = ANY ($1)`, idArray(users))
}

// SpacesUsing lists the spaces that have a grant or an override of each level.
func (t *Tx) SpacesUsing(ctx context.Context, levels []access.LevelID) (map[access.LevelID][]access.SpaceID, error) {
	return selectLists[access.LevelID, access.SpaceID](ctx, t, `
		SELECT level_id AS owner, space_id AS item FROM grants WHERE level_id = ANY ($1)
		UNION SELECT level_id, space_id FROM overrides WHERE level_id = ANY ($1)`, idArray(levels))
}

// SpacesOfRules finds where grants and overrides are. No two of them, of either kind, have the same number.
func (t *Tx) SpacesOfRules(ctx context.Context, rules []int64) (map[int64][]access.SpaceID, error) {
	return selectLists[int64, access.SpaceID](ctx, t, `
		SELECT id AS owner, space_id AS item FROM grants WHERE id = ANY ($1)
		UNION ALL SELECT id, space_id FROM overrides WHERE id = ANY ($1)`, idArray(rules))
}
