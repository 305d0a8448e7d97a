package community

import (
	"cmp"
	"context"
	"slices"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/limit"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/db"
)

// identityAt is the user's link to a provider, or nil.
func identityAt(user *access.User, issuer string) *access.Identity {
	for _, identity := range user.Identities {
		if identity.Issuer == issuer {
			return identity
		}
	}
	return nil
}

func accountLookup(issuer, subject string) (db.Lookup, error) {
	if issuer == "" || subject == "" {
		return db.Lookup{}, fault.New(fault.BadInput, "an account needs both an issuer and a subject")
	}
	return db.Lookup{Issuer: issuer, Subject: subject}, cmp.Or(names.Text("issuer", issuer, limit.Claim), names.Text("subject", subject, limit.Claim))
}

// putIdentity replaces the user's link to that provider.
func (d *draft) putIdentity(user *access.User, wanted access.Identity) {
	user = d.editUser(user)
	wanted.User = user.ID
	old := identityAt(user, wanted.Issuer)
	if old == nil {
		wanted.ID = newID[access.IdentityID](d)
		user.Identities = append(user.Identities, &wanted)
	} else if wanted.ID = old.ID; wanted != *old {
		user.Identities[slices.Index(user.Identities, old)] = &wanted
	}
}

// LinkIdentityInput is a user and their account at a provider.
type LinkIdentityInput struct {
	Preview
	User            names.Ref
	Issuer, Subject string
}

// LinkIdentity is for ADMIN.
func (c *Call) LinkIdentity(ctx context.Context, in LinkIdentityInput) (*UserPayload, error) {
	return c.administeringUser(ctx, in.Preview, in.User, "link accounts", func(d *draft, user *access.User) error {
		lookup, err := accountLookup(in.Issuer, in.Subject)
		if err != nil {
			return err
		}
		holder, err := d.view.User(ctx, lookup)
		if err != nil {
			return err
		}
		wanted := access.Identity{Issuer: in.Issuer, Subject: in.Subject, Approved: true}
		if holder != nil {
			if holder.ID != user.ID {
				return fault.New(fault.Conflict, "that account is linked to %s; unlink it first", fault.Quote(holder.Username))
			}
			wanted.GroupsAsOf = identityAt(user, in.Issuer).GroupsAsOf
		}
		d.putIdentity(user, wanted)
		return nil
	})
}

// UnlinkIdentityInput names a user's link to a provider.
type UnlinkIdentityInput struct {
	Preview
	User   names.Ref
	Issuer string
}

// UnlinkIdentity is for ADMIN.
func (c *Call) UnlinkIdentity(ctx context.Context, in UnlinkIdentityInput) (*UserPayload, error) {
	return c.administeringUser(ctx, in.Preview, in.User, "unlink accounts", func(d *draft, user *access.User) error {
		user = d.editUser(user)
		user.Identities = slices.DeleteFunc(user.Identities, func(identity *access.Identity) bool { return identity.Issuer == in.Issuer })
		return names.Text("issuer", in.Issuer, limit.Claim)
	})
}
