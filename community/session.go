package community

import (
	"context"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/community/facts"
	"github.com/spacekeeper/spacekeeper/db"
)

// Session answers one caller's questions about one state. It may be used from many goroutines.
type Session struct {
	Caller
	view  *facts.View
	rules *access.Rules
	self  access.Subject

	managed facts.Once[[]access.SpaceID]
	inverse facts.Once[access.Nesting]
	admins  facts.Once[[]access.UserID]
	pending facts.Once[*facts.Relation[access.SpaceID, int]]
	shown   onPages
}

func newSession(view *facts.View, caller Caller, rules *access.Rules) *Session {
	return &Session{Caller: caller, view: view, rules: rules, self: rules.Subject(caller.User)}
}

// Close gives back the session's connection, if it has one.
func (s *Session) Close() { s.view.Close() }

// FanOut says that questions will come from many goroutines, so fetches should wait to be batched.
func (s *Session) FanOut() { s.view.FanOut() }

// Revision is for signed-in callers.
func (s *Session) Revision() (*db.Revision, error) {
	if err := s.requireSignedIn("read the revision"); err != nil {
		return nil, err
	}
	return &s.view.Revision, nil
}

// Active reports whether a rule is in force.
func (s *Session) Active(window access.Window) bool { return window.Open(s.rules.Now) }

// sees reports whether the space exists, as far as the caller can tell.
func (s *Session) sees(lineage access.Lineage) bool {
	return lineage != nil && (s.ReadsEverything() || s.rules.Held(s.self, lineage) != 0)
}

// manages reports whether the caller has Full control, which they then also have in every space beneath.
func (s *Session) manages(lineage access.Lineage) bool {
	return s.rules.Held(s.self, lineage)&access.FullControlBit != 0
}

func (s *Session) readsRules(lineage access.Lineage) bool {
	return s.ReadsEverything() || s.manages(lineage)
}

func (s *Session) requireRules(lineage access.Lineage, action string) error {
	if s.readsRules(lineage) {
		return nil
	}
	return s.require(false, "%s %s: that needs Full control there, or the INSPECTOR role", action, fault.Quote(lineage.Space().Path))
}

// managedSpaces lists where the caller has Full control.
func (s *Session) managedSpaces(ctx context.Context) ([]access.SpaceID, error) {
	return s.managed.Get(func() (managed []access.SpaceID, err error) {
		if !s.SignedIn() {
			return nil, nil
		}
		all, err := facts.All(ctx, s.view.SpaceCatalog, s.view.Lineages)
		for _, lineage := range all {
			if s.manages(lineage) {
				managed = append(managed, lineage.Space().ID)
			}
		}
		return managed, err
	})
}

// requireSomeRules guards lists that are cut down to the spaces whose rules the caller reads. To a caller with no such
// space, an empty list would look like an answer.
func (s *Session) requireSomeRules(ctx context.Context, action string) error {
	if s.ReadsEverything() {
		return nil
	}
	managed, err := s.managedSpaces(ctx)
	if err != nil {
		return err
	}
	return s.require(len(managed) > 0, "%s: that needs Full control of a space, or the INSPECTOR role", action)
}

func (s *Session) mayApplyFiles(ctx context.Context) (bool, error) {
	if s.ReadsEverything() || s.keepsDirectory() {
		return true, nil
	}
	managed, err := s.managedSpaces(ctx)
	return len(managed) > 0, err
}

func (s *Session) adminUsers(ctx context.Context) ([]*access.User, error) {
	ids, err := s.admins.Get(func() ([]access.UserID, error) { return querying(s, (*db.Tx).Admins)(ctx) })
	if err != nil {
		return nil, err
	}
	return s.view.Users(ctx, ids)
}
