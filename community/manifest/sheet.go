package manifest

import (
	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/names"
)

// Sheet is a CSV file, which holds rows of one kind. Its rows add to what a server has, and none is there twice.
type Sheet struct {
	Users       []UserRow
	Memberships []MembershipRow
	Grants      []GrantRow
}

// UserRow creates or updates a user. A nil field is left as it is, and Roles are added.
type UserRow struct {
	Line        int
	Username    string
	Name, Email *string
	Disabled    *bool
	Roles       []access.Role
}

// MembershipRow puts either User or MemberGroup into Group, which is created if it is missing.
type MembershipRow struct {
	Line              int
	Group             Mention
	User, MemberGroup *Mention
}

// GrantRow gives a group a level in a space.
type GrantRow struct {
	Line                int
	Space, Group, Level Mention
	Window              access.Window
}

func (g GrantRow) key() [3]names.Key {
	return [3]names.Key{names.Fold(g.Space.Name), names.Fold(g.Group.Name), names.Fold(g.Level.Name)}
}
