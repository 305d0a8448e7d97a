package resolvers

import (
	"context"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/community"
)

func (space) Grants(ctx context.Context, sp *community.Space, first *int32, after *string) (*community.GrantConnection, error) {
	return read(ctx, func(s *community.Session) (*community.GrantConnection, error) {
		return s.Grants(sp, page(first, after))
	})
}

func (space) Overrides(ctx context.Context, sp *community.Space, first *int32, after *string) (*community.OverrideConnection, error) {
	return read(ctx, func(s *community.Session) (*community.OverrideConnection, error) {
		return s.Overrides(sp, page(first, after))
	})
}

func (grant) Space(ctx context.Context, g *community.Grant) (*community.Space, error) {
	return read(ctx, func(s *community.Session) (*community.Space, error) { return s.SpaceByID(ctx, g.SpaceID) })
}

func (grant) Group(ctx context.Context, g *community.Grant) (*access.Group, error) {
	return read(ctx, func(s *community.Session) (*access.Group, error) { return s.GroupOfGrant(ctx, g) })
}

func (grant) Active(ctx context.Context, g *community.Grant) (bool, error) {
	return read(ctx, func(s *community.Session) (bool, error) { return s.Active(g.Window), nil })
}

func (override) Space(ctx context.Context, o *community.Override) (*community.Space, error) {
	return read(ctx, func(s *community.Session) (*community.Space, error) { return s.SpaceByID(ctx, o.SpaceID) })
}

func (override) User(ctx context.Context, o *community.Override) (*access.User, error) {
	return read(ctx, func(s *community.Session) (*access.User, error) { return s.UserOfOverride(ctx, o) })
}

func (override) Active(ctx context.Context, o *community.Override) (bool, error) {
	return read(ctx, func(s *community.Session) (bool, error) { return s.Active(o.Window), nil })
}

func (removeOverridePayload) Space(ctx context.Context, payload *community.RemoveOverridePayload) (*community.Space, error) {
	return made(ctx, payload.SpaceID, (*community.Session).Space)
}

func (mutation) SetGrant(ctx context.Context, in community.SetGrantInput) (*community.GrantPayload, error) {
	in.Compare = wantsComparison(ctx)
	return writer(ctx).SetGrant(ctx, in)
}

func (mutation) RemoveGrant(ctx context.Context, in community.RemoveGrantInput) (*community.SpacePayload, error) {
	in.Compare = wantsComparison(ctx)
	return writer(ctx).RemoveGrant(ctx, in)
}

func (mutation) SetOverride(ctx context.Context, in community.SetOverrideInput) (*community.SetOverridePayload, error) {
	in.Compare = wantsComparison(ctx)
	return writer(ctx).SetOverride(ctx, in)
}

func (mutation) RemoveOverride(ctx context.Context, in community.RemoveOverrideInput) (*community.RemoveOverridePayload, error) {
	in.Compare = wantsComparison(ctx)
	return writer(ctx).RemoveOverride(ctx, in)
}
