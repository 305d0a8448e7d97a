package chaos

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"testing"
)

// feed is a field that is both a connection and a subscription.
type feed struct{ field, selection string }

var (
	auditLog         = feed{"auditLog", "cursor kind revision subjectId subject after"}
	moderationEvents = feed{"moderationEvents", "cursor kind request { id contentId }"}
	feeds            = []feed{auditLog, moderationEvents}
)

// item is an audit entry or a moderation event.
type item struct {
	Cursor, Kind                 string
	Revision, SubjectID, Subject string
	After                        struct{ Description string }
	Request                      struct{ ID, ContentID string }
}

type page struct{ Feed struct{ Nodes []item } }

// resuming gives an operation the cursor of the last item, if there is one.
func resuming(o operation, seen []item) operation {
	if len(seen) > 0 {
		o.Variables = map[string]any{"after": seen[len(seen)-1].Cursor}
	}
	return o
}

func (f feed) page(seen []item) operation {
	return resuming(newOperation(`query($after: String) { feed: %s(first: 200, after: $after) { nodes { %s } } }`, f.field, f.selection), seen)
}

// rest reads to the end.
func (f feed) rest(t *testing.T, s *server, seen []item) (items []item) {
	t.Helper()
	for {
		if seen = must[page](t, s, f.page(seen)).Feed.Nodes; len(seen) == 0 {
			return items
		}
		items = append(items, seen...)
	}
}

// follower is a client that goes on from the last item that it has. It must begin with one.
type follower struct {
	feed
	manner string
	mu     sync.Mutex
	items  []item
}

func (f *follower) seen() []item {
	f.mu.Lock()
	defer f.mu.Unlock()
	return slices.Clip(f.items)
}

func (f *follower) add(items ...item) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.items = append(f.items, items...)
}

// listen subscribes, until something fails.
func (f *follower) listen(ctx context.Context, s *server) error {
	o := newOperation(`subscription($after: String) { feed: %s(after: $after) { %s } }`, f.field, f.selection)
	return s.subscribe(ctx, resuming(o, f.seen()), func(answer []byte) error {
		var data struct{ Feed item }
		err := decode(answer, &data)
		if err == nil {
			f.add(data.Feed)
		}
		return err
	})
}

func (f *follower) String() string { return fmt.Sprintf("the %s of %s", f.manner, f.field) }

// await fails unless the follower gets exactly these items, in this order.
func (f *follower) await(t *testing.T, want []item) {
	t.Helper()
	eventually(t, fmt.Sprint(f, " has reached the end"), func() bool {
		seen := f.seen()
		for i, got := range seen {
			if i >= len(want) {
				t.Fatalf("%s got an item that the feed does not have: %+v", f, got)
			}
			if got != want[i] {
				t.Fatalf("gap or repeat: item %d of %s is\n%+v\nand the feed has\n%+v", i, f, got, want[i])
			}
		}
		return len(seen) == len(want)
	})
}
