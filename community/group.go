package community

import (
	"context"
	"slices"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/community/facts"
	"github.com/spacekeeper/spacekeeper/db"
)

var members = facts.NewRelation("members", (*db.Tx).Members)

var groupOrder = &order[*access.Group]{
	name: "group",
	key:  func(group *access.Group) string { return string(group.Key) },
	expect: func(s *Session, groups []*access.Group) {
		ids := func() []access.GroupID { return mapped(groups, idOfGroup) }
		members.Expect(s.view, ids)
		spacesGranting.Expect(s.view, ids)
	},
}

func idOfGroup(group *access.Group) access.GroupID { return group.ID }

// Group is nil unless the caller is signed in.
func (s *Session) Group(ctx context.Context, ref names.Ref) (*access.Group, error) {
	lookup, err := lookupOf(names.Group, ref)
	if err != nil || !s.SignedIn() {
		return nil, err
	}
	return s.view.Group(ctx, lookup)
}

// Groups is for signed-in callers.
func (s *Session) Groups(ctx context.Context, search *string, page Page) (*GroupConnection, error) {
	if err := s.requireSignedIn("list groups"); err != nil {
		return nil, err
	}
	matches, err := searchFor(search)
	if err != nil {
		return nil, err
	}
	catalog, err := s.view.GroupCatalog(ctx)
	if err != nil {
		return nil, err
	}
	return groupOrder.scan(ctx, s, page, scanCatalog(catalog, s.view.Groups, func(group *access.Group) bool { return matches(group.Name) }))
}

func (s *Session) pageOfGroups(ctx context.Context, ids []access.GroupID, page Page) (*GroupConnection, error) {
	groups, err := s.view.Groups(ctx, ids)
	if err != nil {
		return nil, err
	}
	return groupOrder.slice(s, page, groups)
}

func (s *Session) requireMemberships(group string) error {
	return s.require(s.hasRole(), "read the memberships of %s: that needs a role", fault.Quote(group))
}

// UsersIn is for callers with a role.
func (s *Session) UsersIn(ctx context.Context, group *access.Group, nested bool, page Page) (*UserConnection, error) {
	if err := s.requireMemberships(group.Name); err != nil {
		return nil, err
	}
	groups := []access.GroupID{group.ID}
	if nested {
		groups = s.withSubgroups(groups)
	}
	ids, err := s.membersOf(ctx, groups)
	if err != nil {
		return nil, err
	}
	return s.pageOfUsers(ctx, ids, page)
}

// withSubgroups adds the groups that these hold, at any depth.
func (s *Session) withSubgroups(groups []access.GroupID) []access.GroupID {
	return s.subgroups().Above(distinct(groups))
}

// subgroups maps a group to the groups directly in it.
func (s *Session) subgroups() access.Nesting {
	inverse, _ := s.inverse.Get(func() (access.Nesting, error) { return s.rules.Nesting.Inverse(), nil })
	return inverse
}

// membersOf lists the users who are directly in any of the groups.
func (s *Session) membersOf(ctx context.Context, groups []access.GroupID) ([]access.UserID, error) {
	lists, err := members.LoadAll(ctx, s.view, groups)
	return distinct(slices.Concat(lists...)), err
}

// GroupsIn is for callers with a role.
func (s *Session) GroupsIn(ctx context.Context, group *access.Group, page Page) (*GroupConnection, error) {
	if err := s.requireMemberships(group.Name); err != nil {
		return nil, err
	}
	return s.pageOfGroups(ctx, s.subgroups()[group.ID], page)
}

// GroupsHolding is for callers with a role.
func (s *Session) GroupsHolding(ctx context.Context, group *access.Group, page Page) (*GroupConnection, error) {
	if err := s.requireMemberships(group.Name); err != nil {
		return nil, err
	}
	return s.pageOfGroups(ctx, group.Groups, page)
}
