package community

import (
	"context"
	"slices"
	"strings"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/limit"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/community/facts"
	"github.com/spacekeeper/spacekeeper/db"
)

// The pages and edges of each kind of list.
type (
	UserConnection              = Connection[*access.User]
	GroupConnection             = Connection[*access.Group]
	TokenConnection             = Connection[*access.Token]
	PermissionLevelConnection   = Connection[*access.Level]
	SpaceConnection             = Connection[*Space]
	GrantConnection             = Connection[*Grant]
	OverrideConnection          = Connection[*Override]
	FindingConnection           = Connection[*Finding]
	ChangeConnection            = Connection[*Change]
	AccessChangeConnection      = Connection[*access.AccessChange]
	AuditEntryConnection        = Connection[*db.AuditEntry]
	ModerationRequestConnection = Connection[*db.Request]
	ContentVersionConnection    = Connection[*db.Version]
	ModerationEventConnection   = Connection[*db.Event]

	UserEdge              = Edge[*access.User]
	GroupEdge             = Edge[*access.Group]
	TokenEdge             = Edge[*access.Token]
	PermissionLevelEdge   = Edge[*access.Level]
	SpaceEdge             = Edge[*Space]
	GrantEdge             = Edge[*Grant]
	OverrideEdge          = Edge[*Override]
	FindingEdge           = Edge[*Finding]
	ChangeEdge            = Edge[*Change]
	AccessChangeEdge      = Edge[*access.AccessChange]
	AuditEntryEdge        = Edge[*db.AuditEntry]
	ModerationRequestEdge = Edge[*db.Request]
	ContentVersionEdge    = Edge[*db.Version]
	ModerationEventEdge   = Edge[*db.Event]
)

// scanCatalog goes through the objects of a catalog that keep accepts.
func scanCatalog[ID ~int64, V any](catalog facts.Catalog[ID], load func(context.Context, []ID) ([]V, error), keep func(V) bool) scanner[V] {
	return func(ctx context.Context, after string, visit func(V) bool) error {
		return facts.Scan(ctx, catalog.After(names.Key(after)), load, func(value V) bool { return !keep(value) || visit(value) })
	}
}

// searchFor gives a test of whether any of some texts contains the search, as names are compared.
func searchFor(search *string) (func(texts ...string) bool, error) {
	if search == nil {
		return func(...string) bool { return true }, nil
	}
	if err := names.Text("search", *search, limit.Path); err != nil {
		return nil, err
	}
	wanted := string(names.Fold(*search))
	return func(texts ...string) bool {
		return slices.ContainsFunc(texts, func(text string) bool { return strings.Contains(string(names.Fold(text)), wanted) })
	}, nil
}

// flatMapped joins what each item gives.
func flatMapped[From, To any](items []From, convert func(From) []To) (all []To) {
	for _, item := range items {
		all = append(all, convert(item)...)
	}
	return all
}

// distinct sorts in place and drops repeats.
func distinct[T ~int64 | ~string](items []T) []T {
	slices.Sort(items)
	return slices.Compact(items)
}

// querying adapts a statement that needs the session's transaction.
func querying[T any](s *Session, query func(*db.Tx, context.Context) (T, error)) func(context.Context) (T, error) {
	return func(ctx context.Context) (none T, err error) {
		tx, err := s.view.Tx(ctx)
		if err != nil {
			return none, err
		}
		return query(tx, ctx)
	}
}
