package community

import (
	"context"
	"slices"
	"sync"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/community/facts"
	"github.com/spacekeeper/spacekeeper/db"
)

// shown is the items on a session's pages. When one of them needs something, it is prepared for them all. That keeps
// a page to a fixed number of statements where Relation.Expect cannot, because the keys depend on a field's arguments
// or on another fetch.
type shown[T any] struct {
	mu    sync.Mutex
	items []T
	// served says for how many of the items each need has been prepared.
	served map[need]int
}

// need is what an item asks for, and how many of it.
type need struct {
	what string
	most int
}

func (s *shown[T]) add(items []T) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.items = append(s.items, items...)
}

// serve hands prepare the items that it has not had yet. Other callers wait for it, so it must not use s.
func (s *shown[T]) serve(n need, prepare func([]T) error) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	fresh := s.items[s.served[n]:]
	if len(fresh) == 0 {
		return nil
	}
	if s.served == nil {
		s.served = map[need]int{}
	}
	s.served[n] = len(s.items)
	return prepare(fresh)
}

// onPages is what a session has shown, as far as moderation goes.
type onPages struct {
	requests shown[db.RequestID]
	panels   shown[db.PanelID]
	spaces   shown[*Space]
}

func idOfRequest(request *db.Request) db.RequestID { return request.ID }

func spaceOfRequest(request *db.Request) access.SpaceID { return request.SpaceID }

func expectOfRequests(s *Session, page []*db.Request) {
	s.shown.requests.add(mapped(page, idOfRequest))
	s.expectSurroundings(page)
}

func (s *Session) expectSurroundings(page []*db.Request) {
	spaces := func() []access.SpaceID { return mapped(page, spaceOfRequest) }
	s.shown.panels.add(mapped(page, func(request *db.Request) db.PanelID { return request.PanelID }))
	s.view.ExpectSpaces(spaces)
	s.pendingCounts().Expect(s.view, spaces)
}

// ExpectResults says that the requests in a bulk payload are about to be asked about.
func (s *Session) ExpectResults(payload *ModerationResultsPayload) {
	s.FanOut()
	expectOfRequests(s, withoutNil(mapped(payload.Results, func(result *ModerationResult) *db.Request { return result.Request })))
}

// preloadRequests fetches many requests, and what deciding who sees them takes, in few statements.
func (s *Session) preloadRequests(ctx context.Context, ids []db.RequestID) error {
	loaded, err := requests.LoadNow(ctx, s.view, ids)
	s.expectSurroundings(withoutNil(loaded))
	return err
}

func withoutNil(page []*db.Request) []*db.Request {
	return slices.DeleteFunc(page, func(request *db.Request) bool { return request == nil })
}

// loadRequest gives a request whoever may see it, or nil.
func (s *Session) loadRequest(ctx context.Context, id db.RequestID) (*db.Request, error) {
	if err := s.shown.requests.serve(need{what: "request"}, func(ids []db.RequestID) error { return s.preloadRequests(ctx, ids) }); err != nil {
		return nil, err
	}
	return requests.Load(ctx, s.view, id)
}

func (s *Session) panelOf(ctx context.Context, request *db.Request) (*db.Panel, error) {
	err := s.shown.panels.serve(need{what: "panel"}, func(ids []db.PanelID) error {
		loaded, err := panels.LoadNow(ctx, s.view, distinct(slices.Clone(ids)))
		s.view.ExpectUsers(func() []access.UserID { return membersOfPanels(loaded) })
		return err
	})
	if err != nil {
		return nil, err
	}
	return panels.Load(ctx, s.view, request.PanelID)
}

func membersOfPanels(all []*db.Panel) []access.UserID {
	return distinct(flatMapped(all, func(panel *db.Panel) []access.UserID { return panel.Members }))
}

// loadSpan reads a part of one of a request's lists. A cursor belongs to one request, so only first pages are shared.
func loadSpan[V any](ctx context.Context, s *Session, what string, list *facts.Relation[db.Span, V], span db.Span) (none V, err error) {
	if span.After == 0 {
		err = s.shown.requests.serve(need{what, span.Most}, func(ids []db.RequestID) error {
			_, err := list.LoadNow(ctx, s.view, mapped(ids, func(id db.RequestID) db.Span { return db.Span{Request: id, Most: span.Most} }))
			return err
		})
	}
	if err != nil {
		return none, err
	}
	return list.Load(ctx, s.view, span)
}

// expectSubtreeCounts says that the spaces shown will be counted with those beneath them.
func (s *Session) expectSubtreeCounts(ctx context.Context) error {
	return s.shown.spaces.serve(need{what: "subtree"}, func(tops []*Space) error {
		catalog, err := s.view.SpaceCatalog(ctx)
		ids := func() []access.SpaceID {
			return distinct(flatMapped(tops, func(top *Space) []access.SpaceID { return catalog.Within(top.Key).IDs() }))
		}
		s.view.ExpectSpaces(ids)
		s.pendingCounts().Expect(s.view, ids)
		return err
	})
}
