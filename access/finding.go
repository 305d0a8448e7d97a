package access

import (
	"cmp"
	"slices"
	"time"

	"github.com/spacekeeper/spacekeeper/access/names"
)

// FindingKind says what a Finding is about.
type FindingKind string

// The kinds of finding.
const (
	PublicSpace     FindingKind = "PUBLIC_SPACE"
	NoAdministrator FindingKind = "NO_ADMINISTRATOR"
	NoModerator     FindingKind = "NO_MODERATOR"
	UselessOverride FindingKind = "USELESS_OVERRIDE"
	ExpiringRule    FindingKind = "EXPIRING_RULE"
	EmptyGroupGrant FindingKind = "EMPTY_GROUP_GRANT"
)

// FindingKinds lists them all.
var FindingKinds = []FindingKind{PublicSpace, NoAdministrator, NoModerator, UselessOverride, ExpiringRule, EmptyGroupGrant}

// Finding is something in a space that an administrator may want to change.
type Finding struct {
	Kind     FindingKind
	Space    *Space
	Grant    *Grant
	Override *Override
}

// Findings reviews the spaces that include accepts. A rule is about to expire if it ends by the horizon.
func (w *World) Findings(include func(Lineage) bool, horizon time.Time) []Finding {
	people := newRoster(w.Rules, w.Users)
	expiring := func(window Window) bool { return !window.Expired(w.Now) && window.Expired(horizon) }
	var findings []Finding
	for _, lineage := range w.Spaces {
		if !include(lineage) {
			continue
		}
		space := lineage.Space()
		report := func(found bool, kind FindingKind, grant *Grant, override *Override) {
			if found {
				findings = append(findings, Finding{kind, space, grant, override})
			}
		}
		report(w.Public(lineage) != 0, PublicSpace, nil, nil)
		report(!people.anyEarns(lineage, FullControlBit), NoAdministrator, nil, nil)
		report(len(lineage.ModerationSource().Moderated) > 0 && !people.anyEarns(lineage, ModerateBit), NoModerator, nil, nil)
		for _, grant := range space.Grants {
			report(expiring(grant.Window), ExpiringRule, grant, nil)
			report(!grant.GroupID.BuiltIn() && len(people.members[grant.GroupID]) == 0, EmptyGroupGrant, grant, nil)
		}
		for _, override := range space.Overrides {
			report(expiring(override.Window), ExpiringRule, nil, override)
			report(w.doesNothing(lineage, people.subjects[people.place[override.UserID]]), UselessOverride, nil, override)
		}
	}
	return findings
}

// doesNothing reports whether the user's override in the space could go with no effect there or beneath.
func (w *World) doesNothing(lineage Lineage, subject Subject) bool {
	space := lineage.Space()
	if override := space.OverrideFor(subject.ID); !override.Open(w.Now) {
		return override.Expired(w.Now)
	}
	// Disabling and roles come and go, so the override is judged without them.
	subject.User = &User{ID: subject.ID}
	without := *space
	without.Overrides = nil
	matters := func(with Lineage) bool {
		changed := slices.Clone(with)
		changed[len(lineage)-1] = &without
		return w.Earned(subject, with) != w.Earned(subject, changed)
	}
	if matters(lineage) {
		return false
	}
	first, _ := slices.BinarySearchFunc(w.Spaces, space.Key.Beneath(), func(l Lineage, key names.Key) int { return cmp.Compare(l.Space().Key, key) })
	for _, beneath := range w.Spaces[first:] {
		if !beneath.Space().Key.Within(space.Key) {
			break
		}
		if matters(beneath) {
			return false
		}
	}
	return true
}
