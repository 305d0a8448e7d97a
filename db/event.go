package db

import (
	"context"
	"slices"
	"time"

	"github.com/spacekeeper/spacekeeper/access"
)

// EventID numbers an event. The numbers rise in the order of their commits.
type EventID int64

// EventKind says what happened to a request: one of these, or the final status that it got.
type EventKind string

// The kinds of event that leave a request pending.
const (
	Submitted EventKind = "SUBMITTED"
	Edited    EventKind = "EDITED"
	Rerouted  EventKind = "REROUTED"
)

// Event is one step in the life of a request.
type Event struct {
	ID        EventID      `json:"id"`
	RequestID RequestID    `json:"request_id" db:"request_id"`
	Kind      EventKind    `json:"kind"`
	At        time.Time    `json:"at"`
	Status    Status       `json:"status"`
	Version   int          `json:"version"`
	Queue     access.Queue `json:"queue"`
	Acting
}

// Record adds an event to the feed when the transaction commits. The request is as the event leaves it.
func (t *Tx) Record(kind EventKind, r *Request, by Acting) {
	t.events = append(t.events, Event{RequestID: r.ID, Kind: kind, At: t.Head.Now, Status: r.Status, Version: r.Version, Queue: r.Queue, Acting: by})
}

var insertEvents = insertInto("request_events", "id, request_id, kind, at, status, version, queue, actor_id, actor_name, delegate_id, delegate_name")

func (t *Tx) writeEvents(ctx context.Context) error {
	if len(t.events) == 0 {
		return nil
	}
	first, err := selectOne[EventID](ctx, t, `SELECT reserve_events($1)`, len(t.events))
	if err != nil {
		return err
	}
	for i := range t.events {
		t.events[i].ID = first + EventID(i)
	}
	return writeRows(ctx, t, insertEvents, slices.Values(t.events))
}

const eventColumns = `e.id, e.request_id, e.kind, e.at, e.status, e.version, e.queue, ` + actingColumns

func eventsWithin(reach Reach) (from string, f *filter) {
	f = &filter{}
	if f.within(reach); reach.All {
		return ` FROM request_events e WHERE `, f
	}
	return ` FROM request_events e JOIN requests r ON r.id = e.request_id WHERE `, f
}

// Events lists up to most events of the requests within reach, after the one given.
func (t *Tx) Events(ctx context.Context, reach Reach, after EventID, most int) ([]*Event, error) {
	from, f := eventsWithin(reach)
	f.and(`e.id > ` + f.arg(after))
	query := planAfresh + `SELECT ` + eventColumns + from + f.where() + ` ORDER BY e.id LIMIT ` + f.arg(most)
	return selectAll[*Event](ctx, t, query, f.args...)
}

// CountEvents counts the events of the requests within reach.
func (t *Tx) CountEvents(ctx context.Context, reach Reach) (int, error) {
	from, f := eventsWithin(reach)
	return selectOne[int](ctx, t, planAfresh+`SELECT count(*)`+from+f.where(), f.args...)
}

// History is some of a request's events, oldest first.
type History struct {
	Events []*Event
	// Length counts all the request's events.
	Length int
}

// Histories lists the events of requests.
func (t *Tx) Histories(ctx context.Context, spans []Span) (map[Span]History, error) {
	rows, err := selectAll[struct {
		Place, Length int
		Events        jsonColumn[[]*Event]
	}](ctx, t, `
		SELECT place, (SELECT count(*) FROM request_events WHERE request_id = span.request) AS length,
			(SELECT json_agg(e ORDER BY id) FROM (
				SELECT * FROM request_events WHERE (request_id, id) > (span.request, span.after) AND request_id <= span.request
				ORDER BY request_id, id LIMIT span.most
			) e) AS events
		FROM `+unnestSpans, spanArgs(spans)...)
	histories := make(map[Span]History, len(rows))
	for _, row := range rows {
		histories[spans[row.Place-1]] = History{row.Events.value, row.Length}
	}
	return histories, err
}
