package access

import (
	"iter"
	"maps"
	"slices"

	"github.com/spacekeeper/spacekeeper/access/names"
)

// The built-in groups have the same numbers in every database.
const (
	Everyone   GroupID = 1
	Registered GroupID = 2
)

// BuiltIn reports whether the group's members follow from the rules instead of being listed.
func (id GroupID) BuiltIn() bool { return id == Everyone || id == Registered }

// Group holds users and other groups.
type Group struct {
	ID          GroupID
	Name        string
	Key         names.Key
	Description string
	// Groups are those that hold this one directly, sorted.
	Groups []GroupID
}

// BuiltIn reports whether the group is everyone or registered.
func (g *Group) BuiltIn() bool { return g.ID.BuiltIn() }

// SameGroupDetails compares all but the memberships.
func SameGroupDetails(a, b *Group) bool { return a.Name == b.Name && a.Description == b.Description }

// Nesting maps a group to the groups that hold it directly. A group that is in no other is absent.
type Nesting map[GroupID][]GroupID

// Above lists the given groups and every group that holds one of them at any depth, sorted.
func (n Nesting) Above(direct []GroupID) []GroupID {
	if !slices.ContainsFunc(direct, func(id GroupID) bool { return len(n[id]) > 0 }) {
		return direct
	}
	all := slices.Clone(direct)
	for queue := slices.Clone(direct); len(queue) > 0; queue = queue[1:] {
		for _, holder := range n[queue[0]] {
			if at, found := slices.BinarySearch(all, holder); !found {
				all = slices.Insert(all, at, holder)
				queue = append(queue, holder)
			}
		}
	}
	return all
}

// Route is a shortest way from one of the direct groups up to target, both included, or nil if there is none.
func (n Nesting) Route(direct []GroupID, target GroupID) []GroupID {
	cameFrom := make(map[GroupID]GroupID, len(direct))
	for _, id := range direct {
		cameFrom[id] = 0
	}
	for queue := slices.Clone(direct); len(queue) > 0; queue = queue[1:] {
		if queue[0] == target {
			var route []GroupID
			for id := target; id != 0; id = cameFrom[id] {
				route = append(route, id)
			}
			slices.Reverse(route)
			return route
		}
		for _, holder := range n[queue[0]] {
			if _, seen := cameFrom[holder]; !seen {
				cameFrom[holder] = queue[0]
				queue = append(queue, holder)
			}
		}
	}
	return nil
}

// Inverse maps a group to the groups directly in it. Its Above therefore goes down.
func (n Nesting) Inverse() Nesting {
	inverse := Nesting{}
	for _, member := range slices.Sorted(maps.Keys(n)) {
		for _, holder := range n[member] {
			inverse[holder] = append(inverse[holder], member)
		}
	}
	return inverse
}

// Cycles yields ways from a group up to itself, each starting and ending with it. There is one if there is any cycle.
func (n Nesting) Cycles() iter.Seq[[]GroupID] {
	return func(yield func([]GroupID) bool) {
		var way []GroupID
		onWay, cleared := map[GroupID]bool{}, map[GroupID]bool{}
		var climb func(GroupID) bool
		climb = func(group GroupID) bool {
			if onWay[group] {
				return yield(append(slices.Clone(way[slices.Index(way, group):]), group))
			}
			if cleared[group] {
				return true
			}
			way, onWay[group] = append(way, group), true
			for _, holder := range n[group] {
				if !climb(holder) {
					return false
				}
			}
			way, onWay[group], cleared[group] = way[:len(way)-1], false, true
			return true
		}
		for _, group := range slices.Sorted(maps.Keys(n)) {
			if !climb(group) {
				return
			}
		}
	}
}
