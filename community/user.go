package community

import (
	"context"
	"slices"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/names"
)

var userOrder = &order[*access.User]{
	name: "user",
	key:  func(user *access.User) string { return string(user.Key) },
	expect: func(s *Session, users []*access.User) {
		s.view.ExpectGroups(func() []access.GroupID {
			return distinct(flatMapped(users, func(user *access.User) []access.GroupID { return s.rules.Nesting.Above(user.Groups) }))
		})
		spacesOverriding.Expect(s.view, func() []access.UserID { return mapped(users, idOfUser) })
	},
}

func idOfUser(user *access.User) access.UserID { return user.ID }

// Viewer is nil for the anonymous visitor.
func (s *Session) Viewer() *access.User {
	if !s.SignedIn() {
		return nil
	}
	return s.User
}

// FindUser is nil unless the caller is signed in or names themselves.
func (s *Session) FindUser(ctx context.Context, ref names.Ref) (*access.User, error) {
	if self, err := s.isSelf(ref); err != nil || !self && !s.SignedIn() {
		return nil, err
	}
	return findUser(ctx, s.view, ref)
}

func (s *Session) isSelf(ref names.Ref) (bool, error) {
	lookup, err := lookupOf(names.User, ref)
	return err == nil && namesUser(lookup, s.User), err
}

// Users is for signed-in callers.
func (s *Session) Users(ctx context.Context, search *string, page Page) (*UserConnection, error) {
	if err := s.requireSignedIn("list users"); err != nil {
		return nil, err
	}
	matches, err := searchFor(search)
	if err != nil {
		return nil, err
	}
	return s.usersWhere(ctx, page, func(user *access.User) bool { return matches(user.Username, user.Name) })
}

func (s *Session) usersWhere(ctx context.Context, page Page, keep func(*access.User) bool) (*UserConnection, error) {
	catalog, err := s.view.UserCatalog(ctx)
	if err != nil {
		return nil, err
	}
	return userOrder.scan(ctx, s, page, scanCatalog(catalog, s.view.Users, keep))
}

// existingUsers leaves out those who have been deleted.
func (s *Session) existingUsers(ctx context.Context, ids []access.UserID) ([]*access.User, error) {
	users, err := s.view.Users(ctx, ids)
	return slices.DeleteFunc(users, func(user *access.User) bool { return user == nil }), err
}

func (s *Session) pageOfUsers(ctx context.Context, ids []access.UserID, page Page) (*UserConnection, error) {
	users, err := s.existingUsers(ctx, ids)
	if err != nil {
		return nil, err
	}
	return userOrder.slice(s, page, users)
}

// RequirePrivate guards a user's email, state, roles, identities and memberships, which are for themselves and for
// callers with a role.
func (s *Session) RequirePrivate(user *access.User) error {
	return s.require(s.readsPrivate(user), "read the private fields of %s: they are for that user and for callers with a role", fault.Quote(user.Username))
}

// GroupsOf lists a user's groups, which are private.
func (s *Session) GroupsOf(ctx context.Context, user *access.User, nested bool, page Page) (*GroupConnection, error) {
	if err := s.RequirePrivate(user); err != nil {
		return nil, err
	}
	if nested {
		return s.pageOfGroups(ctx, s.rules.Nesting.Above(user.Groups), page)
	}
	return s.pageOfGroups(ctx, user.Groups, page)
}
