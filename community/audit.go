package community

import (
	"context"
	"time"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/db"
)

// AuditFilter narrows the audit log.
type AuditFilter struct {
	Space            *names.Ref
	IncludeSubspaces bool
	User, Actor      *names.Ref
	Kinds            []db.ChangeKind
	Since, Until     *time.Time
}

var auditOrder = &order[*db.AuditEntry]{name: "audit", key: func(entry *db.AuditEntry) string { return numberKey(entry.ID) }}

// AuditCursor is where a reader who has seen the entry goes on.
func AuditCursor(entry *db.AuditEntry) string { return auditOrder.cursor(entry) }

// AuditLog shows everything to those who read everything, and to Full control the entries of its spaces.
func (s *Session) AuditLog(ctx context.Context, filter *AuditFilter, newestFirst bool, page Page) (*AuditEntryConnection, error) {
	query, err := s.auditQuery(ctx, valueOr(filter, AuditFilter{}))
	if err != nil {
		return nil, err
	}
	return auditOrder.numbered(s, page,
		func(after int64, most int) ([]*db.AuditEntry, error) {
			return s.auditEntries(ctx, query, after, newestFirst, most)
		},
		querying(s, func(tx *db.Tx, ctx context.Context) (int, error) { return tx.CountAudit(ctx, query) }))
}

func (s *Session) auditEntries(ctx context.Context, query db.AuditFilter, after int64, newestFirst bool, most int) ([]*db.AuditEntry, error) {
	tx, err := s.view.Tx(ctx)
	if err != nil {
		return nil, err
	}
	return tx.AuditEntries(ctx, query, db.AuditID(after), newestFirst, most)
}

// auditReach lets through all that the caller may read, which may be nothing.
func (s *Session) auditReach(ctx context.Context) (query db.AuditFilter, err error) {
	if query.Restricted = !s.ReadsEverything(); query.Restricted {
		query.Managed, err = s.managedSpaces(ctx)
	}
	return query, err
}

func (s *Session) auditQuery(ctx context.Context, filter AuditFilter) (query db.AuditFilter, err error) {
	if err := s.requireSomeRules(ctx, "read the audit log"); err != nil {
		return query, err
	}
	if filter.Since != nil && filter.Until != nil && filter.Until.Before(*filter.Since) {
		return query, fault.New(fault.BadInput, "until is earlier than since, so nothing could match; swap them")
	}
	if query, err = s.auditReach(ctx); err != nil {
		return query, err
	}
	query.IncludeSubspaces, query.Kinds, query.Since, query.Until = filter.IncludeSubspaces, filter.Kinds, filter.Since, filter.Until
	if query.User, err = s.pastOrPresentUser(ctx, filter.User); err != nil {
		return query, err
	}
	if query.Actor, err = s.pastOrPresentUser(ctx, filter.Actor); err != nil || filter.Space == nil {
		return query, err
	}
	lookup, err := lookupOf(names.Space, *filter.Space)
	if err != nil {
		return query, err
	}
	query.Space = &lookup
	space, err := s.Space(ctx, *filter.Space)
	if space != nil {
		lookup.ID = int64(space.ID)
		query.Beneath, err = s.scope(ctx, space, filter.IncludeSubspaces)
	}
	return query, err
}

// pastOrPresentUser keeps the name beside the id, so that it also finds a deleted user who had it.
func (s *Session) pastOrPresentUser(ctx context.Context, ref *names.Ref) (*db.Lookup, error) {
	if ref == nil {
		return nil, nil
	}
	lookup, err := lookupOf(names.User, *ref)
	if err != nil {
		return nil, err
	}
	user, err := s.view.User(ctx, lookup)
	if user != nil {
		lookup.ID = int64(user.ID)
	}
	return &lookup, err
}

func (s *Session) auditEntry(ctx context.Context, id db.AuditID) (*db.AuditEntry, error) {
	query, err := s.auditReach(ctx)
	if err != nil {
		return nil, err
	}
	query.IDs = []db.AuditID{id}
	entries, err := s.auditEntries(ctx, query, 0, false, 1)
	return firstOf(entries), err
}
