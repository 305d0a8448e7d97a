package resolvers

import (
	"context"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/community"
)

func (query) Viewer(ctx context.Context) (*access.User, error) {
	return read(ctx, func(s *community.Session) (*access.User, error) { return s.Viewer(), nil })
}

func (query) User(ctx context.Context, id names.Ref) (*access.User, error) {
	return read(ctx, func(s *community.Session) (*access.User, error) { return s.FindUser(ctx, id) })
}

func (query) Users(ctx context.Context, search *string, first *int32, after *string) (*community.UserConnection, error) {
	return read(ctx, func(s *community.Session) (*community.UserConnection, error) {
		return s.Users(ctx, search, page(first, after))
	})
}

// private gives a field only to those who may read it.
func private[T any](ctx context.Context, u *access.User, value T) (T, error) {
	return read(ctx, func(s *community.Session) (none T, err error) {
		if err := s.RequirePrivate(u); err != nil {
			return none, err
		}
		return value, nil
	})
}

func (user) Email(ctx context.Context, u *access.User) (*string, error) {
	if u.Email == "" {
		return private[*string](ctx, u, nil)
	}
	return private(ctx, u, &u.Email)
}

func (user) Disabled(ctx context.Context, u *access.User) (*bool, error) {
	return private(ctx, u, &u.Disabled)
}

func (user) Roles(ctx context.Context, u *access.User) ([]access.Role, error) {
	return private(ctx, u, append([]access.Role{}, u.Roles...))
}

func (user) Identities(ctx context.Context, u *access.User) ([]*access.Identity, error) {
	return private(ctx, u, append([]*access.Identity{}, u.Identities...))
}

func (user) Groups(ctx context.Context, u *access.User, nested bool, first *int32, after *string) (*community.GroupConnection, error) {
	return read(ctx, func(s *community.Session) (*community.GroupConnection, error) {
		return s.GroupsOf(ctx, u, nested, page(first, after))
	})
}

func (user) Tokens(ctx context.Context, u *access.User, first *int32, after *string) (*community.TokenConnection, error) {
	return read(ctx, func(s *community.Session) (*community.TokenConnection, error) { return s.Tokens(u, page(first, after)) })
}

func (user) Overrides(ctx context.Context, u *access.User, first *int32, after *string) (*community.OverrideConnection, error) {
	return read(ctx, func(s *community.Session) (*community.OverrideConnection, error) {
		return s.OverridesFor(ctx, u, page(first, after))
	})
}

func (user) Spaces(ctx context.Context, u *access.User, permission access.Permission, contentType *access.ContentType, within *names.Ref, first *int32, after *string) (*community.SpaceConnection, error) {
	return read(ctx, func(s *community.Session) (*community.SpaceConnection, error) {
		return s.SpacesOf(ctx, u, permission, contentType, within, page(first, after))
	})
}

func (userPayload) User(ctx context.Context, payload *community.UserPayload) (*access.User, error) {
	return made(ctx, payload.UserID, (*community.Session).FindUser)
}

func (mutation) CreateUser(ctx context.Context, in community.CreateUserInput) (*community.UserPayload, error) {
	in.Compare = wantsComparison(ctx)
	return writer(ctx).CreateUser(ctx, in)
}

func (mutation) UpdateUser(ctx context.Context, in community.UpdateUserInput) (*community.UserPayload, error) {
	in.Compare = wantsComparison(ctx)
	return writer(ctx).UpdateUser(ctx, in)
}

func (mutation) SetUserRoles(ctx context.Context, in community.SetUserRolesInput) (*community.UserPayload, error) {
	in.Compare = wantsComparison(ctx)
	return writer(ctx).SetUserRoles(ctx, in)
}

func (mutation) DeleteUser(ctx context.Context, in community.DeleteUserInput) (*community.DeleteUserPayload, error) {
	in.Compare = wantsComparison(ctx)
	return writer(ctx).DeleteUser(ctx, in)
}

func (mutation) LinkIdentity(ctx context.Context, in community.LinkIdentityInput) (*community.UserPayload, error) {
	in.Compare = wantsComparison(ctx)
	return writer(ctx).LinkIdentity(ctx, in)
}

func (mutation) UnlinkIdentity(ctx context.Context, in community.UnlinkIdentityInput) (*community.UserPayload, error) {
	in.Compare = wantsComparison(ctx)
	return writer(ctx).UnlinkIdentity(ctx, in)
}

func (mutation) CreateToken(ctx context.Context, in community.CreateTokenInput) (*community.CreateTokenPayload, error) {
	return writer(ctx).CreateToken(ctx, in)
}

func (mutation) RevokeToken(ctx context.Context, in community.RevokeTokenInput) (*community.RevokeTokenPayload, error) {
	return writer(ctx).RevokeToken(ctx, in)
}
