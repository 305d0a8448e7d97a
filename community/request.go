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

func expectOfRequests(s *Session, page []*db.Request) {
	panels.Expect(s.view, func() []db.PanelID { return mapped(page, func(r *db.Request) db.PanelID { return r.PanelID }) })
	s.view.ExpectSpaces(func() []access.SpaceID { return mapped(page, func(r *db.Request) access.SpaceID { return r.SpaceID }) })
}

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
	request, err := requests.Load(ctx, s.view, id)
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
	panel, err := panels.Load(ctx, s.view, request.PanelID)
	if err != nil {
		return nil, nil, err
	}
	lineage, err := s.view.Lineage(ctx, byID(request.SpaceID))
	return panel, lineage, err
}

// preloadRequests fetches many requests, and what deciding who sees them takes, in few statements.
func (s *Session) preloadRequests(ctx context.Context, ids []db.RequestID) error {
	loaded, err := requests.LoadAll(ctx, s.view, ids)
	var found []*db.Request
	for _, request := range loaded {
		if request != nil {
			found = append(found, request)
		}
	}
	expectOfRequests(s, found)
	return err
}

// Orphaned reports whether the request is pending and no assignee can decide it.
func (s *Session) Orphaned(ctx context.Context, request *db.Request) (bool, error) {
	if request.Status != db.Pending {
		return false, nil
	}
	panel, err := panels.Load(ctx, s.view, request.PanelID)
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
	panel, err := panels.Load(ctx, s.view, request.PanelID)
	if err != nil {
		return nil, err
	}
	return s.pageOfUsers(ctx, panel.Members, page)
}

var versionOrder = &order[*db.Version]{name: "version", key: func(version *db.Version) string { return numberKey(version.Version) }}

// Versions lists the author's texts.
func (s *Session) Versions(ctx context.Context, request *db.Request, page Page) (*ContentVersionConnection, error) {
	return versionOrder.numbered(s, page, func(after int64, most int) ([]*db.Version, error) {
		return versions.Load(ctx, s.view, db.Span{Request: request.ID, After: after, Most: most})
	}, func(context.Context) (int, error) { return request.Version, nil })
}

var eventOrder = &order[*db.Event]{
	name: "event",
	key:  func(event *db.Event) string { return numberKey(event.ID) },
	expect: func(s *Session, events []*db.Event) {
		requests.Expect(s.view, func() []db.RequestID {
			return mapped(events, func(event *db.Event) db.RequestID { return event.RequestID })
		})
	},
}

// EventCursor is where a reader who has seen the event goes on.
func EventCursor(event *db.Event) string { return eventOrder.cursor(event) }

// History lists what happened to a request.
func (s *Session) History(ctx context.Context, request *db.Request, page Page) (*ModerationEventConnection, error) {
	var history db.History
	return eventOrder.numbered(s, page, func(after int64, most int) (_ []*db.Event, err error) {
		history, err = histories.Load(ctx, s.view, db.Span{Request: request.ID, After: after, Most: most})
		return history.Events, err
	}, func(context.Context) (int, error) { return history.Length, nil })
}
