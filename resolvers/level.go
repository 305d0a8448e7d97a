package resolvers

import (
	"context"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/community"
)

func (query) PermissionLevel(ctx context.Context, id names.Ref) (*access.Level, error) {
	return read(ctx, func(s *community.Session) (*access.Level, error) { return s.Level(id) })
}

func (query) PermissionLevels(ctx context.Context, search *string, first *int32, after *string) (*community.PermissionLevelConnection, error) {
	return read(ctx, func(s *community.Session) (*community.PermissionLevelConnection, error) {
		return s.Levels(search, page(first, after))
	})
}

func (permissionLevel) Grants(ctx context.Context, level *access.Level, first *int32, after *string) (*community.GrantConnection, error) {
	return read(ctx, func(s *community.Session) (*community.GrantConnection, error) {
		return s.GrantsOf(ctx, level, page(first, after))
	})
}

func (permissionLevel) Overrides(ctx context.Context, level *access.Level, first *int32, after *string) (*community.OverrideConnection, error) {
	return read(ctx, func(s *community.Session) (*community.OverrideConnection, error) {
		return s.OverridesOf(ctx, level, page(first, after))
	})
}

func (permissionLevelPayload) PermissionLevel(ctx context.Context, payload *community.PermissionLevelPayload) (*access.Level, error) {
	return made(ctx, payload.LevelID, func(s *community.Session, _ context.Context, id names.Ref) (*access.Level, error) { return s.Level(id) })
}

func (mutation) CreatePermissionLevel(ctx context.Context, in community.CreatePermissionLevelInput) (*community.PermissionLevelPayload, error) {
	in.Compare = wantsComparison(ctx)
	return writer(ctx).CreatePermissionLevel(ctx, in)
}

func (mutation) UpdatePermissionLevel(ctx context.Context, in community.UpdatePermissionLevelInput) (*community.PermissionLevelPayload, error) {
	in.Compare = wantsComparison(ctx)
	return writer(ctx).UpdatePermissionLevel(ctx, in)
}

func (mutation) DeletePermissionLevel(ctx context.Context, in community.DeletePermissionLevelInput) (*community.DeletePayload, error) {
	in.Compare = wantsComparison(ctx)
	return writer(ctx).DeletePermissionLevel(ctx, in)
}
