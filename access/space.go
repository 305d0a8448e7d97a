package access

import (
	"cmp"
	"slices"

	"github.com/spacekeeper/spacekeeper/access/names"
)

// RootSpace is the number of the root in every database.
const RootSpace SpaceID = 1

// Space is a place in the tree, with the rules that are its own.
type Space struct {
	ID          SpaceID
	ParentID    SpaceID
	Path        names.Path
	Key         names.Key
	Name        string
	Description string
	Inherits    bool
	// Moderated is nil while the setting is inherited, and empty when nothing is moderated.
	Moderated []ContentType
	// Grants is sorted by CompareGrants.
	Grants []*Grant
	// Overrides is sorted by user.
	Overrides []*Override
}

// SameSpaceDetails compares all but the grants and overrides.
func SameSpaceDetails(a, b *Space) bool {
	return a.ParentID == b.ParentID && a.Path == b.Path && a.Name == b.Name && a.Description == b.Description && a.Inherits == b.Inherits &&
		(a.Moderated == nil) == (b.Moderated == nil) && slices.Equal(a.Moderated, b.Moderated)
}

// Grant gives a group a level in a space.
type Grant struct {
	ID      GrantID
	SpaceID SpaceID
	GroupID GroupID
	LevelID LevelID
	Window
}

// CompareGrants orders the grants of a space. A space has at most one for each group and level.
func CompareGrants(a, b *Grant) int {
	return cmp.Or(cmp.Compare(a.GroupID, b.GroupID), cmp.Compare(a.LevelID, b.LevelID))
}

// Override gives one user, in one space, a level or else a one-off set.
type Override struct {
	ID      OverrideID
	SpaceID SpaceID
	UserID  UserID
	LevelID LevelID
	// OneOff is completed (rule 4), and counts only when there is no level.
	OneOff Set
	Window
}

// CompareOverrides orders the overrides of a space. A space has at most one for each user.
func CompareOverrides(a, b *Override) int { return cmp.Compare(a.UserID, b.UserID) }

// OverrideFor is the space's own override for the user, in force or not, or nil.
func (s *Space) OverrideFor(user UserID) *Override {
	at, found := slices.BinarySearchFunc(s.Overrides, user, func(o *Override, user UserID) int { return cmp.Compare(o.UserID, user) })
	if !found {
		return nil
	}
	return s.Overrides[at]
}

// GrantFor is the space's own grant of the level to the group, in force or not, or nil.
func (s *Space) GrantFor(group GroupID, level LevelID) *Grant {
	at, found := slices.BinarySearchFunc(s.Grants, &Grant{GroupID: group, LevelID: level}, CompareGrants)
	if !found {
		return nil
	}
	return s.Grants[at]
}

// Lineage is the spaces from the root down to one space.
type Lineage []*Space

// Space is the space that the lineage leads to.
func (l Lineage) Space() *Space { return l[len(l)-1] }

// Above is the lineage of the parent, which is empty for the root.
func (l Lineage) Above() Lineage { return l[: len(l)-1 : len(l)-1] }

// Chain is the end of the lineage whose rules apply: the space and, while a space inherits, its parent.
func (l Lineage) Chain() []*Space {
	top := len(l) - 1
	for top > 0 && l[top].Inherits {
		top--
	}
	return l[top:]
}

// ModerationSource is the nearest space that says what is moderated, or the root if none does (rule 13).
func (l Lineage) ModerationSource() *Space {
	for _, space := range slices.Backward(l) {
		if space.Moderated != nil {
			return space
		}
	}
	return l[0]
}
