package db

import (
	"context"

	"github.com/spacekeeper/spacekeeper/access"
)

// Save writes the edits, in an order that keeps every foreign key. It needs an Exclusive transaction.
func (t *Tx) Save(ctx context.Context, e *Edits) error {
	users := table[access.User, userRow]{"users", upsertUsers, e.Users, func(u *access.User) int64 { return int64(u.ID) }, rowOfUser, access.SameAccount}
	groups := table[access.Group, groupRow]{"groups", upsertGroups, e.Groups, func(g *access.Group) int64 { return int64(g.ID) }, rowOfGroup, access.SameGroupDetails}
	spaces := table[access.Space, spaceRow]{"spaces", upsertSpaces, e.Spaces, func(s *access.Space) int64 { return int64(s.ID) }, rowOfSpace, access.SameSpaceDetails}
	levels := table[access.Level, levelRow]{"levels", upsertLevels, e.Levels, func(l *access.Level) int64 { return int64(l.ID) }, func(l *access.Level) levelRow { return levelRow(*l) }, nil}
	tokens := table[access.Token, tokenRow]{"tokens", upsertTokens, allParts(e.Users, Tokens), tokenID, func(t *access.Token) tokenRow { return tokenRow(*t) }, nil}
	identities := table[access.Identity, identityRow]{"identities", upsertIdentities, allParts(e.Users, Identities), identityID, func(i *access.Identity) identityRow { return identityRow(*i) }, nil}
	grants := table[access.Grant, grantRow]{"grants", upsertGrants, allParts(e.Spaces, Grants), grantID, rowOfGrant, nil}
	overrides := table[access.Override, overrideRow]{"overrides", upsertOverrides, allParts(e.Spaces, Overrides), overrideID, rowOfOverride, nil}

	for _, step := range []func(context.Context, *Tx) error{
		tokens.delete, identities.delete, grants.delete, overrides.delete,
		users.upsert, groups.upsert, levels.upsert, spaces.upsert, e.analyzeIfLarge("users, groups, levels, spaces"),
		tokens.upsert, identities.upsert, grants.upsert, overrides.upsert, e.saveMemberships,
		spaces.delete, users.delete, groups.delete, levels.delete,
		e.analyzeIfLarge("user_memberships, group_memberships, grants, overrides"),
	} {
		if err := step(ctx, t); err != nil {
			return err
		}
	}
	return nil
}

// Large reports whether the edits are enough to outdate query plans and caches wholesale.
func (e *Edits) Large() bool { return e.Size() > 2000 }

// analyzeIfLarge keeps plans made for small tables, those of foreign keys too, from being used on large ones.
func (e *Edits) analyzeIfLarge(tables string) func(context.Context, *Tx) error {
	return func(ctx context.Context, t *Tx) error {
		if !e.Large() {
			return nil
		}
		return t.exec(ctx, "ANALYZE (SKIP_LOCKED) "+tables)
	}
}

func (e *Edits) saveMemberships(ctx context.Context, t *Tx) error {
	err := writeMemberships(ctx, t, "user_memberships", e.Users, func(u *access.User) (int64, []access.GroupID) { return int64(u.ID), u.Groups })
	if err != nil {
		return err
	}
	return writeMemberships(ctx, t, "group_memberships", e.Groups, func(g *access.Group) (int64, []access.GroupID) { return int64(g.ID), g.Groups })
}

// table is the edits of one kind of object, and how to store them.
type table[T, Row any] struct {
	name      string
	statement bulk
	edits     []Edit[T]
	id        func(*T) int64
	row       func(*T) Row
	// sameRow, if set, spares the row when only the object's parts have changed.
	sameRow func(a, b *T) bool
}

func (b table[T, Row]) upsert(ctx context.Context, t *Tx) error {
	return writeRows(ctx, t, b.statement, func(yield func(Row) bool) {
		for _, edit := range b.edits {
			if edit.After != nil && (b.sameRow == nil || edit.Changed(b.sameRow)) && !yield(b.row(edit.After)) {
				return
			}
		}
	})
}

func (b table[T, Row]) delete(ctx context.Context, t *Tx) error {
	var ids []int64
	for _, edit := range b.edits {
		if edit.After == nil {
			ids = append(ids, b.id(edit.Before))
		}
	}
	if len(ids) == 0 {
		return nil
	}
	return t.exec(ctx, `DELETE FROM `+b.name+` WHERE id = ANY ($1)`, ids)
}

func allParts[Whole, Part any](edits []Edit[Whole], of func(Edit[Whole]) []Edit[Part]) (all []Edit[Part]) {
	for _, edit := range edits {
		all = append(all, of(edit)...)
	}
	return all
}
