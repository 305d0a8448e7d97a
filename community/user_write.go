package community

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/db"
)

// UserPayload is the result of a change to a user.
type UserPayload struct {
	*Outcome
	UserID               *names.Ref
	OrphanedRequestCount int
}

// DeleteUserPayload is the result of deleting a user.
type DeleteUserPayload struct {
	*Outcome
	DeletedID            *names.Ref
	OrphanedRequestCount int
}

// changingUser runs a change whose edit gives the user that it is about.
func (c *Call) changingUser(ctx context.Context, preview Preview, edit func(*draft) (*access.User, error)) (*UserPayload, names.Ref, error) {
	var id names.Ref
	outcome, orphans, err := changing(ctx, c, preview, func(d *draft) (int, error) {
		user, err := edit(d)
		if err != nil {
			return 0, err
		}
		id = names.ID(names.User, user.ID)
		return d.newOrphans(ctx, user)
	})
	if err != nil {
		return nil, "", err
	}
	return &UserPayload{outcome, outcome.made(id), orphans}, id, nil
}

// editingUser is changingUser for a user who exists, and whom the caller may manage.
func (c *Call) editingUser(ctx context.Context, preview Preview, ref names.Ref, edit func(*draft, *access.User) error) (*UserPayload, names.Ref, error) {
	return c.changingUser(ctx, preview, func(d *draft) (*access.User, error) {
		if err := d.requireDirectory("change users"); err != nil {
			return nil, err
		}
		user, err := d.needAccount(ctx, ref)
		if err != nil {
			return nil, err
		}
		if err := d.requireManagesUser(user); err != nil {
			return nil, err
		}
		return user, edit(d, user)
	})
}

func (c Caller) requireDirectory(action string) error {
	return c.require(c.keepsDirectory(), "%s: that needs the DIRECTORY or ADMIN role", action)
}

func (c Caller) requireManagesUser(user *access.User) error {
	return c.require(c.isAdmin() || len(user.Roles) == 0, "change %s, who has a role: that needs the ADMIN role", fault.Quote(user.Username))
}

// putUser drafts the account as wanted, whose texts are clean. user is nil to create one.
func (d *draft) putUser(user *access.User, wanted access.User) (*access.User, error) {
	wanted.Key, wanted.Roles = names.Fold(wanted.Username), distinct(slices.Clone(wanted.Roles))
	if user != nil && access.SameAccount(user, &wanted) {
		return user, nil
	}
	before := cmp.Or(user, &access.User{})
	if !d.isAdmin() {
		err := cmp.Or(d.requireDirectory("change users"), d.requireManagesUser(before), d.require(len(wanted.Roles) == 0, "give roles: that needs the ADMIN role"))
		if err != nil {
			return nil, err
		}
	}
	if wanted.Key == access.Anonymous.Key {
		return nil, errAnonymous
	}
	if user == nil {
		wanted.ID = newID[access.UserID](d)
		return d.users.set(wanted.ID, nil, &wanted), nil
	}
	user = d.editUser(user)
	user.Username, user.Key, user.Name, user.Email, user.Disabled, user.Roles = wanted.Username, wanted.Key, wanted.Name, wanted.Email, wanted.Disabled, wanted.Roles
	return user, nil
}

// putCheckedUser is putUser for texts as a client sent them.
func (d *draft) putCheckedUser(ctx context.Context, user *access.User, wanted access.User) (_ *access.User, err error) {
	if wanted.Username, err = names.Clean("username", wanted.Username); err != nil {
		return nil, err
	}
	if wanted.Name, err = names.Label("name", cmp.Or(wanted.Name, wanted.Username)); err != nil {
		return nil, err
	}
	if err := names.Email(wanted.Email); err != nil {
		return nil, err
	}
	holder, err := d.view.User(ctx, db.Lookup{Key: names.Fold(wanted.Username)})
	if err != nil {
		return nil, err
	}
	if holder != nil && (user == nil || holder.ID != user.ID) {
		return nil, taken(names.User, holder.Username)
	}
	return d.putUser(user, wanted)
}

