// Package workload is what the benchmark shares with the driver of its peer: the community, the questions and the clock.
package workload

import (
	"fmt"
	"math/rand/v2"
	"slices"
)

// Shape is the size of a community.
type Shape struct {
	Users, Groups, Spaces int
	// Depth is the most levels of spaces beneath the root.
	Depth         int
	GroupsPerUser int
}

// Standard is the community that the targets are stated for.
var Standard = Shape{Users: 10_000, Groups: 500, Spaces: 2000, Depth: 8, GroupsPerUser: 5}

// Times multiplies the users, groups and spaces.
func (s Shape) Times(factor int) Shape {
	s.Users, s.Groups, s.Spaces = s.Users*factor, s.Groups*factor, s.Spaces*factor
	return s
}

// Level names a standard level.
type Level string

// The levels that have a part of their own in the benchmark.
const (
	Administer Level = "Administer"
	NoAccess   Level = "No Access"
)

// Every level that can be granted includes View.
var (
	grantLevels    = []Level{Administer, "Moderate", "Create", "Contribute", "View", "Discuss"}
	overrideLevels = append([]Level{NoAccess}, grantLevels...)
)

// None stands for no group or space.
const None = -1

// Rule is a grant, whose holder is a group, or an override, whose holder is a user.
type Rule struct {
	Holder int
	Level  Level
}

// Space comes after its parent. The first is the root, whose only rule grants View to all who are signed in.
type Space struct {
	Path              string
	Parent, Depth     int
	Inherits          bool
	Grants, Overrides []Rule
}

// Community numbers its users, groups and spaces from zero.
type Community struct {
	Shape Shape
	// Memberships lists each user's direct groups.
	Memberships [][]int
	// Inside gives the group that holds each group, or None.
	Inside []int
	Spaces []Space
}

// UserName names a user.
func UserName(user int) string { return fmt.Sprintf("user-%06d", user) }

// GroupName names a group.
func GroupName(group int) string { return fmt.Sprintf("group-%05d", group) }

// Generate always gives the same community for the same arguments.
func Generate(shape Shape, seed uint64) *Community {
	c := &Community{Shape: shape, Inside: slices.Repeat([]int{None}, shape.Groups)}
	// Each part has its own stream, so that growing one leaves the others as they were.
	random := rand.New(rand.NewPCG(seed, 1))
	for range shape.Users {
		c.Memberships = append(c.Memberships, distinct(random, shape.GroupsPerUser, shape.Groups))
	}
	random = rand.New(rand.NewPCG(seed, 2))
	for _, group := range distinct(random, shape.Groups/10, shape.Groups-1) {
		c.Inside[group+1] = random.IntN(group + 1)
	}
	tree, rules := rand.New(rand.NewPCG(seed, 3)), rand.New(rand.NewPCG(seed, 4))
	c.Spaces = []Space{{Path: "/", Parent: None, Inherits: true}}
	for len(c.Spaces) < shape.Spaces {
		space := c.newSpace(tree)
		if !space.Inherits || tree.IntN(4) == 0 {
			space.Grants = randomRules(rules, 5, shape.Groups, grantLevels)
			space.Overrides = randomRules(rules, 3, shape.Users, overrideLevels)
		}
		c.Spaces = append(c.Spaces, space)
	}
	return c
}

// newSpace goes under a random earlier space. That alone never makes a deep tree, so past the
// standard depth it takes the deepest of several.
func (c *Community) newSpace(random *rand.Rand) Space {
	parent := 0
	for draws := max(1, c.Shape.Depth/Standard.Depth); draws > 0; {
		if candidate := random.IntN(len(c.Spaces)); c.Spaces[candidate].Depth < c.Shape.Depth {
			draws--
			if c.Spaces[candidate].Depth >= c.Spaces[parent].Depth {
				parent = candidate
			}
		}
	}
	path := fmt.Sprintf("/s%d", len(c.Spaces))
	if parent != 0 {
		path = c.Spaces[parent].Path + path
	}
	return Space{Path: path, Parent: parent, Depth: c.Spaces[parent].Depth + 1, Inherits: random.IntN(5) != 0}
}

func randomRules(random *rand.Rand, count, holders int, levels []Level) (rules []Rule) {
	for _, holder := range distinct(random, count, holders) {
		rules = append(rules, Rule{holder, levels[random.IntN(len(levels))]})
	}
	return rules
}

// distinct draws different numbers below limit.
func distinct(random *rand.Rand, count, limit int) (drawn []int) {
	for len(drawn) < min(count, limit) {
		if n := random.IntN(limit); !slices.Contains(drawn, n) {
			drawn = append(drawn, n)
		}
	}
	return drawn
}

// MeanDepth is how deep a space lies on average.
func (c *Community) MeanDepth() float64 {
	total := 0
	for _, space := range c.Spaces {
		total += space.Depth
	}
	return float64(total) / float64(len(c.Spaces))
}

// Members lists each group's users, with those of the groups inside it.
func (c *Community) Members() [][]int {
	members := make([][]int, c.Shape.Groups)
	for user, groups := range c.Memberships {
		for _, group := range groups {
			for ; group != None; group = c.Inside[group] {
				if listed := members[group]; len(listed) == 0 || listed[len(listed)-1] != user {
					members[group] = append(listed, user)
				}
			}
		}
	}
	return members
}

// Chain is the space and, while a space inherits, its parent.
func (c *Community) Chain(space int) []int {
	chain := []int{space}
	for space != 0 && c.Spaces[space].Inherits {
		space = c.Spaces[space].Parent
		chain = append(chain, space)
	}
	return chain
}
