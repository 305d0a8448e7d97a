package community

import (
	"cmp"
	"context"
	"net/url"
	"slices"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/limit"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/db"
)

// moderator changes requests in one transaction, which sees one state of the rules and does not wait for their lock.
type moderator struct {
	*Session
	tx *db.Tx
}

func moderating[T any](ctx context.Context, c *Call, work func(moderator) (T, error)) (result T, err error) {
	if err := c.caller.requireSignedIn("submit or decide content"); err != nil {
		return result, err
	}
	err = c.transact(ctx, (*db.DB).Moderation, func(session *Session, tx *db.Tx) (err error) {
		if result, err = work(moderator{session, tx}); err != nil {
			return err
		}
		return tx.Commit(ctx)
	})
	return result, err
}

// save stores a changed request with the event that says why.
func (m moderator) save(ctx context.Context, kind db.EventKind, request *db.Request) error {
	m.tx.Record(kind, request, m.acting())
	return m.tx.UpdateRequest(ctx, request)
}

// SubmitContentInput is a post, reply or comment.
type SubmitContentInput struct {
	Space       names.Ref
	ContentType access.ContentType
	Kind        db.SubmissionKind
	ContentID   string
	db.Text
}

// SubmitContentPayload has no request if the content needed none.
type SubmitContentPayload struct {
	Published bool
	Request   *db.Request
}

var permissionFor = map[db.SubmissionKind]access.Permission{"POST": access.Create, "REPLY": access.Reply, "COMMENT": access.Comment}

func (in SubmitContentInput) right() access.Right {
	return access.Right{Permission: permissionFor[in.Kind], ContentType: in.ContentType}
}

func checkContentID(id string) error {
	if id == "" {
		return fault.New(fault.BadInput, "contentId is empty")
	}
	return names.Text("contentId", id, limit.ContentID)
}

// checkText keeps links to the web, since a moderator's screen will make them clickable.
func checkText(text db.Text) error {
	link := valueOr(text.Link, "")
	err := cmp.Or(names.Text("title", valueOr(text.Title, ""), limit.Title), names.Text("body", valueOr(text.Body, ""), limit.Body), names.Text("link", link, limit.Link))
	if err != nil || link == "" {
		return err
	}
	if address, err := url.Parse(link); err != nil || address.Host == "" || address.Scheme != "http" && address.Scheme != "https" {
		return fault.New(fault.BadInput, "link %s is not an http or https address", fault.Quote(link))
	}
	return nil
}

func sameText(a, b *string) bool { return valueOr(a, "") == valueOr(b, "") }

// SubmitContent needs the permission for that kind of submission on that type (rule 14).
func (c *Call) SubmitContent(ctx context.Context, in SubmitContentInput) (*SubmitContentPayload, error) {
	if err := cmp.Or(in.right().CheckExists(), checkContentID(in.ContentID), checkText(in.Text)); err != nil {
		return nil, err
	}
	request, err := moderating(ctx, c, func(m moderator) (*db.Request, error) { return m.submit(ctx, in) })
	if err != nil {
		return nil, err
	}
	return &SubmitContentPayload{Published: request == nil || request.Status == db.Approved, Request: request}, nil
}

// submit gives nil for content that is published at once.
func (m moderator) submit(ctx context.Context, in SubmitContentInput) (*db.Request, error) {
	space, err := m.needSpace(ctx, in.Space)
	if err != nil {
		return nil, err
	}
	held := m.rules.Held(m.self, space.Lineage)
	if err := m.require(held.Has(in.right()), "submit this: you do not hold %s in %s", in.right(), fault.Quote(space.Path)); err != nil {
		return nil, err
	}
	latest, err := m.latestFor(ctx, space.ID, in.ContentID)
	if err != nil {
		return nil, err
	}
	if latest != nil && (latest.Status == db.Pending || m.repeats(latest, in)) {
		return latest, m.resubmit(ctx, latest, in)
	}
	if held&access.ModerateBit != 0 || !slices.Contains(space.Lineage.ModerationSource().Moderated, in.ContentType) {
		return nil, nil
	}
	request := &db.Request{
		SpaceID: space.ID, ContentID: in.ContentID, Ordinal: cmp.Or(latest, &db.Request{}).Ordinal + 1, ContentType: in.ContentType, Kind: in.Kind,
		AuthorID: m.User.ID, AuthorName: m.User.Username, SubmittedAt: m.rules.Now, Version: 1, Latest: in.Text, Status: db.Pending,
	}
	if err := m.assign(ctx, m.tx, request, space.Lineage); err != nil {
		return nil, err
	}
	err = m.tx.InsertRequest(ctx, request)
	m.tx.Record(db.Submitted, request, m.acting())
	return request, err
}

func (m moderator) latestFor(ctx context.Context, space access.SpaceID, contentID string) (*db.Request, error) {
	latest, err := m.latestRequests(ctx, space, []string{contentID})
	if id, exists := latest[contentID]; exists && err == nil {
		return m.loadRequest(ctx, id)
	}
	return nil, err
}

// repeats reports whether the caller has submitted exactly this already.
func (m moderator) repeats(request *db.Request, in SubmitContentInput) bool {
	return request.AuthorID == m.User.ID && request.ContentType == in.ContentType && request.Kind == in.Kind &&
		sameText(request.Latest.Title, in.Title) && sameText(request.Latest.Body, in.Body) && sameText(request.Latest.Link, in.Link)
}

// resubmit applies rule 20 to a repeated submission, or to one for content that is pending.
func (m moderator) resubmit(ctx context.Context, request *db.Request, in SubmitContentInput) error {
	switch {
	case m.repeats(request, in):
		return nil
	case request.AuthorID != m.User.ID:
		return fault.New(fault.Conflict, "somebody else's submission for contentId %s is waiting for a moderator", fault.Quote(in.ContentID))
	case request.ContentType != in.ContentType || request.Kind != in.Kind:
		return fault.New(fault.Conflict, "contentId %s is pending as a %s of type %s; withdraw that first", fault.Quote(in.ContentID), request.Kind, request.ContentType)
	}
	request.Version, request.Latest = request.Version+1, in.Text
	if err := m.save(ctx, db.Edited, request); err != nil {
		return err
	}
	return m.tx.InsertVersion(ctx, request)
}
