package db

import (
	"cmp"
	"context"
	"time"

	"github.com/spacekeeper/spacekeeper/access"
)

// RequestID numbers a moderation request. Older ones have lower numbers.
type RequestID int64

// Status is where a request is in its life.
type Status string

// The statuses. All but Pending are final.
const (
	Pending   Status = "PENDING"
	Approved  Status = "APPROVED"
	Rejected  Status = "REJECTED"
	Withdrawn Status = "WITHDRAWN"
)

// SubmissionKind says whether content is a POST, a REPLY or a COMMENT.
type SubmissionKind string

// Text is what an author submits.
type Text struct{ Title, Body, Link *string }

// Version is one text of a request.
type Version struct {
	RequestID RequestID `db:"request_id"`
	Version   int
	Text
	SubmittedAt time.Time `db:"submitted_at"`
}

// Request is content that needs or needed a decision.
type Request struct {
	ID          RequestID
	SpaceID     access.SpaceID `db:"space_id"`
	ContentID   string         `db:"content_id"`
	Ordinal     int
	ContentType access.ContentType `db:"content_type"`
	Kind        SubmissionKind
	AuthorID    access.UserID `db:"author_id"`
	AuthorName  string        `db:"author_name"`
	SubmittedAt time.Time     `db:"submitted_at"`
	Version     int
	// Latest is the author's text of that version.
	Latest  Text    `db:"latest"`
	PanelID PanelID `db:"panel_id"`
	Queue   access.Queue
	Status  Status

	DeciderID      access.UserID `db:"decider_id"`
	DeciderName    string        `db:"decider_name"`
	DecidedAt      *time.Time    `db:"decided_at"`
	Note           *string
	CorrectedTitle *string `db:"corrected_title"`
	CorrectedBody  *string `db:"corrected_body"`
}

// Author is who submitted the request.
func (r *Request) Author() *Actor { return &Actor{r.AuthorID, r.AuthorName} }

// DecidedBy is nil while the request is pending.
func (r *Request) DecidedBy() *Actor { return actorOf(r.DeciderID, r.DeciderName) }

// Title is the moderator's if they corrected it.
func (r *Request) Title() *string { return cmp.Or(r.CorrectedTitle, r.Latest.Title) }

// Body is the moderator's if they corrected it.
func (r *Request) Body() *string { return cmp.Or(r.CorrectedBody, r.Latest.Body) }

// Link is where the content can be seen in place.
func (r *Request) Link() *string { return r.Latest.Link }

// Corrected reports whether the moderator changed the text.
func (r *Request) Corrected() bool { return r.CorrectedTitle != nil || r.CorrectedBody != nil }

const selectRequests = `
	SELECT r.id, r.space_id, content_id, ordinal, content_type, kind, author_id, author_name, r.submitted_at, r.version,
		v.title AS "latest.title", v.body AS "latest.body", v.link AS "latest.link", panel_id, p.queue, status,
		coalesce(decider_id, 0) AS decider_id, coalesce(decider_name, '') AS decider_name, decided_at, note, corrected_title, corrected_body
	FROM requests r
	JOIN request_versions v ON v.request_id = r.id AND v.version = r.version
	JOIN panels p ON p.id = r.panel_id`

// Requests reads those that exist, whoever may see them.
func (t *Tx) Requests(ctx context.Context, ids []RequestID) (map[RequestID]*Request, error) {
	rows, err := selectTexts[Request](ctx, t, selectRequests+` WHERE r.id = ANY ($1)`, idArray(ids))
	requests := make(map[RequestID]*Request, len(rows))
	for _, request := range rows {
		requests[request.ID] = request
	}
	return requests, err
}

// LatestRequests finds the last request for each piece of content that has one.
func (t *Tx) LatestRequests(ctx context.Context, space access.SpaceID, contentIDs []string) (map[string]RequestID, error) {
	return selectMap[string, RequestID](ctx, t, `
		SELECT wanted AS owner, latest.id AS item FROM unnest($2::text[]) wanted,
		LATERAL (SELECT id FROM requests WHERE space_id = $1 AND content_id = wanted ORDER BY ordinal DESC LIMIT 1) latest`,
		space, textArray(contentIDs))
}

