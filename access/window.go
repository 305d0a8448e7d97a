package access

import (
	"time"

	"github.com/spacekeeper/spacekeeper/access/fault"
)

// Window is when a rule is in force: from its start, included, to its end, excluded. nil leaves a side open.
type Window struct {
	StartsAt  *time.Time
	ExpiresAt *time.Time
}

// NewWindow checks the two times and rounds them as the database will.
func NewWindow(startsAt, expiresAt *time.Time) (Window, error) {
	window := Window{StartsAt: stored(startsAt), ExpiresAt: stored(expiresAt)}
	for _, t := range []*time.Time{window.StartsAt, window.ExpiresAt} {
		if t != nil && (t.Year() < 1 || t.Year() > 9999) {
			return Window{}, fault.New(fault.BadInput, "the year %d is out of range; use one from 1 to 9999", t.Year())
		}
	}
	if startsAt != nil && expiresAt != nil && !window.ExpiresAt.After(*window.StartsAt) {
		return Window{}, fault.New(fault.BadInput, "expiresAt (%s) must be after startsAt (%s)",
			window.ExpiresAt.Format(time.RFC3339Nano), window.StartsAt.Format(time.RFC3339Nano))
	}
	return window, nil
}

func stored(t *time.Time) *time.Time {
	if t == nil {
		return nil
	}
	return new(t.UTC().Truncate(time.Microsecond))
}

// Open reports whether the rule is in force.
func (w Window) Open(now time.Time) bool { return !w.Upcoming(now) && !w.Expired(now) }

// Upcoming reports whether the rule has not yet begun.
func (w Window) Upcoming(now time.Time) bool { return w.StartsAt != nil && now.Before(*w.StartsAt) }

// Expired reports whether the rule has ended.
func (w Window) Expired(now time.Time) bool { return w.ExpiresAt != nil && !now.Before(*w.ExpiresAt) }

// Equal compares the instants.
func (w Window) Equal(other Window) bool {
	return sameTime(w.StartsAt, other.StartsAt) && sameTime(w.ExpiresAt, other.ExpiresAt)
}

func sameTime(a, b *time.Time) bool {
	return a == b || a != nil && b != nil && a.Equal(*b)
}

// joined is the union of two windows, if they touch.
func (w Window) joined(other Window) (Window, bool) {
	endsBefore := func(a, b Window) bool {
		return a.ExpiresAt != nil && b.StartsAt != nil && a.ExpiresAt.Before(*b.StartsAt)
	}
	if endsBefore(w, other) || endsBefore(other, w) {
		return Window{}, false
	}
	if other.StartsAt == nil || w.Upcoming(*other.StartsAt) {
		w.StartsAt = other.StartsAt
	}
	if other.ExpiresAt == nil || w.Expired(*other.ExpiresAt) {
		w.ExpiresAt = other.ExpiresAt
	}
	return w, true
}

// Merged is one window that acts as both do from now on, if there is one.
func (w Window) Merged(other Window, now time.Time) (Window, bool) {
	switch {
	case w.Expired(now):
		return other, true
	case other.Expired(now):
		return w, true
	}
	return w.joined(other)
}
