package community

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/limit"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/community/facts"
	"github.com/spacekeeper/spacekeeper/db"
)

// reach is rule 18 for lists, as RequestByID is for one request.
func (s *Session) reach(ctx context.Context) (reach db.Reach, err error) {
	reach = db.Reach{All: s.ReadsEverything(), User: s.User.ID}
	if !reach.All {
		reach.Managed, err = s.managedSpaces(ctx)
	}
	return reach, err
}

// InboxFilter narrows a list of requests.
type InboxFilter struct {
	Space, Author                      *names.Ref
	IncludeSubspaces, AssignedToViewer bool
	Status                             *db.Status
	ContentType                        *access.ContentType
	Orphaned                           *bool
	SubmittedAfter, SubmittedBefore    *time.Time
}

// Requests lists those that the caller may see, oldest first.
func (s *Session) Requests(ctx context.Context, filter InboxFilter, page Page) (*ModerationRequestConnection, error) {
	query, err := s.requestQuery(ctx, filter)
	if err != nil {
		return nil, err
	}
	tx, err := s.view.Tx(ctx)
	if err != nil {
		return nil, err
	}
	return requestOrder.numbered(s, page,
		func(after int64, most int) ([]*db.Request, error) {
			return tx.ListRequests(ctx, query, db.RequestID(after), most)
		},
		func(ctx context.Context) (int, error) { return tx.CountRequests(ctx, query) })
}

func (s *Session) requestQuery(ctx context.Context, filter InboxFilter) (query db.RequestFilter, err error) {
	if filter.SubmittedAfter != nil && filter.SubmittedBefore != nil && filter.SubmittedBefore.Before(*filter.SubmittedAfter) {
		return query, fault.New(fault.BadInput, "submittedBefore is earlier than submittedAfter, so nothing could match; swap them")
	}
	query = db.RequestFilter{
		Assigned: filter.AssignedToViewer, Status: filter.Status, ContentType: filter.ContentType,
		Since: filter.SubmittedAfter, Until: filter.SubmittedBefore,
	}
	if query.Reach, err = s.reach(ctx); err != nil {
		return query, err
	}
	if filter.Space != nil {
		space, err := s.needSpace(ctx, *filter.Space)
		if err == nil {
			query.Spaces, err = s.scope(ctx, space, filter.IncludeSubspaces)
		}
		if err != nil {
			return query, err
		}
	}
	if query.Author, err = s.authorOf(ctx, filter.Author); err != nil || filter.Orphaned == nil {
		return query, err
	}
	orphaned, err := s.orphanedPanels(ctx)
	switch {
	case !*filter.Orphaned:
		query.NotPendingIn = orphaned
	case valueOr(filter.Status, db.Pending) == db.Pending:
		query.Status, query.Panels = new(db.Pending), orphaned
	default:
		query.Panels = []db.PanelID{}
	}
	return query, err
}

// authorOf takes an id as it is, since requests outlive their authors.
func (s *Session) authorOf(ctx context.Context, ref *names.Ref) (*access.UserID, error) {
	if ref == nil {
		return nil, nil
	}
	if kind, number, _ := ref.Split(); kind == names.User {
		return new(access.UserID(number)), nil
	}
	user, err := s.FindUser(ctx, *ref)
	if user, err = required(names.User, *ref, user, err); err != nil {
		return nil, err
	}
	return &user.ID, nil
}

func (s *Session) pendingCounts() *facts.Relation[access.SpaceID, int] {
	relation, _ := s.pending.Get(func() (*facts.Relation[access.SpaceID, int], error) {
		return facts.NewRelation("pending_counts", func(tx *db.Tx, ctx context.Context, spaces []access.SpaceID) (map[access.SpaceID]int, error) {
			reach, err := s.reach(ctx)
			if err != nil {
				return nil, err
			}
			return tx.PendingCounts(ctx, reach, spaces)
		}), nil
	})
	return relation
}

// PendingCount counts the pending requests that the caller may see.
func (s *Session) PendingCount(ctx context.Context, space *Space, includeSubspaces bool) (total int, err error) {
	if !s.SignedIn() {
		return 0, nil
	}
	if includeSubspaces {
		if err := s.expectSubtreeCounts(ctx); err != nil {
			return 0, err
		}
	}
	spaces, err := s.scope(ctx, space, includeSubspaces)
	if err != nil {
		return 0, err
	}
	counts, err := s.pendingCounts().LoadAll(ctx, s.view, spaces)
	for _, count := range counts {
		total += count
	}
	return total, err
}

// ContentStatus is where one piece of content stands.
type ContentStatus struct {
	ContentID string
	Status    *db.Status
	Request   *db.Request
}

// ContentStatuses gives the latest request for each piece of content, where the caller may see it.
func (s *Session) ContentStatuses(ctx context.Context, ref names.Ref, contentIDs []string) ([]*ContentStatus, error) {
	err := cmp.Or(s.requireSignedIn("read moderation requests"), checkBatch("contentIds", len(contentIDs), limit.Batch), cmp.Or(mapped(contentIDs, checkContentID)...))
	if err != nil {
		return nil, err
	}
	space, err := s.needSpace(ctx, ref)
	if err != nil {
		return nil, err
	}
	latest, err := s.latestRequests(ctx, space.ID, contentIDs)
	if err != nil {
		return nil, err
	}
	s.shown.requests.add(slices.Collect(maps.Values(latest)))
	statuses := make([]*ContentStatus, len(contentIDs))
	for i, contentID := range contentIDs {
		status := &ContentStatus{ContentID: contentID}
		if id, exists := latest[contentID]; exists {
			if status.Request, err = s.RequestByID(ctx, id); err != nil {
				return nil, err
			}
		}
		if statuses[i] = status; status.Request != nil {
			status.Status = &status.Request.Status
		}
	}
	s.FanOut()
	return statuses, nil
}

// latestRequests finds the last request for each piece of content, whoever may see it.
func (s *Session) latestRequests(ctx context.Context, space access.SpaceID, contentIDs []string) (map[string]db.RequestID, error) {
	return querying(s, func(tx *db.Tx, ctx context.Context) (map[string]db.RequestID, error) {
		return tx.LatestRequests(ctx, space, contentIDs)
	})(ctx)
}

// Events lists what happened to the requests that the caller may see, in the order of their commits.
func (s *Session) Events(ctx context.Context, page Page) (*ModerationEventConnection, error) {
	return eventOrder.numbered(s, page,
		func(after int64, most int) ([]*db.Event, error) { return s.events(ctx, after, most) },
		querying(s, func(tx *db.Tx, ctx context.Context) (int, error) {
			reach, err := s.reach(ctx)
			if err != nil {
				return 0, err
			}
			return tx.CountEvents(ctx, reach)
		}))
}

func (s *Session) events(ctx context.Context, after int64, most int) ([]*db.Event, error) {
	if err := s.requireSignedIn("read moderation events"); err != nil {
		return nil, err
	}
	reach, err := s.reach(ctx)
	if err != nil {
		return nil, err
	}
	return querying(s, func(tx *db.Tx, ctx context.Context) ([]*db.Event, error) {
		return tx.Events(ctx, reach, db.EventID(after), most)
	})(ctx)
}
