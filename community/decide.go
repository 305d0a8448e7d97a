package community

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/limit"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/db"
)

// ModerationRequestPayload is the result of a change to one request.
type ModerationRequestPayload struct{ Request *db.Request }

// ModerationResultsPayload is the results of a change to many requests.
type ModerationResultsPayload struct{ Results []*ModerationResult }

// ModerationResult has either a request or an error.
type ModerationResult struct {
	ID      names.Ref
	Request *db.Request
	Error   *ItemError
}

// step is a change to one request that the caller sees. If it refuses, it has changed nothing.
type step struct {
	id   names.Ref
	take func(moderator, *db.Request) error
}

func (m moderator) take(ctx context.Context, s step) (*db.Request, error) {
	request, err := m.Request(ctx, s.id)
	if request, err = required(names.Request, s.id, request, err); err == nil {
		err = s.take(m, request)
	}
	if err != nil {
		return nil, err
	}
	return request, nil
}

func (c *Call) takeOne(ctx context.Context, s step) (*ModerationRequestPayload, error) {
	request, err := moderating(ctx, c, func(m moderator) (*db.Request, error) { return m.take(ctx, s) })
	if err != nil {
		return nil, err
	}
	return &ModerationRequestPayload{request}, nil
}

func (c *Call) takeMany(ctx context.Context, steps []step) (*ModerationResultsPayload, error) {
	if err := checkBatch("requests", len(steps), limit.Batch); err != nil {
		return nil, err
	}
	// Requests are taken oldest first, so that two lists in different orders cannot deadlock.
	ids, turns := make([]db.RequestID, len(steps)), make([]int, len(steps))
	for i, s := range steps {
		_, number, _ := s.id.Split()
		ids[i], turns[i] = db.RequestID(number), i
	}
	slices.SortStableFunc(turns, func(a, b int) int { return cmp.Compare(ids[a], ids[b]) })
	results, err := moderating(ctx, c, func(m moderator) ([]*ModerationResult, error) {
		m.shown.requests.add(ids)
		results := make([]*ModerationResult, len(steps))
		for _, i := range turns {
			request, err := m.take(ctx, steps[i])
			results[i] = &ModerationResult{ID: steps[i].id, Request: request}
			if results[i].Error, err = sortOut(err); err != nil {
				return nil, err
			}
		}
		return results, nil
	})
	if err != nil {
		return nil, err
	}
	return &ModerationResultsPayload{results}, nil
}

func requirePending(request *db.Request) error {
	if request.Status != db.Pending {
		return fault.New(fault.Conflict, "the request has already been %s, which is final", strings.ToLower(string(request.Status)))
	}
	return nil
}

// requireDecider applies rule 17.
func (s *Session) requireDecider(ctx context.Context, request *db.Request) error {
	panel, lineage, err := s.surroundings(ctx, request)
	if err != nil {
		return err
	}
	own := request.AuthorID == s.User.ID || s.Delegate != nil && request.AuthorID == s.Delegate.ID
	return cmp.Or(
		s.require(!own, "decide your own request"),
		s.require(s.isAdmin() || panel.Has(s.User.ID), "decide this request: it was not given to you"),
		requirePending(request),
		s.require(lineage != nil && s.rules.Decides(s.User, panel.Queue, lineage), "decide this request: you no longer hold what put you in its queue"),
	)
}

func (m moderator) close(ctx context.Context, request *db.Request, status db.Status) error {
	request.Status, request.DecidedAt = status, &m.rules.Now
	request.DeciderID, request.DeciderName = m.User.ID, m.User.Username
	return m.save(ctx, db.EventKind(status), request)
}

// DecideRequestInput is a decision on one request.
type DecideRequestInput struct {
	ID                names.Ref
	Version           int
	Note, Title, Body *string
}

// DecideRequestsInput is decisions on many requests.
type DecideRequestsInput struct{ Requests []*DecideRequestInput }

func (in *DecideRequestInput) step(ctx context.Context, status db.Status) step {
	return step{in.ID, func(m moderator, request *db.Request) error {
		err := cmp.Or(m.requireDecider(ctx, request), names.Text("note", valueOr(in.Note, ""), limit.Note), checkText(db.Text{Title: in.Title, Body: in.Body}))
		switch {
		case err != nil:
			return err
		case status == db.Rejected && (in.Title != nil || in.Body != nil):
			return fault.New(fault.BadInput, "a corrected title or body goes with an approval; for a rejection, write a note")
		case in.Version != request.Version:
			return fault.New(fault.Conflict, "you read version %d, but the request is at version %d; read it again", in.Version, request.Version)
		}
		request.Note, request.CorrectedTitle, request.CorrectedBody = in.Note, correction(in.Title, request.Latest.Title), correction(in.Body, request.Latest.Body)
		return m.close(ctx, request, status)
	}}
}

// correction is nil unless the moderator's text differs from the author's.
func correction(moderators, authors *string) *string {
	if sameText(moderators, authors) {
		return nil
	}
	return moderators
}

// Decide approves or rejects. It is for the request's assignees and ADMIN, and never its author.
func (c *Call) Decide(ctx context.Context, status db.Status, in DecideRequestInput) (*ModerationRequestPayload, error) {
	return c.takeOne(ctx, in.step(ctx, status))
}

// DecideMany is Decide with a result for each request.
func (c *Call) DecideMany(ctx context.Context, status db.Status, in DecideRequestsInput) (*ModerationResultsPayload, error) {
	return c.takeMany(ctx, mapped(in.Requests, func(one *DecideRequestInput) step { return one.step(ctx, status) }))
}

// RequestInput names a request.
type RequestInput struct{ ID names.Ref }

// WithdrawRequestsInput names many requests.
type WithdrawRequestsInput struct{ IDs []names.Ref }

func withdrawal(ctx context.Context, id names.Ref) step {
	return step{id, func(m moderator, request *db.Request) error {
		if err := m.require(request.AuthorID == m.User.ID, "withdraw somebody else's request"); err != nil || request.Status == db.Withdrawn {
			return err
		}
		if err := requirePending(request); err != nil {
			return err
		}
		return m.close(ctx, request, db.Withdrawn)
	}}
}

// Withdraw is for the request's author.
func (c *Call) Withdraw(ctx context.Context, in RequestInput) (*ModerationRequestPayload, error) {
	return c.takeOne(ctx, withdrawal(ctx, in.ID))
}

// WithdrawMany is Withdraw with a result for each request.
func (c *Call) WithdrawMany(ctx context.Context, in WithdrawRequestsInput) (*ModerationResultsPayload, error) {
	return c.takeMany(ctx, mapped(in.IDs, func(id names.Ref) step { return withdrawal(ctx, id) }))
}
