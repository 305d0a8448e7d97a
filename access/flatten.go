package access

import (
	"maps"
	"slices"
	"time"
)

// Flat is the rules of a whole chain as one space could hold them. Each keeps the id and space of its original.
type Flat struct {
	Grants    []*Grant
	Overrides []*Override
	// Lossy says that two rules competed for one place, so some later start or end will not act as it would have.
	Lossy bool
}

// Flatten merges a chain into rules that give everybody the same access now. Expired rules above the last space are dropped.
func Flatten(chain []*Space, now time.Time) Flat {
	type grantKey struct {
		group GroupID
		level LevelID
	}
	var flat Flat
	grants, overrides := map[grantKey]*Grant{}, map[UserID]*Override{}
	for i, space := range slices.Backward(chain) {
		own := i == len(chain)-1
		for _, grant := range space.Grants {
			if key := (grantKey{grant.GroupID, grant.LevelID}); own || !grant.Expired(now) {
				grants[key] = flat.mergeGrants(grants[key], grant, now)
			}
		}
		for _, override := range space.Overrides {
			if own || !override.Expired(now) {
				overrides[override.UserID] = flat.chooseOverride(overrides[override.UserID], override, now)
			}
		}
	}
	flat.Grants = slices.SortedFunc(maps.Values(grants), CompareGrants)
	flat.Overrides = slices.SortedFunc(maps.Values(overrides), CompareOverrides)
	return flat
}

func (f *Flat) mergeGrants(near, far *Grant, now time.Time) *Grant {
	if near == nil {
		return far
	}
	if window, ok := near.Merged(far.Window, now); ok {
		merged := *near
		merged.Window = window
		return &merged
	}
	f.Lossy = true
	if far.Open(now) {
		return far
	}
	return near
}

func (f *Flat) chooseOverride(near, far *Override, now time.Time) *Override {
	if near == nil || near.Expired(now) {
		return far
	}
	if !near.Open(now) || near.ExpiresAt != nil && !far.Expired(*near.ExpiresAt) {
		f.Lossy = true
	}
	if !near.Open(now) && far.Open(now) {
		return far
	}
	return near
}
