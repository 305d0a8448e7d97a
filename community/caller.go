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

// Credentials are what a request brought. The zero value is the visitor who is not signed in.
type Credentials struct {
	Token  string
	SignIn *SignIn
	ActAs  names.Ref

	// operator stands for the program itself, at first start or in a command with database access.
	operator bool
}

// operator has no name, so the audit log records no actor for it.
var operator = &access.User{ID: -1, Roles: []access.Role{access.Admin}}

// Caller is whose rights a request has.
type Caller struct {
	User *access.User
	// Delegate is who sent Act-As, if anybody.
	Delegate *access.User
}

// SignedIn is false for the anonymous visitor.
func (c Caller) SignedIn() bool { return !c.User.IsAnonymous() }

// ReadsEverything reports whether the caller is an ADMIN or an INSPECTOR.
func (c Caller) ReadsEverything() bool { return c.isAdmin() || c.User.Is(access.Inspector) }

func (c Caller) isAdmin() bool { return c.User.Is(access.Admin) }

func (c Caller) keepsDirectory() bool { return c.isAdmin() || c.User.Is(access.Directory) }

func (c Caller) hasRole() bool { return len(c.User.Roles) > 0 }

// readsPrivate reports whether the caller may read a user's email, roles and memberships.
func (c Caller) readsPrivate(user *access.User) bool { return c.hasRole() || user.ID == c.User.ID }

// require refuses unless allowed. The message completes "you may not".
func (c Caller) require(allowed bool, format string, args ...any) error {
	switch {
	case allowed:
		return nil
	case !c.SignedIn():
		return fault.New(fault.Unauthenticated, "you are not signed in, so you may not "+format, args...)
	}
	return fault.New(fault.Forbidden, "you may not "+format, args...)
}

func (c Caller) requireSignedIn(action string) error {
	return c.require(c.SignedIn(), "%s; send a token", action)
}

func (c Caller) requireAdmin(action string) error {
	return c.require(c.isAdmin(), "%s: that needs the ADMIN role", action)
}

func (c Caller) acting() db.Acting {
	acting := db.Acting{ActorID: max(c.User.ID, 0), ActorName: c.User.Username}
	if c.Delegate != nil {
		acting.DelegateID, acting.DelegateName = c.Delegate.ID, c.Delegate.Username
	}
	return acting
}

// The cause is left vague, so that it tells nothing to somebody who is guessing.
var errBadToken = fault.New(fault.Unauthenticated, "the token is not valid: it is unknown, expired or revoked, or its user is disabled")

// identify finds the caller as of the view.
func (c Credentials) identify(ctx context.Context, view *facts.View) (Caller, error) {
	user, err := c.bearer(ctx, view)
	if err != nil || c.ActAs == "" {
		return Caller{User: user}, err
	}
	sender := Caller{User: user}
	if err := sender.require(sender.isAdmin() || user.Is(access.Delegate), "send Act-As: that needs the DELEGATE or ADMIN role"); err != nil {
		return Caller{}, err
	}
	target, err := findUser(ctx, view, c.ActAs)
	switch {
	case fault.CodeOf(err) == fault.BadInput, err == nil && target == nil:
		err = sender.require(false, "act as %s: there is no such user", fault.Quote(c.ActAs))
	case err != nil:
	case target.Disabled:
		err = sender.require(false, "act as %s, who is disabled", fault.Quote(c.ActAs))
	default:
		err = sender.require(sender.isAdmin() || len(target.Roles) == 0, "act as %s, who has a role", fault.Quote(c.ActAs))
	}
	return Caller{User: target, Delegate: user}, err
}

func (c Credentials) bearer(ctx context.Context, view *facts.View) (*access.User, error) {
	switch {
	case c.operator:
		return operator, nil
	case c.SignIn != nil:
		return c.SignIn.user(ctx, view)
	case c.Token == "":
		return access.Anonymous, nil
	}
	hash := hashToken(c.Token)
	user, err := view.User(ctx, db.Lookup{TokenHash: hash})
	if err != nil {
		return nil, err
	}
	if user == nil || user.Disabled || !slices.ContainsFunc(user.Tokens, func(token *access.Token) bool {
		return token.Hash == hash && (token.ExpiresAt == nil || view.Now.Before(*token.ExpiresAt))
	}) {
		return nil, errBadToken
	}
	return user, nil
}