func taken[S ~string](kind names.Kind, name S) error {
	return fault.New(fault.Conflict, "the %s %s already exists; choose another name", strings.ToLower(string(kind)), fault.Quote(name))
}

// CreateUserInput is a new user.
type CreateUserInput struct {
	Preview
	Username, Name, Email string
	Disabled              bool
	Roles                 []access.Role
}

// CreateUser is for ADMIN and DIRECTORY. Only ADMIN gives roles.
func (c *Call) CreateUser(ctx context.Context, in CreateUserInput) (*UserPayload, error) {
	payload, _, err := c.changingUser(ctx, in.Preview, func(d *draft) (*access.User, error) {
		if err := d.requireDirectory("create users"); err != nil {
			return nil, err
		}
		return d.putCheckedUser(ctx, nil, access.User{Username: in.Username, Name: in.Name, Email: in.Email, Disabled: in.Disabled, Roles: in.Roles})
	})
	return payload, err
}

// UpdateUserInput leaves what is nil as it is.
type UpdateUserInput struct {
	Preview
	User                  names.Ref
	Username, Name, Email *string
	Disabled              *bool
}

// UpdateUser is for ADMIN, and for DIRECTORY if the user has no role.
func (c *Call) UpdateUser(ctx context.Context, in UpdateUserInput) (*UserPayload, error) {
	payload, _, err := c.editingUser(ctx, in.Preview, in.User, func(d *draft, user *access.User) error {
		_, err := d.putCheckedUser(ctx, user, access.User{
			Username: valueOr(in.Username, user.Username), Name: valueOr(in.Name, user.Name), Email: valueOr(in.Email, user.Email),
			Disabled: valueOr(in.Disabled, user.Disabled), Roles: user.Roles,
		})
		return err
	})
	return payload, err
}

// SetUserRolesInput is all the roles that a user is to have.
type SetUserRolesInput struct {
	Preview
	User  names.Ref
	Roles []access.Role
}

// SetUserRoles is for ADMIN.
func (c *Call) SetUserRoles(ctx context.Context, in SetUserRolesInput) (*UserPayload, error) {
	return c.administeringUser(ctx, in.Preview, in.User, "set roles", func(d *draft, user *access.User) error {
		d.editUser(user).Roles = distinct(slices.Clone(in.Roles))
		return nil
	})
}

// administeringUser is editingUser for what only ADMIN may do.
func (c *Call) administeringUser(ctx context.Context, preview Preview, ref names.Ref, action string, edit func(*draft, *access.User) error) (*UserPayload, error) {
	payload, _, err := c.changingUser(ctx, preview, func(d *draft) (*access.User, error) {
		if err := d.requireAdmin(action); err != nil {
			return nil, err
		}
		user, err := d.needAccount(ctx, ref)
		if err != nil {
			return nil, err
		}
		return user, edit(d, user)
	})
	return payload, err
}

// DeleteUserInput names the user to delete.
type DeleteUserInput struct {
	Preview
	User names.Ref
}

// DeleteUser is for ADMIN, and for DIRECTORY if the user has no role.
func (c *Call) DeleteUser(ctx context.Context, in DeleteUserInput) (*DeleteUserPayload, error) {
	payload, id, err := c.editingUser(ctx, in.Preview, in.User, func(d *draft, user *access.User) error {
		spaces, err := spacesBy(ctx, d.Session, spacesOverriding, user.ID)
		for _, lineage := range spaces {
			removeOverrides(d.editSpace(lineage), func(override *access.Override) bool { return override.UserID == user.ID })
		}
		d.users.set(user.ID, user, nil)
		return err
	})
	if err != nil {
		return nil, err
	}
	return &DeleteUserPayload{payload.Outcome, &id, payload.OrphanedRequestCount}, nil
}
