package community

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/community/facts"
	"github.com/spacekeeper/spacekeeper/db"
)

// SignIn is what a verified OpenID Connect token says, and how far to trust it.
type SignIn struct {
	Issuer, Subject string
	// Username, Name and Email count at first sign-in only.
	Username, Name, Email string
	// Groups, unless nil, replaces the user's memberships of the groups whose names begin with GroupPrefix.
	// Names that are no group's are passed over.
	Groups              []string
	GroupPrefix         string
	IssuedAt, ExpiresAt time.Time
	// CreateUser allows a first sign-in to add the user.
	CreateUser bool
}

func refuseSignIn(format string, args ...any) error {
	return fault.New(fault.Unauthenticated, "cannot sign in: "+format, args...)
}

// linked finds the user whom the account is bound to, or nil, and refuses one who may not sign in.
func (in *SignIn) linked(ctx context.Context, view *facts.View) (*access.User, error) {
	lookup, err := accountLookup(in.Issuer, in.Subject)
	if err != nil {
		return nil, refuseSignIn("%s", err)
	}
	if !view.Now.Before(in.ExpiresAt) {
		return nil, refuseSignIn("the token has expired")
	}
	user, err := view.User(ctx, lookup)
	if user == nil {
		return nil, err
	}
	return user, admissible(user, identityAt(user, in.Issuer).Approved)
}

func admissible(user *access.User, approved bool) error {
	switch {
	case user.Disabled:
		return refuseSignIn("the user is disabled")
	case len(user.Roles) > 0 && !approved:
		return refuseSignIn("the user has a role, so an ADMIN must link this account with linkIdentity")
	}
	return nil
}

func (in *SignIn) user(ctx context.Context, view *facts.View) (*access.User, error) {
	user, err := in.linked(ctx, view)
	if err == nil && user == nil {
		err = refuseSignIn("the account is not linked to a user")
	}
	return user, err
}

// admit binds the account and takes up its groups. Only a sign-in that has something to change takes the lock.
func (s *Service) admit(ctx context.Context, in *SignIn) error {
	call, err := s.call(ctx, Credentials{operator: true})
	if err != nil {
		return err
	}
	var changes bool
	failure := call.Read(ctx, func(session *Session) {
		trial := &draft{Session: session}
		err = trial.admit(ctx, in)
		changes = trial.edits().Size() > 0
	})
	if failure != nil {
		return failure
	}
	if err == nil && changes {
		_, err = call.change(ctx, Preview{}, func(d *draft) error { return d.admit(ctx, in) })
	}
	return err
}

func (d *draft) admit(ctx context.Context, in *SignIn) error {
	user, err := in.linked(ctx, d.view)
	if err == nil && user == nil {
		user, err = d.bind(ctx, in)
	}
	if err != nil || in.Groups == nil {
		return err
	}
	identity := *identityAt(user, in.Issuer)
	if identity.GroupsAsOf != nil && in.IssuedAt.Before(*identity.GroupsAsOf) {
		return nil
	}
	groups, err := d.claimedGroups(ctx, user, in)
	if err != nil || slices.Equal(groups, user.Groups) {
		return err
	}
	d.editUser(user).Groups = groups
	identity.GroupsAsOf = new(earlier(in.IssuedAt, d.rules.Now))
	d.putIdentity(user, identity)
	return nil
}

func earlier(a, b time.Time) time.Time {
	if a.Before(b) {
		return a
	}
	return b
}

// bind links an account that is new here to the user whom its claim names.
func (d *draft) bind(ctx context.Context, in *SignIn) (*access.User, error) {
	username, err := names.Clean("the token's username", in.Username)
	if err != nil {
		return nil, refuseSignIn("%s", err)
	}
	user, err := d.view.User(ctx, db.Lookup{Key: names.Fold(username)})
	switch {
	case err != nil:
	case user == nil && !in.CreateUser:
		err = refuseSignIn("there is no user %s", fault.Quote(username))
	case user == nil:
		if user, err = d.putUser(nil, in.newUser(username)); err != nil {
			err = refuseSignIn("%s", err)
		}
	case identityAt(user, in.Issuer) != nil:
		err = refuseSignIn("the user %s is linked to another account", fault.Quote(username))
	default:
		err = admissible(user, false)
	}
	if err != nil {
		return nil, err
	}
	d.putIdentity(user, access.Identity{Issuer: in.Issuer, Subject: in.Subject})
	return d.editUser(user), nil
}

// newUser does without a name or address that could not be stored.
func (in *SignIn) newUser(username string) access.User {
	user := access.User{Username: username, Name: username}
	if name, err := names.Label("name", in.Name); err == nil {
		user.Name = name
	}
	if names.Email(in.Email) == nil {
		user.Email = in.Email
	}
	return user
}

// claimedGroups gives the user's direct groups as the claim would have them. It asks the catalog, since a name that
// is no group's would miss the cache on every request.
func (d *draft) claimedGroups(ctx context.Context, user *access.User, in *SignIn) ([]access.GroupID, error) {
	managed := func(key names.Key) bool { return strings.HasPrefix(string(key), string(names.Fold(in.GroupPrefix))) }
	catalog, err := d.view.GroupCatalog(ctx)
	if err != nil {
		return nil, err
	}
	current, err := d.view.Groups(ctx, user.Groups)
	var groups []access.GroupID
	for _, group := range current {
		if err == nil && !managed(group.Key) {
			groups = append(groups, group.ID)
		}
	}
	for _, name := range in.Groups {
		key := names.Fold(name)
		if id, exists := catalog.Find(key); exists && managed(key) && !id.BuiltIn() {
			groups = append(groups, id)
		}
	}
	return distinct(groups), err
}
