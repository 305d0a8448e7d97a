package db

import (
	"cmp"
	"slices"

	"github.com/spacekeeper/spacekeeper/access"
)

// Edit is one object before and after a change. A side is nil where it does not exist.
type Edit[T any] struct{ Before, After *T }

// Last is the object as it is last seen.
func (e Edit[T]) Last() *T { return cmp.Or(e.After, e.Before) }

// Changed reports whether the object is new, is deleted, or differs by the given comparison.
func (e Edit[T]) Changed(same func(a, b *T) bool) bool {
	return e.Before == nil || e.After == nil || !same(e.Before, e.After)
}

// Edits is one change to the community. A rule, token or identity that stays as it is keeps its pointer.
type Edits struct {
	Users  []Edit[access.User]
	Groups []Edit[access.Group]
	Levels []Edit[access.Level]
	Spaces []Edit[access.Space]
}

// Size counts the objects.
func (e *Edits) Size() int { return len(e.Users) + len(e.Groups) + len(e.Levels) + len(e.Spaces) }

// Tokens lists the tokens that an edit of their user changes.
func Tokens(user Edit[access.User]) []Edit[access.Token] {
	return parts(user, func(u *access.User) []*access.Token { return u.Tokens }, tokenID)
}

// Identities lists the identities that an edit of their user changes.
func Identities(user Edit[access.User]) []Edit[access.Identity] {
	return parts(user, func(u *access.User) []*access.Identity { return u.Identities }, identityID)
}

// Grants lists the grants that an edit of their space changes.
func Grants(space Edit[access.Space]) []Edit[access.Grant] {
	return parts(space, func(s *access.Space) []*access.Grant { return s.Grants }, grantID)
}

// Overrides lists the overrides that an edit of their space changes.
func Overrides(space Edit[access.Space]) []Edit[access.Override] {
	return parts(space, func(s *access.Space) []*access.Override { return s.Overrides }, overrideID)
}

func tokenID(t *access.Token) int64       { return int64(t.ID) }
func identityID(i *access.Identity) int64 { return int64(i.ID) }
func grantID(g *access.Grant) int64       { return int64(g.ID) }
func overrideID(o *access.Override) int64 { return int64(o.ID) }

// parts gives the deleted ones first.
func parts[Whole, Part any](edit Edit[Whole], of func(*Whole) []*Part, id func(*Part) int64) []Edit[Part] {
	var before, after []*Part
	if edit.Before != nil {
		before = of(edit.Before)
	}
	if edit.After != nil {
		after = of(edit.After)
	}
	if slices.Equal(before, after) {
		return nil
	}
	unmatched := make(map[int64]*Part, len(before))
	for _, part := range before {
		unmatched[id(part)] = part
	}
	var deleted, others []Edit[Part]
	for _, part := range after {
		if was := unmatched[id(part)]; was != part {
			others = append(others, Edit[Part]{was, part})
		}
		delete(unmatched, id(part))
	}
	for _, part := range before {
		if unmatched[id(part)] != nil {
			deleted = append(deleted, Edit[Part]{Before: part})
		}
	}
	return append(deleted, others...)
}

// Touched lists what the edits make out of date in a cache.
func (e *Edits) Touched() Touched {
	t := Touched{Levels: len(e.Levels) > 0}
	for _, user := range e.Users {
		t.UserCatalog = t.UserCatalog || user.Changed(func(a, b *access.User) bool { return a.Key == b.Key })
		if user.Before != nil {
			t.Users = append(t.Users, user.Before.ID)
		}
	}
	for _, group := range e.Groups {
		t.GroupCatalog = t.GroupCatalog || group.Changed(func(a, b *access.Group) bool { return a.Key == b.Key })
		t.Nesting = t.Nesting || group.Changed(func(a, b *access.Group) bool { return slices.Equal(a.Groups, b.Groups) })
		if group.Before != nil {
			t.Groups = append(t.Groups, group.Before.ID)
		}
	}
	for _, space := range e.Spaces {
		t.SpaceCatalog = t.SpaceCatalog || space.Changed(func(a, b *access.Space) bool { return a.Key == b.Key })
		if space.Before != nil {
			t.Spaces = append(t.Spaces, space.Before.ID)
		}
	}
	return t
}
