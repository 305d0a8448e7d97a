package db

import (
	"context"
	"iter"
	"slices"

	"github.com/lib/pq"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/names"
)

type groupRow struct {
	ID          access.GroupID `json:"id"`
	Key         names.Key      `json:"key"`
	Name        string         `json:"name"`
	Description string         `json:"description"`
}

var upsertGroups = upsertInto("groups", "key, name, description")

func rowOfGroup(g *access.Group) groupRow { return groupRow{g.ID, g.Key, g.Name, g.Description} }

type wholeGroup struct {
	groupRow
	Groups pq.Int64Array
}

func (r *wholeGroup) group() *access.Group {
	return &access.Group{ID: r.ID, Key: r.Key, Name: r.Name, Description: r.Description, Groups: convertIDs[access.GroupID](r.Groups)}
}

// Groups reads those that exist, in no order.
func (t *Tx) Groups(ctx context.Context, wanted []Lookup) ([]*access.Group, error) {
	l := gather(wanted)
	return selectAs(ctx, t, (*wholeGroup).group, `
		SELECT id, key, name, description, ARRAY(SELECT group_id FROM group_memberships WHERE member_id = g.id ORDER BY 1) AS groups
		FROM groups g WHERE id = ANY ($1) OR key = ANY ($2)`, l.ids, l.keys)
}

// GroupCatalog lists all groups.
func (t *Tx) GroupCatalog(ctx context.Context) ([]Listing[access.GroupID], error) {
	return catalog[access.GroupID](ctx, t, "groups")
}

// Nesting reads which groups are in which.
func (t *Tx) Nesting(ctx context.Context) (access.Nesting, error) {
	return selectLists[access.GroupID, access.GroupID](ctx, t, `SELECT member_id AS owner, group_id AS item FROM group_memberships ORDER BY 1, 2`)
}

// Members lists the users who are directly in each group.
func (t *Tx) Members(ctx context.Context, groups []access.GroupID) (map[access.GroupID][]access.UserID, error) {
	return selectLists[access.GroupID, access.UserID](ctx, t,
		`SELECT group_id AS owner, member_id AS item FROM user_memberships WHERE group_id = ANY ($1)`, idArray(groups))
}

type membershipRow struct {
	Member int64          `json:"member_id"`
	Group  access.GroupID `json:"group_id"`
}

// writeMemberships brings a table of memberships in line with the edits. of gives a member's id and sorted groups.
func writeMemberships[T any](ctx context.Context, t *Tx, table string, edits []Edit[T], of func(*T) (int64, []access.GroupID)) error {
	onlyIn := func(sides func(Edit[T]) (this, other *T)) iter.Seq[membershipRow] {
		return func(yield func(membershipRow) bool) {
			for _, edit := range edits {
				this, other := sides(edit)
				if this == nil {
					continue
				}
				var shared []access.GroupID
				if other != nil {
					_, shared = of(other)
				}
				member, groups := of(this)
				for _, group := range groups {
					if _, both := slices.BinarySearch(shared, group); !both && !yield(membershipRow{member, group}) {
						return
					}
				}
			}
		}
	}
	leave := bulk(`DELETE FROM ` + table + ` m USING json_populate_recordset(NULL::` + table + `, $1) gone
		WHERE m.member_id = gone.member_id AND m.group_id = gone.group_id`)
	if err := writeRows(ctx, t, leave, onlyIn(func(e Edit[T]) (*T, *T) { return e.Before, e.After })); err != nil {
		return err
	}
	return writeRows(ctx, t, insertInto(table, "member_id, group_id"), onlyIn(func(e Edit[T]) (*T, *T) { return e.After, e.Before }))
}
