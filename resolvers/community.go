package resolvers

import (
	"context"

	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/community"
	"github.com/spacekeeper/spacekeeper/db"
)

func (query) Revision(ctx context.Context) (*db.Revision, error) {
	return read(ctx, func(s *community.Session) (*db.Revision, error) { return s.Revision() })
}

func (query) Node(ctx context.Context, id names.Ref) (community.Node, error) {
	return read(ctx, func(s *community.Session) (community.Node, error) { return s.Node(ctx, id) })
}

func (query) ExportCommunity(ctx context.Context, within *names.Ref) (*string, error) {
	return read(ctx, func(s *community.Session) (*string, error) { return present(s.Export(ctx, within)) })
}

func (mutation) ApplyCommunity(ctx context.Context, in community.ApplyCommunityInput) (*community.ApplyCommunityPayload, error) {
	in.Compare = wantsComparison(ctx)
	return writer(ctx).ApplyCommunity(ctx, in)
}

func (mutation) ImportCSV(ctx context.Context, in community.ImportCsvInput) (*community.ImportCsvPayload, error) {
	in.Compare = wantsComparison(ctx)
	return writer(ctx).ImportCsv(ctx, in)
}
