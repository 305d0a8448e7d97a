package community

import (
	"context"
	"strings"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/community/facts"
	"github.com/spacekeeper/spacekeeper/db"
)

// nothing is the id that an id of the wrong kind stands for.
const nothing = -1

func lookupOf(kind names.Kind, ref names.Ref) (db.Lookup, error) {
	if err := ref.Check(); err != nil {
		return db.Lookup{}, err
	}
	switch found, number, isID := ref.Split(); {
	case !isID:
		return db.Lookup{Key: names.Fold(ref)}, nil
	case found == kind:
		return db.Lookup{ID: number}, nil
	}
	return db.Lookup{ID: nothing}, nil
}

// numberOf is for objects that have no name.
func numberOf(kind names.Kind, ref names.Ref) (int64, error) {
	lookup, err := lookupOf(kind, ref)
	if lookup.Key != "" {
		return nothing, err
	}
	return lookup.ID, err
}

func byID[ID ~int64](id ID) db.Lookup { return db.Lookup{ID: int64(id)} }

// namesUser reports whether the lookup finds that user.
func namesUser(lookup db.Lookup, user *access.User) bool {
	return lookup == byID(user.ID) || lookup == db.Lookup{Key: user.Key}
}

func notFound[S ~string](kind names.Kind, ref S) error {
	return fault.New(fault.NotFound, "there is no %s %s", strings.ToLower(string(kind)), fault.Quote(ref))
}

// required turns the nil of a look-up into an error.
func required[T any](kind names.Kind, ref names.Ref, object *T, err error) (*T, error) {
	if err == nil && object == nil {
		err = notFound(kind, ref)
	}
	return object, err
}

// findUser knows the anonymous visitor too.
func findUser(ctx context.Context, view *facts.View, ref names.Ref) (*access.User, error) {
	lookup, err := lookupOf(names.User, ref)
	switch {
	case err != nil:
		return nil, err
	case namesUser(lookup, access.Anonymous):
		return access.Anonymous, nil
	}
	return view.User(ctx, lookup)
}

// needUser is for callers who may know whether the user exists.
func (s *Session) needUser(ctx context.Context, ref names.Ref) (*access.User, error) {
	user, err := findUser(ctx, s.view, ref)
	return required(names.User, ref, user, err)
}

// needAccount is needUser for what cannot be done to the anonymous visitor.
func (s *Session) needAccount(ctx context.Context, ref names.Ref) (*access.User, error) {
	user, err := s.needUser(ctx, ref)
	if err == nil && user.IsAnonymous() {
		return nil, errAnonymous
	}
	return user, err
}

var errAnonymous = fault.New(fault.BadInput,
	`"anonymous" is reserved for the visitor who is not signed in, who has no account, groups or overrides; grant a level to the group "everyone" instead`)

func (s *Session) needGroup(ctx context.Context, ref names.Ref) (*access.Group, error) {
	group, err := s.Group(ctx, ref)
	return required(names.Group, ref, group, err)
}

func (s *Session) needLevel(ref names.Ref) (*access.Level, error) {
	level, err := s.Level(ref)
	return required(names.Level, ref, level, err)
}

// needSpace answers alike for a missing space and a hidden one.
func (s *Session) needSpace(ctx context.Context, ref names.Ref) (*Space, error) {
	space, err := s.Space(ctx, ref)
	return required(names.Space, ref, space, err)
}

// needManaged is needSpace for what takes Full control.
func (s *Session) needManaged(ctx context.Context, ref names.Ref, action string) (*Space, error) {
	space, err := s.needSpace(ctx, ref)
	if err != nil {
		return nil, err
	}
	return space, s.requireManages(space.Lineage, action)
}

func (s *Session) requireManages(lineage access.Lineage, action string) error {
	return s.require(s.manages(lineage), "%s %s: that needs Full control there", action, fault.Quote(lineage.Space().Path))
}

// needAll looks up many users or groups at once.
func needAll[T any](ctx context.Context, kind names.Kind, refs []names.Ref, find func(context.Context, []db.Lookup) ([]*T, error)) ([]*T, error) {
	lookups := make([]db.Lookup, len(refs))
	for i, ref := range refs {
		var err error
		if lookups[i], err = lookupOf(kind, ref); err != nil {
			return nil, err
		}
		if kind == names.User && namesUser(lookups[i], access.Anonymous) {
			return nil, errAnonymous
		}
	}
	objects, err := find(ctx, lookups)
	for i := 0; err == nil && i < len(objects); i++ {
		_, err = required(kind, refs[i], objects[i], nil)
	}
	return objects, err
}

func mapped[From, To any](items []From, convert func(From) To) []To {
	converted := make([]To, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}

// valueOr is what an optional input holds, or else the fallback.
func valueOr[T any](optional *T, fallback T) T {
	if optional == nil {
		return fallback
	}
	return *optional
}

// orNil makes a zero value absent.
func orNil[T comparable](value T) *T {
	var zero T
	if value == zero {
		return nil
	}
	return &value
}

func checkBatch(what string, size, most int) error {
	if size > most {
		return fault.New(fault.LimitExceeded, "there are %d %s, and the limit is %d at once; split them up", size, what, most)
	}
	return nil
}

// ItemError is why one item of a bulk request failed.
type ItemError struct {
	Code    fault.Code
	Message string
}

// sortOut tells an error that spoils one item from a failure that spoils them all.
func sortOut(err error) (*ItemError, error) {
	if code := fault.CodeOf(err); err != nil && code != fault.Internal && code != fault.Unavailable && code != fault.LimitExceeded {
		return &ItemError{code, err.Error()}, nil
	}
	return nil, err
}
