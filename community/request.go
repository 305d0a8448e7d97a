package community

import (
	"context"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/community/facts"
	"github.com/spacekeeper/spacekeeper/db"
)

var (
	requests  = facts.NewRelation("requests", (*db.Tx).Requests)
	versions  = facts.NewRelation("versions", (*db.Tx).Versions)
	histories = facts.NewRelation("histories", (*db.Tx).Histories)
)

var requestOrder = &order[*db.Request]{name: "request", key: func(r *db.Request) string { return numberKey(r.ID) }, expect: expectOfRequests}

// Request is nil unless rule 18 lets the caller see it.
func (s *Session) Request(ctx context.Context, ref names.Ref) (*db.Request, error) {
	id, err := numberOf(names.Request, ref)
	if err != nil || !s.SignedIn() {
		return nil, err
	}
	return s.RequestByID(ctx, db.RequestID(id))
}

// RequestByID is Request for a request's number.
func (s *Session) RequestByID(ctx context.Context, id db.RequestID) (*db.Request, error) {
	request, err := s.loadRequest(ctx, id)
	if request == nil || s.ReadsEverything() || request.AuthorID == s.User.ID {
		return request, err
	}
	panel, lineage, err := s.surroundings(ctx, request)
	if err == nil && (panel.Has(s.User.ID) || request.Status == db.Pending && s.manages(lineage)) {
		return request, nil
	}
	return nil, err
}

// surroundings gives a request's panel and space. The space is nil if it has been deleted.
func (s *Session) surroundings(ctx context.Context, request *db.Request) (*db.Panel, access.Lineage, error) {
	panel, err := s.panelOf(ctx, request)
	if err != nil {
		return nil, nil, err
	}
	lineage, err := s.view.Lineage(ctx, byID(request.SpaceID))
	return panel, lineage, err
}

// Orphaned reports whether the request is pending and no assignee can decide it.
func (s *Session) Orphaned(ctx context.Context, request *db.Request) (bool, error) {
	if request.Status != db.Pending {
		return false, nil
	}
	panel, err := s.panelOf(ctx, request)
	if err != nil {
		return false, err
	}
	abandoned, err := s.abandoned(ctx, []*db.Panel{panel}, asTheyAre)
	return len(abandoned) > 0, err
}

// CanDecide reports whether the caller may approve or reject the request now.
func (s *Session) CanDecide(ctx context.Context, request *db.Request) (bool, error) {
	refusal, err := sortOut(s.requireDecider(ctx, request))
	return refusal == nil && err == nil, err
}

// Assignees leaves out those who have been deleted.
func (s *Session) Assignees(ctx context.Context, request *db.Request, page Page) (*UserConnection, error) {
	panel, err := s.panelOf(ctx, request)
	if err != nil {
		return nil, err
	}
	return s.pageOfUsers(ctx, panel.Members, page)
}

var versionOrder = &order[*db.Version]{name: "version", key: func(version *db.Version) string { return numberKey(version.Version) }}

// Versions lists the author's texts.
func (s *Session) Versions(ctx context.Context, request *db.Request, page Page) (*ContentVersionConnection, error) {
	return versionOrder.numbered(s, page, func(after int64, most int) ([]*db.Version, error) {
		return loadSpan(ctx, s, "versions", versions, db.Span{Request: request.ID, After: after, Most: most})
	}, func(context.Context) (int, error) { return request.Version, nil })
}

var eventOrder = &order[*db.Event]{
	name: "event",
	key:  func(event *db.Event) string { return numberKey(event.ID) },
	expect: func(s *Session, events []*db.Event) {
		s.shown.requests.add(distinct(mapped(events, func(event *db.Event) db.RequestID { return event.RequestID })))
	},
}

// EventCursor is where a reader who has seen the event goes on.
func EventCursor(event *db.Event) string { return eventOrder.cursor(event) }

// History lists what happened to a request.
func (s *Session) History(ctx context.Context, request *db.Request, page Page) (*ModerationEventConnection, error) {
	var history db.History
	return eventOrder.numbered(s, page, func(after int64, most int) (_ []*db.Event, err error) {
		history, err = loadSpan(ctx, s, "history", histories, db.Span{Request: request.ID, After: after, Most: most})
		return history.Events, err
	}, func(context.Context) (int, error) { return history.Length, nil })
}
