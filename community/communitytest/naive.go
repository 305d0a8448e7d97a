// Package communitytest gives tests random communities, and a second opinion on who holds what in them.
package communitytest

import (
	"slices"
	"time"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/community/manifest"
)

// Naive reads the rules word for word, and shares no logic with the evaluator that it is used to check.
// It is safe for concurrent use.
type Naive struct {
	users map[names.Key]manifest.User
	// The groups that list a user, and those that list a group.
	userIn, groupIn map[names.Key][]names.Key
	spaces          map[names.Key]*space
}

// space has only the rules that are in force.
type space struct {
	parent    *space
	inherits  bool
	grants    map[names.Key][]rights
	overrides map[names.Key]rights
}

// NewNaive judges a whole community at one instant. As in a new installation, the root and the user admin
// exist even if the document does not list them.
func NewNaive(document *manifest.Document, now time.Time) *Naive {
	n := &Naive{
		users:   map[names.Key]manifest.User{"admin": {Roles: []access.Role{access.Admin}}},
		userIn:  map[names.Key][]names.Key{},
		groupIn: map[names.Key][]names.Key{},
		spaces:  map[names.Key]*space{names.Fold(names.Root): {}},
	}
	for _, user := range document.Users {
		n.users[names.Fold(user.Username)] = user
	}
	for _, group := range document.Groups {
		listIn(n.userIn, group.Users, names.Fold(group.Name))
		listIn(n.groupIn, group.Groups, names.Fold(group.Name))
	}
	levels := levelsOf(document)
	for _, listed := range document.Spaces {
		n.spaces[names.Fold(listed.Path)] = newSpace(listed, levels, now)
	}
	for _, listed := range document.Spaces {
		if listed.Path != names.Root {
			n.spaces[names.Fold(listed.Path)].parent = n.spaces[names.Fold(listed.Path.Parent())]
		}
	}
	return n
}

func listIn(index map[names.Key][]names.Key, members []manifest.Mention, group names.Key) {
	for _, member := range members {
		key := names.Fold(member.Name)
		index[key] = append(index[key], group)
	}
}

func newSpace(listed manifest.Space, levels map[names.Key]rights, now time.Time) *space {
	inForce := func(w access.Window) bool {
		return (w.StartsAt == nil || !w.StartsAt.After(now)) && (w.ExpiresAt == nil || w.ExpiresAt.After(now))
	}
	s := &space{inherits: listed.Inherits, grants: map[names.Key][]rights{}, overrides: map[names.Key]rights{}}
	for _, grant := range listed.Grants {
		if group := names.Fold(grant.Group.Name); inForce(grant.Window) {
			s.grants[group] = append(s.grants[group], levels[names.Fold(grant.Level.Name)])
		}
	}
	for _, override := range listed.Overrides {
		switch user := names.Fold(override.User.Name); {
		case !inForce(override.Window):
		case override.Level != nil:
			s.overrides[user] = levels[names.Fold(override.Level.Name)]
		default:
			s.overrides[user] = rightsIn(override.OneOff)
		}
	}
	return s
}

// Held is a user's effective permissions in a space. It is empty if either does not exist.
func (n *Naive) Held(username string, path names.Path) access.Set {
	key := names.Fold(username)
	user, exists := n.users[key]
	here := n.spaces[names.Fold(path)]
	switch {
	case here == nil:
		return 0
	case key == "anonymous":
		return setOf(here.localResult("", []names.Key{"everyone"}), access.View)
	case !exists || user.Disabled:
		return 0
	case slices.Contains(user.Roles, access.Admin):
		return setOf([]rights{everything})
	}
	groups := n.groupsOf(key)
	held := here.localResult(key, groups)
	for above := here.parent; above != nil; above = above.parent {
		for _, given := range above.localResult(key, groups) {
			if given[access.Right{Permission: access.FullControl}] {
				return setOf(append(held, standardLevels["administer"]))
			}
		}
	}
	return setOf(held)
}

// In reports whether a user is in a group, in whatever way.
func (n *Naive) In(username, group string) bool {
	if username == "anonymous" {
		return group == "everyone"
	}
	return slices.Contains(n.groupsOf(names.Fold(username)), names.Fold(group))
}

func (n *Naive) groupsOf(user names.Key) []names.Key {
	groups := append([]names.Key{"everyone", "registered"}, n.userIn[user]...)
	for i := 0; i < len(groups); i++ {
		for _, holder := range n.groupIn[groups[i]] {
			if !slices.Contains(groups, holder) {
				groups = append(groups, holder)
			}
		}
	}
	return groups
}

// localResult is the nearest override in the chain, or else every grant in the chain to one of the groups.
func (s *space) localResult(user names.Key, groups []names.Key) []rights {
	chain := []*space{s}
	for at := s; at.inherits && at.parent != nil; at = at.parent {
		chain = append(chain, at.parent)
	}
	for _, at := range chain {
		if override, found := at.overrides[user]; found {
			return []rights{override}
		}
	}
	var granted []rights
	for _, at := range chain {
		for _, group := range groups {
			granted = append(granted, at.grants[group]...)
		}
	}
	return granted
}
