package db

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/spacekeeper/spacekeeper/access"
)

// Reach is the requests that somebody may see: all of them, or else those that they wrote or were given,
// and the pending ones in the spaces that they manage.
type Reach struct {
	All     bool
	User    access.UserID
	Managed []access.SpaceID
}

func (f *filter) panelsOf(user access.UserID) string {
	return `SELECT id FROM panels WHERE members @> ARRAY[` + f.arg(user) + `::bigint]`
}

// within expects the requests to be called r.
func (f *filter) within(reach Reach) {
	if !reach.All {
		f.and(`r.author_id = ` + f.arg(reach.User) + ` OR r.panel_id = ANY (ARRAY(` + f.panelsOf(reach.User) + `))` +
			` OR r.pending_space = ANY (` + f.arg(idArray(reach.Managed)) + `)`)
	}
}

// RequestFilter narrows a list of requests. Nil and zero fields let everything pass.
type RequestFilter struct {
	Reach Reach
	// Assigned keeps to the requests that were given to Reach.User.
	Assigned    bool
	Spaces      []access.SpaceID
	Author      *access.UserID
	Status      *Status
	ContentType *access.ContentType
	// Panels keeps to the requests of these panels, and NotPendingIn leaves out the pending ones of those.
	Panels, NotPendingIn []PanelID
	Since, Until         *time.Time
}

// build leaves out the reach.
func (q RequestFilter) build() *filter {
	f := &filter{}
	if q.Assigned {
		f.and(`r.panel_id = ANY (ARRAY(` + f.panelsOf(q.Reach.User) + `))`)
	}
	if q.Spaces != nil {
		f.and(`r.space_id = ANY (` + f.arg(idArray(q.Spaces)) + `)`)
	}
	if q.Author != nil {
		f.and(`r.author_id = ` + f.arg(*q.Author))
	}
	if q.Status != nil {
		f.and(`r.status = ` + f.arg(*q.Status))
	}
	if q.ContentType != nil {
		f.and(`r.content_type = ` + f.arg(*q.ContentType))
	}
	if q.Panels != nil {
		f.and(`r.panel_id = ANY (` + f.arg(idArray(q.Panels)) + `)`)
	}
	if q.NotPendingIn != nil {
		f.and(`r.status <> 'PENDING' OR r.panel_id <> ALL (` + f.arg(idArray(q.NotPendingIn)) + `)`)
	}
	f.between("r.submitted_at", q.Since, q.Until)
	return f
}

// stream is the requests whose column has one of the values that a query gives. An index holds each value's in order.
type stream struct{ column, values string }

// streams gives sets whose union holds every request that passes the filter, and none beyond the reach.
func (q RequestFilter) streams(f *filter) []stream {
	space, author := "space_id", "author_id"
	if q.Status != nil && *q.Status == Pending {
		space, author = "pending_space", "pending_author"
	}
	listed := func(ids any) string { return `SELECT unnest(` + f.arg(ids) + `::bigint[])` }
	switch {
	case q.Assigned:
		return []stream{{"panel_id", f.panelsOf(q.Reach.User)}}
	case !q.Reach.All:
		streams := []stream{{author, listed([]int64{int64(q.Reach.User)})}, {"panel_id", f.panelsOf(q.Reach.User)}}
		if len(q.Reach.Managed) > 0 && (q.Status == nil || *q.Status == Pending) {
			streams = append(streams, stream{"pending_space", listed(idArray(q.Reach.Managed))})
		}
		return streams
	case q.Author != nil:
		return []stream{{author, listed([]int64{int64(*q.Author)})}}
	case q.Panels != nil:
		return []stream{{"panel_id", listed(idArray(q.Panels))}}
	case q.Spaces != nil:
		return []stream{{space, listed(idArray(q.Spaces))}}
	}
	return nil
}

// oldest gives at least the first `most` ids of the stream, at a cost that does not grow with the table: only the
// values whose first request is among the oldest can contribute. The row comparison leaves the planner one index.
func (s stream) oldest(where, after, most string) string {
	run := func(value, limit string) string {
		return fmt.Sprintf(`LATERAL (SELECT r.id FROM requests r WHERE (r.%[1]s, r.id) > (%[2]s, %[3]s) AND r.%[1]s <= %[2]s AND %[4]s
			ORDER BY r.%[1]s, r.id LIMIT %[5]s)`, s.column, value, after, where, limit)
	}
	return `SELECT run.id FROM (
			SELECT value FROM (` + s.values + `) candidates (value), ` + run("value", "1") + ` first ORDER BY first.id LIMIT ` + most + `
		) earliest, ` + run("earliest.value", most) + ` run`
}

// ListRequests gives up to most requests, oldest first, after the one given.
func (t *Tx) ListRequests(ctx context.Context, q RequestFilter, after RequestID, most int) ([]*Request, error) {
	unassigned := q
	unassigned.Assigned = false // Its stream sees to that.
	f := unassigned.build()
	where, from, limit := f.where(), f.arg(after)+"::bigint", f.arg(most)
	var candidates []string
	for _, stream := range q.streams(f) {
		candidates = append(candidates, stream.oldest(where, from, limit))
	}
	if candidates == nil {
		candidates = []string{`SELECT r.id FROM requests r WHERE r.id > ` + from + ` AND ` + where}
	}
	page := strings.Join(candidates, " UNION ") + ` ORDER BY 1 LIMIT ` + limit
	return selectTexts[Request](ctx, t, planAfresh+selectRequests+` WHERE r.id = ANY (ARRAY(`+page+`)) ORDER BY r.id`, f.args...)
}

// CountRequests counts those that pass the filter.
func (t *Tx) CountRequests(ctx context.Context, q RequestFilter) (int, error) {
	f := q.build()
	f.within(q.Reach)
	return selectOne[int](ctx, t, planAfresh+`SELECT count(*) FROM requests r WHERE `+f.where(), f.args...)
}

// PendingCounts counts the pending requests within reach in each space that has any.
func (t *Tx) PendingCounts(ctx context.Context, reach Reach, spaces []access.SpaceID) (map[access.SpaceID]int, error) {
	f := &filter{}
	f.and(`r.pending_space = ANY (` + f.arg(idArray(spaces)) + `)`)
	f.within(reach)
	return selectMap[access.SpaceID, int](ctx, t,
		planAfresh+`SELECT pending_space AS owner, count(*) AS item FROM requests r WHERE `+f.where()+` GROUP BY 1`, f.args...)
}

// ModerationStats is the state of all queues together.
type ModerationStats struct {
	Pending, Orphans int
	OldestAge        time.Duration
}

// ModerationStats counts the pending requests, of which those of the given panels are orphans.
func (t *Tx) ModerationStats(ctx context.Context, orphaned []PanelID) (ModerationStats, error) {
	return selectOne[ModerationStats](ctx, t, planAfresh+`
		SELECT count(*) AS pending, count(*) FILTER (WHERE panel_id = ANY ($1)) AS orphans,
			coalesce(extract(epoch FROM now() - min(submitted_at)) * 1e9, 0)::bigint AS oldestage
		FROM requests WHERE status = 'PENDING'`, idArray(orphaned))
}
