package resolvers

import (
	"context"

	"github.com/spacekeeper/spacekeeper/community"
	"github.com/spacekeeper/spacekeeper/db"
)

func (query) AuditLog(ctx context.Context, filter *community.AuditFilter, newestFirst bool, first *int32, after *string) (*community.AuditEntryConnection, error) {
	return read(ctx, func(s *community.Session) (*community.AuditEntryConnection, error) {
		return s.AuditLog(ctx, filter, newestFirst, page(first, after))
	})
}

func (auditEntry) Cursor(_ context.Context, entry *db.AuditEntry) (string, error) {
	return community.AuditCursor(entry), nil
}

func (subscription) AuditLog(ctx context.Context, filter *community.AuditFilter, after *string) (<-chan *db.AuditEntry, error) {
	stream, err := scopeOf(ctx).call.AuditStream(ctx, filter, after)
	return follow(ctx, stream), err
}
