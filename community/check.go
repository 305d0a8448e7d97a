package community

import (
	"context"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/limit"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/db"
)

// EffectivePermissions is what one user holds in one space.
type EffectivePermissions struct {
	access.Set
	session *Session
	subject access.Subject
	lineage access.Lineage
}

func rightOf(permission access.Permission, contentType *access.ContentType) (access.Right, error) {
	return access.NewRight(permission, valueOr(contentType, ""))
}

// Can reports whether one permission is held.
func (e *EffectivePermissions) Can(permission access.Permission, contentType *access.ContentType) (bool, error) {
	right, err := rightOf(permission, contentType)
	return err == nil && e.Has(right), err
}

// ViewerPermissions is what the caller holds.
func (s *Session) ViewerPermissions(space *Space) *EffectivePermissions {
	return s.evaluate(s.self, space.Lineage)
}

func (s *Session) evaluate(subject access.Subject, lineage access.Lineage) *EffectivePermissions {
	return &EffectivePermissions{s.rules.Held(subject, lineage), s, subject, lineage}
}

// Permissions is what a user holds. Asking about somebody else is for those who read the space's rules.
func (s *Session) Permissions(ctx context.Context, space *Space, user names.Ref) (*EffectivePermissions, error) {
	self, err := s.isSelf(user)
	if err != nil {
		return nil, err
	}
	if self {
		return s.ViewerPermissions(space), nil
	}
	if err := s.requireRules(space.Lineage, "ask about other users in"); err != nil {
		return nil, err
	}
	other, err := s.needUser(ctx, user)
	if err != nil {
		return nil, err
	}
	return s.evaluate(s.rules.Subject(other), space.Lineage), nil
}

// CheckInput is one question.
type CheckInput struct {
	User, Space names.Ref
	Permission  access.Permission
	ContentType *access.ContentType
}

// CheckResult is one answer of many.
type CheckResult struct {
	Allowed bool
	Error   *ItemError
}

// Check is false for a missing or hidden space, except that callers who read everything are told that it is missing.
func (s *Session) Check(ctx context.Context, question CheckInput) (bool, error) {
	right, err := rightOf(question.Permission, question.ContentType)
	if err == nil {
		err = question.User.Check()
	}
	if err != nil {
		return false, err
	}
	space, err := s.Space(ctx, question.Space)
	if space == nil {
		if err == nil && s.ReadsEverything() {
			err = notFound(names.Space, question.Space)
		}
		return false, err
	}
	held, err := s.Permissions(ctx, space, question.User)
	return err == nil && held.Has(right), err
}

// CheckMany is Check for many questions, of which a bad one spoils only its own answer.
func (s *Session) CheckMany(ctx context.Context, questions []*CheckInput) ([]*CheckResult, error) {
	if err := checkBatch("questions", len(questions), limit.Batch); err != nil {
		return nil, err
	}
	if err := s.prefetch(ctx, questions); err != nil {
		return nil, err
	}
	results := make([]*CheckResult, len(questions))
	for i, question := range questions {
		allowed, err := s.Check(ctx, *question)
		results[i] = &CheckResult{Allowed: allowed}
		if results[i].Error, err = sortOut(err); err != nil {
			return nil, err
		}
	}
	return results, nil
}

func (s *Session) prefetch(ctx context.Context, questions []*CheckInput) error {
	var users, spaces []db.Lookup
	for _, question := range questions {
		if lookup, err := lookupOf(names.User, question.User); err == nil && s.SignedIn() && !namesUser(lookup, access.Anonymous) {
			users = append(users, lookup)
		}
		if lookup, err := lookupOf(names.Space, question.Space); err == nil {
			spaces = append(spaces, lookup)
		}
	}
	if _, err := s.view.FindUsers(ctx, users); err != nil {
		return err
	}
	_, err := s.view.FindLineages(ctx, spaces)
	return err
}

// SpacesOf lists where a user holds a right: for somebody else, only among the spaces whose rules the caller reads.
func (s *Session) SpacesOf(ctx context.Context, user *access.User, permission access.Permission, contentType *access.ContentType, within *names.Ref, page Page) (*SpaceConnection, error) {
	right, err := rightOf(permission, contentType)
	self := user.ID == s.User.ID
	if err == nil && !self {
		err = s.requireSomeRules(ctx, "list the spaces of "+fault.Quote(user.Username))
	}
	if err != nil {
		return nil, err
	}
	catalog, err := s.catalogWithin(ctx, within)
	if err != nil {
		return nil, err
	}
	subject, bit := s.rules.Subject(user), right.Bit()
	return s.spacesWhere(ctx, catalog, page, func(lineage access.Lineage) bool {
		return s.rules.Held(subject, lineage)&bit != 0 && (self || s.readsRules(lineage))
	})
}

// Holders lists who holds a right in a space. It is for those who read its rules.
func (s *Session) Holders(ctx context.Context, space *Space, permission access.Permission, contentType *access.ContentType, page Page) (*UserConnection, error) {
	right, err := rightOf(permission, contentType)
	if err == nil {
		err = s.requireRules(space.Lineage, "list the users of")
	}
	if err != nil {
		return nil, err
	}
	holders, err := s.usersWhere(ctx, page, s.rules.Holders(space.Lineage, right))
	if err != nil {
		return nil, err
	}
	holders.IncludesAnonymous = new(s.rules.Public(space.Lineage).Has(right))
	return holders, nil
}
