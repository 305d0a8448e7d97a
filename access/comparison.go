package access

import (
	"cmp"
	"maps"
	"slices"
)

// Comparison lines up two worlds, user by user and space by space. Unchanged facts must be the same pointers in both.
type Comparison struct {
	before, after *roster
	spaces        []SpacePair
	sameLevels    bool
	// plain marks the users who are enabled, are no ADMIN, and whose account and groups stay as they are.
	plain bitset
	// crowds sorts users by all that matters about them when no rule singles them out.
	crowds map[[2]*User]bitset
}

// SpacePair is one space in both worlds. A side is nil where it does not exist.
type SpacePair struct{ Before, After Lineage }

// Space is the space as it is last seen.
func (p SpacePair) Space() *Space {
	if p.After == nil {
		return p.Before.Space()
	}
	return p.After.Space()
}

// Compare lines up two worlds.
func Compare(before, after *World) *Comparison {
	usersBefore, usersAfter := alignUsers(before.Users, after.Users)
	c := &Comparison{
		before:     newRoster(before.Rules, usersBefore),
		after:      newRoster(after.Rules, usersAfter),
		spaces:     alignSpaces(before.Spaces, after.Spaces),
		sameLevels: maps.Equal(before.Levels, after.Levels),
		plain:      newBitset(len(usersAfter)),
		crowds:     map[[2]*User]bitset{},
	}
	for i := range int32(len(usersAfter)) {
		was, is := c.before.subjects[i], c.after.subjects[i]
		c.plain.put(i, was.User == is.User && standIn(is.User) == anyUser && slices.Equal(was.groups, is.groups))
		crowd := [2]*User{standIn(was.User), standIn(is.User)}
		if c.crowds[crowd] == nil {
			c.crowds[crowd] = newBitset(len(usersAfter))
		}
		c.crowds[crowd].put(i, true)
	}
	return c
}

var (
	anyAdmin = &User{ID: -1, Roles: []Role{Admin}}
	anyUser  = &User{ID: -1}
)

// standIn is a user like this one, but in no group and with no override.
func standIn(user *User) *User {
	switch {
	case user.Disabled:
		return nobody
	case user.Is(Admin):
		return anyAdmin
	}
	return anyUser
}

// alignUsers gives two lists in which one place is one user, sorted by the name that they were last seen with.
func alignUsers(before, after []*User) (was, is []*User) {
	remaining := make(map[UserID]*User, len(before))
	for _, user := range before {
		remaining[user.ID] = user
	}
	pairs := make([][2]*User, 0, len(after))
	for _, user := range after {
		pairs = append(pairs, [2]*User{cmp.Or(remaining[user.ID], nobody), user})
		delete(remaining, user.ID)
	}
	for _, user := range remaining {
		pairs = append(pairs, [2]*User{user, nobody})
	}
	slices.SortFunc(pairs, func(a, b [2]*User) int { return cmp.Compare(lastSeen(a[0], a[1]).Key, lastSeen(b[0], b[1]).Key) })
	for _, pair := range pairs {
		was, is = append(was, pair[0]), append(is, pair[1])
	}
	return was, is
}

func lastSeen(before, after *User) *User {
	if after == nobody {
		return before
	}
	return after
}

func alignSpaces(before, after []Lineage) []SpacePair {
	remaining := make(map[SpaceID]Lineage, len(before))
	for _, lineage := range before {
		remaining[lineage.Space().ID] = lineage
	}
	pairs := make([]SpacePair, 0, len(after))
	for _, lineage := range after {
		pairs = append(pairs, SpacePair{remaining[lineage.Space().ID], lineage})
		delete(remaining, lineage.Space().ID)
	}
	for _, lineage := range remaining {
		pairs = append(pairs, SpacePair{Before: lineage})
	}
	slices.SortFunc(pairs, func(a, b SpacePair) int { return cmp.Compare(a.Space().Key, b.Space().Key) })
	return pairs
}

// held is what a user holds before and after. Nothing is held in a space that does not exist.
func (c *Comparison) held(pair SpacePair, was, is Subject) (before, after Set) {
	if pair.Before != nil {
		before = c.before.Held(was, pair.Before)
	}
	if pair.After != nil {
		after = c.after.Held(is, pair.After)
	}
	return before, after
}

func (c *Comparison) differs(pair SpacePair, was, is Subject) bool {
	before, after := c.held(pair, was, is)
	return before != after
}

// tally is the result of comparing one space, and scratch space for that.
type tally struct{ differing, seen, apart bitset }

func (c *Comparison) newTally() tally {
	size := len(c.after.subjects)
	return tally{newBitset(size), newBitset(size), newBitset(size)}
}

// count finds the users whose permissions in the space differ. Users who are alike in all that its rules ask about
// are judged together, by a stand-in: the crowds, then the plain users who are in just one of the groups that the
// rules name. The few who are left are judged one by one.
func (c *Comparison) count(pair SpacePair, t tally) {
	clear(t.differing)
	clear(t.seen)
	clear(t.apart)
	for crowd, members := range c.crowds {
		if c.differs(pair, Subject{User: crowd[0]}, Subject{User: crowd[1]}) {
			t.differing.addAll(members)
		}
	}
	groups := slices.Concat(c.before.named(pair.Before, t.apart), c.after.named(pair.After, t.apart))
	slices.Sort(groups)
	for _, group := range slices.Compact(groups) {
		member := Subject{User: anyUser, groups: []GroupID{group}}
		differs := c.differs(pair, member, member)
		for _, i := range c.before.members[group] {
			t.differing.put(i, differs)
			if t.seen.has(i) || !c.plain.has(i) {
				t.apart.put(i, true)
			}
			t.seen.put(i, true)
		}
		for _, i := range c.after.members[group] {
			if !c.plain.has(i) {
				t.apart.put(i, true)
			}
		}
	}
	sameRules := c.sameLevels && slices.Equal(pair.Before, pair.After)
	for i := range t.apart.all() {
		t.differing.put(i, (!sameRules || !c.plain.has(i)) && c.differs(pair, c.before.subjects[i], c.after.subjects[i]))
	}
}
