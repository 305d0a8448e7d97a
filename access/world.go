package access

import "slices"

// World is a whole community at one instant.
type World struct {
	*Rules
	// Users is sorted by key.
	Users []*User
	// Spaces is sorted by key.
	Spaces []Lineage
}

// roster numbers users, so that sets of them can be bit sets, and finds them by group.
type roster struct {
	*Rules
	subjects []Subject
	place    map[UserID]int32
	members  map[GroupID][]int32
}

// nobody stands in for a user who does not exist, and so holds nothing.
var nobody = &User{ID: -1, Disabled: true}

func newRoster(rules *Rules, users []*User) *roster {
	r := &roster{Rules: rules, subjects: make([]Subject, len(users)), place: make(map[UserID]int32, len(users)), members: map[GroupID][]int32{}}
	for i, user := range users {
		r.subjects[i], r.place[user.ID] = rules.Subject(user), int32(i)
		for _, group := range r.subjects[i].groups {
			r.members[group] = append(r.members[group], int32(i))
		}
	}
	return r
}

// named lists the groups that the lineage grants something to, and marks the users whom it has an override for.
func (r *roster) named(lineage Lineage, overridden bitset) (groups []GroupID) {
	for _, space := range lineage {
		for _, grant := range space.Grants {
			groups = append(groups, grant.GroupID)
		}
		for _, override := range space.Overrides {
			overridden.put(r.place[override.UserID], true)
		}
	}
	return groups
}

// anyEarns reports whether some user has Full control or Moderate by a rule. The built-in groups never have either.
func (r *roster) anyEarns(lineage Lineage, managingBit Set) bool {
	earns := func(i int32) bool { return r.Earned(r.subjects[i], lineage)&managingBit != 0 }
	groups, users := r.Mentioned(lineage, managingBit)
	return slices.ContainsFunc(groups, func(group GroupID) bool { return slices.ContainsFunc(r.members[group], earns) }) ||
		slices.ContainsFunc(users, func(user UserID) bool { return earns(r.place[user]) })
}

// essential drops the spaces that only pass on what they inherit. Everybody holds the same with and without them.
func (l Lineage) essential() Lineage {
	return slices.DeleteFunc(slices.Clone(l), func(s *Space) bool {
		return s.ID != RootSpace && s.Inherits && len(s.Grants) == 0 && len(s.Overrides) == 0
	})
}
