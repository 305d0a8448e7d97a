package access

import (
	"context"
	"iter"

	"github.com/spacekeeper/spacekeeper/access/names"
)

// Sight is how much of a space's matrix a caller may see.
type Sight int

// The degrees of sight.
const (
	SeesNothing Sight = iota
	SeesSelf
	SeesAll
)

// Onlooker is the caller for whom a comparison is read.
type Onlooker struct {
	User  UserID
	Sight func(SpacePair) Sight
}

// Impact is the (user, space) pairs whose effective permissions differ, as far as the onlooker may see.
type Impact struct {
	Pairs         int64
	Users, Spaces int
	// Anonymous is what the visitor who is not signed in gains and loses, by path.
	Anonymous []AccessChange

	comparison *Comparison
	onlooker   Onlooker
	affected   []SpacePair
}

// AccessChange is how one user's permissions in one space differ.
type AccessChange struct {
	User          *User
	Space         *Space
	Before, After Set
}

// Gained lists what is held only afterwards.
func (c AccessChange) Gained() []Right { return (c.After &^ c.Before).Rights() }

// Lost lists what was held only before.
func (c AccessChange) Lost() []Right { return (c.Before &^ c.After).Rights() }

// Username names the user.
func (c AccessChange) Username() string { return c.User.Username }

// SpacePath names the space.
func (c AccessChange) SpacePath() string { return string(c.Space.Path) }

// Impact counts the differences. It stops early only if ctx ends.
func (c *Comparison) Impact(ctx context.Context, onlooker Onlooker) (*Impact, error) {
	type rulesInForce struct {
		before, after *Space
		sight         Sight
	}
	impact := &Impact{comparison: c, onlooker: onlooker}
	t, everyone := c.newTally(), newBitset(len(c.after.subjects))
	counts := map[rulesInForce]int{}
	for _, pair := range c.spaces {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		key, short := rulesInForce{sight: onlooker.Sight(pair)}, pair.essential()
		if pair.Before != nil {
			key.before = short.Before.Space()
		}
		if pair.After != nil {
			key.after = short.After.Space()
		}
		count, known := counts[key]
		if !known {
			impact.visiblyDiffering(short, key.sight, t)
			everyone.addAll(t.differing)
			count = t.differing.count()
			counts[key] = count
		}
		if count > 0 {
			impact.Pairs += int64(count)
			impact.affected = append(impact.affected, pair)
		}
		visitor := Subject{User: Anonymous}
		if before, after := c.held(short, visitor, visitor); before != after && key.sight == SeesAll {
			impact.Anonymous = append(impact.Anonymous, AccessChange{Anonymous, pair.Space(), before, after})
		}
	}
	impact.Users, impact.Spaces = everyone.count(), len(impact.affected)
	return impact, nil
}

func (p SpacePair) essential() SpacePair { return SpacePair{p.Before.essential(), p.After.essential()} }

func (m *Impact) visiblyDiffering(pair SpacePair, sight Sight, t tally) {
	c := m.comparison
	if sight == SeesAll {
		c.count(pair, t)
		return
	}
	clear(t.differing)
	if self, exists := c.before.place[m.onlooker.User]; exists && sight == SeesSelf {
		t.differing.put(self, c.differs(pair, c.before.subjects[self], c.after.subjects[self]))
	}
}

// Changes lists the pairs by path and then username, starting after the given keys.
func (m *Impact) Changes(afterSpace, afterUser names.Key) iter.Seq[AccessChange] {
	c := m.comparison
	return func(yield func(AccessChange) bool) {
		t := c.newTally()
		for _, pair := range m.affected {
			space := pair.Space()
			if space.Key < afterSpace {
				continue
			}
			m.visiblyDiffering(pair, m.onlooker.Sight(pair), t)
			for i := range t.differing.all() {
				was, is := c.before.subjects[i], c.after.subjects[i]
				change := AccessChange{User: lastSeen(was.User, is.User), Space: space}
				if space.Key == afterSpace && change.User.Key <= afterUser {
					continue
				}
				if change.Before, change.After = c.held(pair, was, is); !yield(change) {
					return
				}
			}
		}
	}
}
