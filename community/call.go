package community

import (
	"context"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/community/facts"
	"github.com/spacekeeper/spacekeeper/db"
)

// Call is one operation by one caller. It holds no connection. Whenever it moves on to a later state, as every
// change does, its credentials are checked again there.
type Call struct {
	service     *Service
	credentials Credentials

	// The state in which the credentials were first checked.
	pin    facts.Pin
	caller Caller
	rules  *access.Rules
}

// Authenticate checks credentials against a state that is no older than this call.
func (s *Service) Authenticate(ctx context.Context, credentials Credentials) (*Call, error) {
	if credentials.SignIn != nil {
		if err := s.admit(ctx, credentials.SignIn); err != nil {
			return nil, err
		}
	}
	return s.call(ctx, credentials)
}

func (s *Service) call(ctx context.Context, credentials Credentials) (*Call, error) {
	pin, err := s.store.Latest(ctx)
	if err != nil {
		return nil, err
	}
	c := &Call{service: s, credentials: credentials}
	view := s.store.At(pin)
	session, err := c.enter(ctx, view)
	if view.Stale() {
		session, err = c.Snapshot(ctx)
	}
	if err != nil {
		return nil, err
	}
	session.Close()
	c.pin, c.caller, c.rules = session.view.Pin, session.Caller, session.rules
	return c, nil
}

func (s *Service) asOperator() *Call {
	return &Call{service: s, credentials: Credentials{operator: true}, caller: Caller{User: operator}}
}

// Caller is who the credentials stood for when the call began.
func (c *Call) Caller() Caller { return c.caller }

// Read runs work in one state. If that state is gone before work has all its facts, work runs again in a later one.
func (c *Call) Read(ctx context.Context, work func(*Session)) error {
	session := newSession(c.service.store.At(c.pin), c.caller, c.rules)
	defer session.Close()
	if work(session); !session.view.Stale() {
		return nil
	}
	again, err := c.Snapshot(ctx)
	if err != nil {
		return err
	}
	defer again.Close()
	work(again)
	return nil
}

// Snapshot gives a session in the latest state, which holds a connection until it is closed.
func (c *Call) Snapshot(ctx context.Context) (*Session, error) {
	session, _, err := c.begin(ctx, (*db.DB).Snapshot)
	return session, err
}

func (c *Call) begin(ctx context.Context, kind func(*db.DB, context.Context) (*db.Tx, error)) (*Session, *db.Tx, error) {
	tx, err := kind(c.service.db, ctx)
	if err != nil {
		return nil, nil, err
	}
	view, err := c.service.store.Through(ctx, tx)
	if err != nil {
		return nil, nil, err
	}
	session, err := c.enter(ctx, view)
	return session, tx, err
}

// enter closes the view if it fails.
func (c *Call) enter(ctx context.Context, view *facts.View) (*Session, error) {
	caller, err := c.credentials.identify(ctx, view)
	var rules *access.Rules
	if err == nil {
		rules, err = view.Rules(ctx)
	}
	if err != nil {
		view.Close()
		return nil, err
	}
	return newSession(view, caller, rules), nil
}

// MayApplyFiles reports whether a community file could be of any use to the caller.
func (c *Call) MayApplyFiles(ctx context.Context) (may bool, err error) {
	if failure := c.Read(ctx, func(s *Session) { may, err = s.mayApplyFiles(ctx) }); failure != nil {
		return false, failure
	}
	return may, err
}
