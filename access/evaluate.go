package access

import (
	"slices"
	"time"
)

// Rules is what every evaluation needs besides the user and the spaces.
type Rules struct {
	Levels  Levels
	Nesting Nesting
	Now     time.Time
}

// Subject is a user with all their groups worked out.
type Subject struct {
	*User
	groups []GroupID
}

// Subject prepares a user for evaluation.
func (r *Rules) Subject(user *User) Subject {
	return Subject{User: user, groups: r.Nesting.Above(user.Groups)}
}

// In reports whether the user is in the group, in whatever way.
func (s Subject) In(group GroupID) bool {
	if group.BuiltIn() {
		return group == Everyone || !s.IsAnonymous()
	}
	_, found := slices.BinarySearch(s.groups, group)
	return found
}

// Held is the user's effective permissions in the space that the lineage leads to.
func (r *Rules) Held(subject Subject, lineage Lineage) Set {
	if subject.IsEnabledAdmin() {
		return All
	}
	return r.Earned(subject, lineage)
}

// Earned is what the user holds without the ADMIN role, which makes nobody a space's moderator.
func (r *Rules) Earned(subject Subject, lineage Lineage) Set {
	if subject.Disabled {
		return 0
	}
	var at position
	for _, space := range lineage {
		at = r.descend(at, subject, space)
	}
	switch {
	case subject.IsAnonymous():
		return at.local & viewPairs
	case at.administersAbove:
		return at.local | administer
	}
	return at.local
}

// position is how a user stands in one space, on the way down from the root.
type position struct {
	// local is the local result: the override's set, or else the union of the grants in the chain.
	local Set
	// override is the nearest one in the chain that is in force.
	override         *Override
	administersAbove bool
}

// descend applies rules 7 to 9 to go from a parent to its child. Every answer comes from here.
func (r *Rules) descend(at position, subject Subject, space *Space) position {
	at.administersAbove = at.administersAbove || at.local&FullControlBit != 0
	if !space.Inherits {
		at.local, at.override = 0, nil
	}
	if override := space.OverrideFor(subject.ID); override != nil && override.Open(r.Now) {
		at.local, at.override = r.Levels.Of(override), override
	}
	if at.override == nil {
		for _, grant := range space.Grants {
			if subject.In(grant.GroupID) && grant.Open(r.Now) {
				at.local |= r.Levels[grant.LevelID].Set
			}
		}
	}
	return at
}

// Of is what an override gives.
func (l Levels) Of(override *Override) Set {
	if override.LevelID == 0 {
		return override.OneOff
	}
	return l[override.LevelID].Set
}

// Public is what the visitor who is not signed in holds in a space.
func (r *Rules) Public(lineage Lineage) Set { return r.Held(Subject{User: Anonymous}, lineage) }

// Holders gives a test of whether a user holds a right in a space. It is quick to pass over those whom no rule concerns.
func (r *Rules) Holders(lineage Lineage, right Right) func(*User) bool {
	lineage, bit := lineage.essential(), right.Bit()
	holds := func(user *User) bool { return r.Held(r.Subject(user), lineage)&bit != 0 }
	groups, users := r.Mentioned(lineage.Chain(), bit)
	if slices.ContainsFunc(groups, GroupID.BuiltIn) {
		return holds
	}
	managingGroups, managingUsers := r.Mentioned(lineage, FullControlBit)
	groups, users = append(groups, managingGroups...), append(users, managingUsers...)
	slices.Sort(groups)
	// Ids share the bits of this sieve, which only lets a few more users through to the evaluation.
	const size = 1 << 15
	sieve := newBitset(size)
	for _, group := range r.Nesting.Inverse().Above(groups) {
		sieve.put(int32(group%size), true)
	}
	for _, user := range users {
		sieve.put(int32(user%size), true)
	}
	passes := func(group GroupID) bool { return sieve.has(int32(group % size)) }
	return func(user *User) bool {
		return (sieve.has(int32(user.ID%size)) || slices.ContainsFunc(user.Groups, passes) || user.Is(Admin)) && holds(user)
	}
}
