package resolvers

import (
	"context"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/community"
)

func (query) Group(ctx context.Context, id names.Ref) (*access.Group, error) {
	return read(ctx, func(s *community.Session) (*access.Group, error) { return s.Group(ctx, id) })
}

func (query) Groups(ctx context.Context, search *string, first *int32, after *string) (*community.GroupConnection, error) {
	return read(ctx, func(s *community.Session) (*community.GroupConnection, error) {
		return s.Groups(ctx, search, page(first, after))
	})
}

func (group) Users(ctx context.Context, g *access.Group, nested bool, first *int32, after *string) (*community.UserConnection, error) {
	return read(ctx, func(s *community.Session) (*community.UserConnection, error) {
		return s.UsersIn(ctx, g, nested, page(first, after))
	})
}

func (group) Groups(ctx context.Context, g *access.Group, first *int32, after *string) (*community.GroupConnection, error) {
	return read(ctx, func(s *community.Session) (*community.GroupConnection, error) {
		return s.GroupsIn(ctx, g, page(first, after))
	})
}

func (group) MemberOf(ctx context.Context, g *access.Group, first *int32, after *string) (*community.GroupConnection, error) {
	return read(ctx, func(s *community.Session) (*community.GroupConnection, error) {
		return s.GroupsHolding(ctx, g, page(first, after))
	})
}

func (group) Grants(ctx context.Context, g *access.Group, first *int32, after *string) (*community.GrantConnection, error) {
	return read(ctx, func(s *community.Session) (*community.GrantConnection, error) {
		return s.GrantsTo(ctx, g, page(first, after))
	})
}

func (groupPayload) Group(ctx context.Context, payload *community.GroupPayload) (*access.Group, error) {
	return made(ctx, payload.GroupID, (*community.Session).Group)
}

func (mutation) CreateGroup(ctx context.Context, in community.CreateGroupInput) (*community.GroupPayload, error) {
	in.Compare = wantsComparison(ctx)
	return writer(ctx).CreateGroup(ctx, in)
}

func (mutation) UpdateGroup(ctx context.Context, in community.UpdateGroupInput) (*community.GroupPayload, error) {
	in.Compare = wantsComparison(ctx)
	return writer(ctx).UpdateGroup(ctx, in)
}

func (mutation) DeleteGroup(ctx context.Context, in community.DeleteGroupInput) (*community.DeletePayload, error) {
	in.Compare = wantsComparison(ctx)
	return writer(ctx).DeleteGroup(ctx, in)
}

func (mutation) AddMembers(ctx context.Context, in community.MembersInput) (*community.GroupPayload, error) {
	in.Compare = wantsComparison(ctx)
	return writer(ctx).AddMembers(ctx, in)
}

func (mutation) RemoveMembers(ctx context.Context, in community.MembersInput) (*community.GroupPayload, error) {
	in.Compare = wantsComparison(ctx)
	return writer(ctx).RemoveMembers(ctx, in)
}