// InsertRequest stores a new request with its first version, and fills in its id.
func (t *Tx) InsertRequest(ctx context.Context, r *Request) (err error) {
	r.ID, err = selectOne[RequestID](ctx, t, `
		INSERT INTO requests (space_id, content_id, ordinal, content_type, kind, author_id, author_name, submitted_at, version, panel_id, status)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11) RETURNING id`,
		r.SpaceID, r.ContentID, r.Ordinal, r.ContentType, r.Kind, r.AuthorID, r.AuthorName, r.SubmittedAt, r.Version, r.PanelID, r.Status)
	if err != nil {
		return err
	}
	return t.InsertVersion(ctx, r)
}

// InsertVersion stores the request's latest text.
func (t *Tx) InsertVersion(ctx context.Context, r *Request) error {
	return t.exec(ctx, `INSERT INTO request_versions (request_id, version, title, body, link, submitted_at) VALUES ($1, $2, $3, $4, $5, $6)`,
		r.ID, r.Version, r.Latest.Title, r.Latest.Body, r.Latest.Link, t.Head.Now)
}

// UpdateRequest stores all that can change in a request. In a Moderation transaction it collides with any
// change to that request since the transaction began, so of two decisions at once only one stands.
func (t *Tx) UpdateRequest(ctx context.Context, r *Request) error {
	return t.exec(ctx, `
		UPDATE requests SET version = $2, panel_id = $3, status = $4, decider_id = nullif($5::bigint, 0), decider_name = nullif($6, ''),
			decided_at = $7, note = $8, corrected_title = $9, corrected_body = $10
		WHERE id = $1`,
		r.ID, r.Version, r.PanelID, r.Status, r.DeciderID, r.DeciderName, r.DecidedAt, r.Note, r.CorrectedTitle, r.CorrectedBody)
}

// Span asks for up to Most items of a request, after the one with the given number.
type Span struct {
	Request RequestID
	After   int64
	Most    int
}

// spanArgs gives the arrays that unnestSpans takes.
func spanArgs(spans []Span) []any {
	var requests, afters, mosts []int64
	for _, span := range spans {
		requests, afters, mosts = append(requests, int64(span.Request)), append(afters, span.After), append(mosts, int64(span.Most))
	}
	return []any{requests, afters, mosts}
}

const unnestSpans = `unnest($1::bigint[], $2::bigint[], $3::bigint[]) WITH ORDINALITY AS span (request, after, most, place)`

// Versions lists the texts of requests, oldest first.
func (t *Tx) Versions(ctx context.Context, spans []Span) (map[Span][]*Version, error) {
	rows, err := selectTexts[struct {
		Place int
		Version
	}](ctx, t, `
		SELECT place, v.* FROM `+unnestSpans+`, LATERAL (
			SELECT request_id, version, title, body, link, submitted_at FROM request_versions
			WHERE request_id = span.request AND version > span.after ORDER BY version LIMIT span.most
		) v ORDER BY place, version`, spanArgs(spans)...)
	versions := map[Span][]*Version{}
	for _, row := range rows {
		versions[spans[row.Place-1]] = append(versions[spans[row.Place-1]], &row.Version)
	}
	return versions, err
}

// LockForDeletion keeps new requests from being made by the users or in the spaces, and waits for those under way.
func (t *Tx) LockForDeletion(ctx context.Context, users []access.UserID, spaces []access.SpaceID) error {
	return t.exec(ctx, `
		SELECT (SELECT count(*) FROM (SELECT FROM users WHERE id = ANY ($1) FOR UPDATE) u),
		       (SELECT count(*) FROM (SELECT FROM spaces WHERE id = ANY ($2) FOR UPDATE) s)`, idArray(users), idArray(spaces))
}

// WithdrawAll withdraws the pending requests by the users and in the spaces.
func (t *Tx) WithdrawAll(ctx context.Context, users []access.UserID, spaces []access.SpaceID, by Acting) error {
	requests, err := selectAll[*Request](ctx, t, `
		UPDATE requests r SET status = 'WITHDRAWN', decider_id = $3, decider_name = $4, decided_at = $5
		WHERE pending_author = ANY ($1) OR pending_space = ANY ($2)
		RETURNING id, status, version, (SELECT queue FROM panels WHERE id = r.panel_id)`,
		idArray(users), idArray(spaces), by.ActorID, by.ActorName, t.Head.Now)
	for _, request := range requests {
		t.Record(EventKind(Withdrawn), request, by)
	}
	return err
}
