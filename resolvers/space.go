package resolvers

import (
	"context"

	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/community"
)

func (query) Space(ctx context.Context, id names.Ref) (*community.Space, error) {
	return read(ctx, func(s *community.Session) (*community.Space, error) { return s.Space(ctx, id) })
}

func (query) Spaces(ctx context.Context, search *string, within *names.Ref, first *int32, after *string) (*community.SpaceConnection, error) {
	return read(ctx, func(s *community.Session) (*community.SpaceConnection, error) {
		return s.Spaces(ctx, search, within, page(first, after))
	})
}

func (space) Parent(ctx context.Context, sp *community.Space) (*community.Space, error) {
	return read(ctx, func(s *community.Session) (*community.Space, error) { return s.Parent(sp), nil })
}

func (space) Chain(ctx context.Context, sp *community.Space) ([]*community.Space, error) {
	return read(ctx, func(s *community.Session) ([]*community.Space, error) { return s.Chain(sp), nil })
}

func (space) Children(ctx context.Context, sp *community.Space, first *int32, after *string) (*community.SpaceConnection, error) {
	return read(ctx, func(s *community.Session) (*community.SpaceConnection, error) {
		return s.Children(ctx, sp, page(first, after))
	})
}

func (space) Inheritors(ctx context.Context, sp *community.Space, first *int32, after *string) (*community.SpaceConnection, error) {
	return read(ctx, func(s *community.Session) (*community.SpaceConnection, error) {
		return s.Inheritors(ctx, sp, page(first, after))
	})
}

func (spacePayload) Space(ctx context.Context, payload *community.SpacePayload) (*community.Space, error) {
	return made(ctx, payload.SpaceID, (*community.Session).Space)
}

func (mutation) CreateSpace(ctx context.Context, in community.CreateSpaceInput) (*community.SpacePayload, error) {
	in.Compare = wantsComparison(ctx)
	return writer(ctx).CreateSpace(ctx, in)
}

func (mutation) UpdateSpace(ctx context.Context, in community.UpdateSpaceInput) (*community.SpacePayload, error) {
	in.Compare = wantsComparison(ctx)
	return writer(ctx).UpdateSpace(ctx, in)
}

func (mutation) MoveSpace(ctx context.Context, in community.MoveSpaceInput) (*community.SpacePayload, error) {
	in.Compare = wantsComparison(ctx)
	return writer(ctx).MoveSpace(ctx, in)
}

func (mutation) StopInheriting(ctx context.Context, in community.StopInheritingInput) (*community.SpacePayload, error) {
	in.Compare = wantsComparison(ctx)
	return writer(ctx).StopInheriting(ctx, in)
}

func (mutation) ResumeInheriting(ctx context.Context, in community.ResumeInheritingInput) (*community.SpacePayload, error) {
	in.Compare = wantsComparison(ctx)
	return writer(ctx).ResumeInheriting(ctx, in)
}

func (mutation) SetModeration(ctx context.Context, in community.SetModerationInput) (*community.SpacePayload, error) {
	in.Compare = wantsComparison(ctx)
	return writer(ctx).SetModeration(ctx, in)
}

func (mutation) DeleteSpace(ctx context.Context, in community.DeleteSpaceInput) (*community.DeletePayload, error) {
	in.Compare = wantsComparison(ctx)
	return writer(ctx).DeleteSpace(ctx, in)
}
