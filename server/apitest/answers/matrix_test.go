package answers_test

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/community/manifest"
)

// transition works out, from the whole matrix before and after, what a change should have told a caller.
type transition struct {
	before, after *state
	caller        string
}

// lifetime has an object's name before and after a change. One is empty if it did not exist then.
type lifetime struct{ was, is string }

func (l lifetime) last() string { return cmp.Or(l.is, l.was) }

func lifetimes(before, after []object) []lifetime {
	byID := map[string]lifetime{}
	for _, o := range before {
		byID[o.ID] = lifetime{was: o.Name}
	}
	for _, o := range after {
		byID[o.ID] = lifetime{byID[o.ID].was, o.Name}
	}
	return slices.SortedFunc(maps.Values(byID), func(a, b lifetime) int { return cmp.Compare(a.last(), b.last()) })
}

func (x transition) spaces() []lifetime { return lifetimes(x.before.spaces, x.after.spaces) }

// inFull says that the caller could read the space's rules, or is making the space.
func (x transition) inFull(space lifetime) bool {
	return space.was == "" || x.before.readsRules(x.caller, space.was)
}

type accessChange struct {
	Username, SpacePath string
	Gained, Lost        []access.Right
}

func (x transition) accessChanges(users []lifetime) (changes []accessChange) {
	for _, space := range x.spaces() {
		for _, user := range users {
			was, is := x.before.held(user.was, space.was), x.after.held(user.is, space.is)
			if was != is && (x.inFull(space) || user.was == x.caller && was != 0) {
				changes = append(changes, accessChange{user.last(), space.last(), (is &^ was).Rights(), (was &^ is).Rights()})
			}
		}
	}
	return changes
}

type impact struct {
	PairCount, UserCount, SpaceCount int
	LargePairCount                   float64
	Complete                         bool
	Changes, Anonymous               list[accessChange]
}

type list[T any] struct {
	Nodes      []T
	TotalCount int
}

func listOf[T any](items []T) list[T] { return list[T]{append([]T{}, items...), len(items)} }

func (x transition) impact() impact {
	changes := x.accessChanges(lifetimes(x.before.users, x.after.users))
	users, spaces := map[string]bool{}, map[string]bool{}
	for _, change := range changes {
		users[change.Username], spaces[change.SpacePath] = true, true
	}
	return impact{
		len(changes), len(users), len(spaces), float64(len(changes)), x.before.readsEverything(x.caller),
		listOf(changes), listOf(x.accessChanges([]lifetime{{visitor.Name, visitor.Name}})),
	}
}

type warning struct{ Kind, SpacePath string }

// warnings leaves out SCHEDULE_NOT_COPIED, which the matrix of one instant cannot show.
func (x transition) warnings() (warnings []warning) {
	moderatedBefore, moderatedAfter := x.before.staffed(access.Moderate), x.after.staffed(access.Moderate)
	for _, space := range only(x.spaces(), func(space lifetime) bool { return space.is != "" && x.inFull(space) }) {
		warn := func(kind string, due bool) {
			if due {
				warnings = append(warnings, warning{kind, space.is})
			}
		}
		for _, user := range lifetimes(x.before.users, x.after.users) {
			warn("NO_ACCESS_INEFFECTIVE", x.after.defiesNoAccess(user.is, space.is) && !x.before.defiesNoAccess(user.was, space.was))
		}
		warn("SPACE_BECOMES_PUBLIC", x.before.held(visitor.Name, space.was) == 0 && x.after.held(visitor.Name, space.is) != 0)
		warn("LAST_MODERATOR_LOST", moderatedBefore(space.was) && !moderatedAfter(space.is))
	}
	return warnings
}

func (s *state) spaceAt(path string) (none manifest.Space) {
	for _, space := range s.Spaces {
		if string(space.Path) == path {
			return space
		}
	}
	return none
}

// defiesNoAccess reports whether a No Access that has not ended fails, or will fail, to keep the user out.
func (s *state) defiesNoAccess(user, space string) bool {
	barred := slices.ContainsFunc(s.spaceAt(space).Overrides, func(o manifest.Override) bool {
		return o.User.Name == user && o.Level != nil && o.Level.Name == "No Access" && !ended(o.Window)
	})
	if space == "/" {
		return barred && s.held(user, space) == access.All && slices.ContainsFunc(s.Users, func(u manifest.User) bool {
			return u.Username == user && slices.Contains(u.Roles, access.Admin)
		})
	}
	return barred && s.held(user, string(names.Path(space).Parent()))&access.FullControlBit != 0
}

func ended(window access.Window) bool {
	return window.ExpiresAt != nil && window.ExpiresAt.Before(time.Now())
}
