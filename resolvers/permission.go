package resolvers

import (
	"context"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/community"
	"github.com/spacekeeper/spacekeeper/graph/output"
)

func (query) Check(ctx context.Context, user, space names.Ref, permission access.Permission, contentType *access.ContentType) (*bool, error) {
	return read(ctx, func(s *community.Session) (*bool, error) {
		return present(s.Check(ctx, community.CheckInput{User: user, Space: space, Permission: permission, ContentType: contentType}))
	})
}

func (query) CheckMany(ctx context.Context, questions []*community.CheckInput) ([]*community.CheckResult, error) {
	return read(ctx, func(s *community.Session) ([]*community.CheckResult, error) { return s.CheckMany(ctx, questions) })
}

func (space) EffectivePermissions(ctx context.Context, sp *community.Space, user names.Ref) (*output.EffectivePermissions, error) {
	return read(ctx, func(s *community.Session) (*output.EffectivePermissions, error) {
		held, err := s.Permissions(ctx, sp, user)
		return present(output.EffectivePermissions{EffectivePermissions: held}, err)
	})
}

func (space) ViewerPermissions(ctx context.Context, sp *community.Space) (*output.EffectivePermissions, error) {
	return read(ctx, func(s *community.Session) (*output.EffectivePermissions, error) {
		return &output.EffectivePermissions{EffectivePermissions: s.ViewerPermissions(sp)}, nil
	})
}

func (space) Users(ctx context.Context, sp *community.Space, permission access.Permission, contentType *access.ContentType, first *int32, after *string) (*community.UserConnection, error) {
	return read(ctx, func(s *community.Session) (*community.UserConnection, error) {
		return s.Holders(ctx, sp, permission, contentType, page(first, after))
	})
}

func (query) Findings(ctx context.Context, kinds []access.FindingKind, within *names.Ref, expiringWithinDays int32, first *int32, after *string) (*community.FindingConnection, error) {
	return read(ctx, func(s *community.Session) (*community.FindingConnection, error) {
		return s.Findings(ctx, kinds, within, int(expiringWithinDays), page(first, after))
	})
}

func (finding) Message(ctx context.Context, f *community.Finding) (string, error) {
	return read(ctx, func(s *community.Session) (string, error) { return s.FindingMessage(ctx, f) })
}

func (accessChange) Gained(_ context.Context, change *access.AccessChange) ([]*community.Right, error) {
	return community.RightsFor(change.Gained()), nil
}

func (accessChange) Lost(_ context.Context, change *access.AccessChange) ([]*community.Right, error) {
	return community.RightsFor(change.Lost()), nil
}
