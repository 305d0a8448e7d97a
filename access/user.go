package access

import (
	"slices"
	"time"

	"github.com/spacekeeper/spacekeeper/access/names"
)

// The numbers of stored objects. Zero means none.
type (
	UserID     int64 // UserID numbers a user.
	GroupID    int64 // GroupID numbers a group.
	LevelID    int64 // LevelID numbers a level.
	SpaceID    int64 // SpaceID numbers a space.
	GrantID    int64 // GrantID numbers a grant.
	OverrideID int64 // OverrideID numbers an override.
	TokenID    int64 // TokenID numbers a token.
	IdentityID int64 // IdentityID numbers a link to an identity provider.
)

// Role is a right over the whole installation.
type Role string

// The roles.
const (
	Admin     Role = "ADMIN"
	Delegate  Role = "DELEGATE"
	Directory Role = "DIRECTORY"
	Inspector Role = "INSPECTOR"
)

// Roles lists them all, sorted.
var Roles = []Role{Admin, Delegate, Directory, Inspector}

// User is an account. Like every fact it is shared between requests, so it is copied and never changed in place.
type User struct {
	ID       UserID
	Username string
	Key      names.Key
	Name     string
	Email    string
	Disabled bool
	// Roles is sorted.
	Roles []Role
	// Groups are those that hold the user directly, sorted.
	Groups     []GroupID
	Tokens     []*Token
	Identities []*Identity
}

// Anonymous is the visitor who is not signed in. It is not stored.
var Anonymous = &User{Username: "anonymous", Key: "anonymous", Name: "Anonymous visitor"}

// IsAnonymous reports whether this is the visitor who is not signed in.
func (u *User) IsAnonymous() bool { return u == Anonymous }

// Is reports whether the user has the role, whether or not they are enabled.
func (u *User) Is(role Role) bool { return slices.Contains(u.Roles, role) }

// IsEnabledAdmin reports whether the user can use the ADMIN role.
func (u *User) IsEnabledAdmin() bool { return !u.Disabled && u.Is(Admin) }

// SameAccount compares all but the groups, tokens and identities.
func SameAccount(a, b *User) bool {
	return a.Username == b.Username && a.Name == b.Name && a.Email == b.Email && a.Disabled == b.Disabled && slices.Equal(a.Roles, b.Roles)
}

// Token is an API token. Only the hash of its secret is kept.
type Token struct {
	ID        TokenID
	User      UserID
	Name      string
	Hash      string
	CreatedAt time.Time
	ExpiresAt *time.Time
}

// Identity binds an account at an OpenID Connect provider to a user.
type Identity struct {
	ID      IdentityID
	User    UserID
	Issuer  string
	Subject string
	// Approved is set when an ADMIN made the link. No other link signs in a user who has a role.
	Approved bool
	// GroupsAsOf is when the token was issued whose groups claim last changed the user, so an older one cannot undo that.
	GroupsAsOf *time.Time
}
