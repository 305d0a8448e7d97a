package community

import (
	"context"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/db"
)

// Node is any object that has an id. The types come from three packages, so they share no method.
type Node any

// Node finds an object by its id, under the same rights as any other way to it.
func (s *Session) Node(ctx context.Context, id names.Ref) (Node, error) {
	if err := id.Check(); err != nil {
		return nil, err
	}
	kind, number, _ := id.Split()
	switch kind {
	case names.User:
		return asNode(s.FindUser(ctx, id))
	case names.Group:
		return asNode(s.Group(ctx, id))
	case names.Level:
		return asNode(s.Level(id))
	case names.Space:
		return asNode(s.Space(ctx, id))
	case names.Grant:
		spaces, err := spacesBy(ctx, s, spacesOfRules, number)
		return asNode(firstOf(s.grantsIn(spaces, func(grant *access.Grant) bool { return int64(grant.ID) == number })), err)
	case names.Override:
		spaces, err := spacesBy(ctx, s, spacesOfRules, number)
		return asNode(firstOf(s.overridesIn(spaces, func(override *access.Override) bool { return int64(override.ID) == number })), err)
	case names.Token:
		_, token, err := s.findToken(ctx, id)
		return asNode(token, err)
	case names.Request:
		return asNode(s.Request(ctx, id))
	case names.Audit:
		return asNode(s.auditEntry(ctx, db.AuditID(number)))
	case names.Identity:
	}
	return nil, nil
}

func asNode[T any](object *T, err error) (Node, error) {
	if object == nil || err != nil {
		return nil, err
	}
	return object, nil
}

func firstOf[T any](items []*T) *T {
	if len(items) == 0 {
		return nil
	}
	return items[0]
}
