package resolvers

import (
	"context"
	"math"
	"time"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/community"
	"github.com/spacekeeper/spacekeeper/db"
)

func (query) ModerationRequest(ctx context.Context, id names.Ref) (*db.Request, error) {
	return read(ctx, func(s *community.Session) (*db.Request, error) { return s.Request(ctx, id) })
}

func (query) ModerationRequests(
	ctx context.Context, space *names.Ref, includeSubspaces, assignedToViewer bool, author *names.Ref, status *db.Status,
	contentType *access.ContentType, orphaned *bool, submittedBefore, submittedAfter *time.Time, first *int32, after *string,
) (*community.ModerationRequestConnection, error) {
	filter := community.InboxFilter{
		Space: space, IncludeSubspaces: includeSubspaces, AssignedToViewer: assignedToViewer, Author: author, Status: status,
		ContentType: contentType, Orphaned: orphaned, SubmittedBefore: submittedBefore, SubmittedAfter: submittedAfter,
	}
	return read(ctx, func(s *community.Session) (*community.ModerationRequestConnection, error) {
		return s.Requests(ctx, filter, page(first, after))
	})
}

func (query) ContentStatuses(ctx context.Context, space names.Ref, contentIDs []string) ([]*community.ContentStatus, error) {
	return read(ctx, func(s *community.Session) ([]*community.ContentStatus, error) {
		return s.ContentStatuses(ctx, space, contentIDs)
	})
}

func (query) ModerationEvents(ctx context.Context, first *int32, after *string) (*community.ModerationEventConnection, error) {
	return read(ctx, func(s *community.Session) (*community.ModerationEventConnection, error) {
		return s.Events(ctx, page(first, after))
	})
}

func (space) Moderation(ctx context.Context, sp *community.Space) ([]*community.ModerationSetting, error) {
	return read(ctx, func(s *community.Session) ([]*community.ModerationSetting, error) { return s.ModerationSettings(sp) })
}

func (space) ModerationRoute(ctx context.Context, sp *community.Space, author *names.Ref) (*community.ModerationRoute, error) {
	return read(ctx, func(s *community.Session) (*community.ModerationRoute, error) { return s.Route(ctx, sp, author) })
}

func (space) PendingCount(ctx context.Context, sp *community.Space, includeSubspaces bool) (int32, error) {
	return read(ctx, func(s *community.Session) (int32, error) {
		count, err := s.PendingCount(ctx, sp, includeSubspaces)
		return int32(min(count, math.MaxInt32)), err
	})
}

func (moderationRequest) Orphaned(ctx context.Context, r *db.Request) (bool, error) {
	return read(ctx, func(s *community.Session) (bool, error) { return s.Orphaned(ctx, r) })
}

func (moderationRequest) ViewerCanDecide(ctx context.Context, r *db.Request) (bool, error) {
	return read(ctx, func(s *community.Session) (bool, error) { return s.CanDecide(ctx, r) })
}

func (moderationRequest) Space(ctx context.Context, r *db.Request) (*community.Space, error) {
	return read(ctx, func(s *community.Session) (*community.Space, error) { return s.SpaceByID(ctx, r.SpaceID) })
}

func (moderationRequest) Assignees(ctx context.Context, r *db.Request, first *int32, after *string) (*community.UserConnection, error) {
	return read(ctx, func(s *community.Session) (*community.UserConnection, error) {
		return s.Assignees(ctx, r, page(first, after))
	})
}

func (moderationRequest) Versions(ctx context.Context, r *db.Request, first *int32, after *string) (*community.ContentVersionConnection, error) {
	return read(ctx, func(s *community.Session) (*community.ContentVersionConnection, error) {
		return s.Versions(ctx, r, page(first, after))
	})
}

func (moderationRequest) History(ctx context.Context, r *db.Request, first *int32, after *string) (*community.ModerationEventConnection, error) {
	return read(ctx, func(s *community.Session) (*community.ModerationEventConnection, error) {
		return s.History(ctx, r, page(first, after))
	})
}

func (moderationEvent) Request(ctx context.Context, event *db.Event) (*db.Request, error) {
	return read(ctx, func(s *community.Session) (*db.Request, error) { return s.RequestByID(ctx, event.RequestID) })
}

func (moderationEvent) Cursor(_ context.Context, event *db.Event) (string, error) {
	return community.EventCursor(event), nil
}

func (subscription) ModerationEvents(ctx context.Context, after *string) (<-chan *db.Event, error) {
	stream, err := scopeOf(ctx).call.EventStream(ctx, after)
	return follow(ctx, stream), err
}

func (mutation) SubmitContent(ctx context.Context, in community.SubmitContentInput) (*community.SubmitContentPayload, error) {
	return writer(ctx).SubmitContent(ctx, in)
}

func (mutation) ApproveRequest(ctx context.Context, in community.DecideRequestInput) (*community.ModerationRequestPayload, error) {
	return writer(ctx).Decide(ctx, db.Approved, in)
}

func (mutation) RejectRequest(ctx context.Context, in community.DecideRequestInput) (*community.ModerationRequestPayload, error) {
	return writer(ctx).Decide(ctx, db.Rejected, in)
}

func (mutation) WithdrawRequest(ctx context.Context, in community.RequestInput) (*community.ModerationRequestPayload, error) {
	return writer(ctx).Withdraw(ctx, in)
}

func (mutation) RerouteRequest(ctx context.Context, in community.RequestInput) (*community.ModerationRequestPayload, error) {
	return writer(ctx).Reroute(ctx, in)
}

func (mutation) ApproveRequests(ctx context.Context, in community.DecideRequestsInput) (*community.ModerationResultsPayload, error) {
	return scopeOf(ctx).batched(writer(ctx).DecideMany(ctx, db.Approved, in))
}

func (mutation) RejectRequests(ctx context.Context, in community.DecideRequestsInput) (*community.ModerationResultsPayload, error) {
	return scopeOf(ctx).batched(writer(ctx).DecideMany(ctx, db.Rejected, in))
}

func (mutation) WithdrawRequests(ctx context.Context, in community.WithdrawRequestsInput) (*community.ModerationResultsPayload, error) {
	return scopeOf(ctx).batched(writer(ctx).WithdrawMany(ctx, in))
}

func (mutation) RerouteOrphans(ctx context.Context, in community.RerouteOrphansInput) (*community.RerouteOrphansPayload, error) {
	return writer(ctx).RerouteOrphans(ctx, in)
}

// batched makes the requests in a bulk payload resolve together, as those on a page do.
func (s *scope) batched(payload *community.ModerationResultsPayload, err error) (*community.ModerationResultsPayload, error) {
	if err == nil {
		s.expect = func(session *community.Session) { session.ExpectResults(payload) }
	}
	return payload, err
}
