package db

import (
	"context"
	"fmt"
	"time"

	"github.com/lib/pq"
)

// Feed is a table that only grows, and whose ids rise in the order of their commits.
type Feed string

// The feeds, named as their notifications are.
const (
	AuditFeed      Feed = "audit"
	ModerationFeed Feed = "moderation"
)

// Feeds lists them all.
var Feeds = []Feed{AuditFeed, ModerationFeed}

// FeedEnd is the id of the last item, or zero.
func (t *Tx) FeedEnd(ctx context.Context, feed Feed) (int64, error) {
	table := "request_events"
	if feed == AuditFeed {
		table = "audit_entries"
	}
	return selectOne[int64](ctx, t, `SELECT coalesce(max(id), 0) FROM `+table)
}

// Listen calls wake when a feed may have grown, until ctx ends. It reconnects by itself. Notifications can be
// lost, so they only make a reader quicker.
func (d *DB) Listen(ctx context.Context, wake func(Feed)) {
	listener := pq.NewListener(listenerURL(d.config.URL), 100*time.Millisecond, 5*time.Second, nil)
	context.AfterFunc(ctx, func() { _ = listener.Close() })
	if listener.Listen("spacekeeper") != nil {
		return
	}
	for notification := range listener.Notify {
		if notification != nil {
			wake(Feed(notification.Extra))
		}
	}
}

// listenerURL spells out what parseURL adds, since a listener takes only text. Without a limit on connecting, a
// silent host would keep the listener from ever closing.
func listenerURL(address string) string {
	settings, _ := parseURL(address) // Open has checked it.
	//nolint:staticcheck // Nothing else gives keywords, of which a later one wins. It fails if these are keywords already.
	if keywords, err := pq.ParseURL(address); err == nil {
		address = keywords
	}
	return fmt.Sprintf("%s connect_timeout=%.0f target_session_attrs=%s", address, settings.ConnectTimeout.Seconds(), settings.TargetSessionAttrs)
}
