package communitytest

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/community/manifest"
)

// Dice make the random parts of a community. The same seed gives the same parts.
type Dice struct{ *rand.Rand }

// NewDice starts from a seed.
func NewDice(seed uint64) Dice { return Dice{rand.New(rand.NewPCG(seed, 0))} }

// OneIn is true once in n times.
func (d Dice) OneIn(n int) bool { return d.IntN(n) == 0 }

// Pick is one of the values.
func Pick[T any](d Dice, values []T) T { return values[d.IntN(len(values))] }

// Window is mostly unbounded, and otherwise past, current or future. No window opens or closes in these decades.
func (d Dice) Window() access.Window {
	year := func(year int) *time.Time { return new(time.Date(year, time.January, 1, 0, 0, 0, 0, time.UTC)) }
	if !d.OneIn(3) {
		return access.Window{}
	}
	return Pick(d, []access.Window{
		{ExpiresAt: year(2001)}, {StartsAt: year(2001), ExpiresAt: year(2002)},
		{StartsAt: year(2002)}, {ExpiresAt: year(2091)}, {StartsAt: year(2001), ExpiresAt: year(2090)},
		{StartsAt: year(2090)}, {StartsAt: year(2092), ExpiresAt: year(2093)},
	})
}

// Set is a few rights, never none. It has Full control, Moderate or both exactly if manages is set.
func (d Dice) Set(manages bool) (set access.Set) {
	if manages {
		return Pick(d, []access.Set{access.FullControlBit, access.ModerateBit, access.FullControlBit | access.ModerateBit}).Completed()
	}
	ordinary := (access.All &^ access.FullControlBit &^ access.ModerateBit).Rights()
	for range 1 + d.IntN(8) {
		set |= Pick(d, ordinary).Bit()
	}
	return set
}

// Random is a small community in which any rule may come into play. It does not list the user admin. Its objects
// are called user-0, group-0, level-0 and so on, and each space comes after its parent.
func Random(seed uint64) *manifest.Document {
	b := builder{NewDice(seed), &manifest.Document{}}
	b.addUsers(7)
	b.addGroups(5)
	for i := range 3 {
		b.Levels = append(b.Levels, manifest.Level{Name: fmt.Sprint("level-", i), Set: b.Set(i == 0)})
	}
	b.addSpace(names.Root)
	for i := range 8 {
		// Recent spaces are likelier parents, which makes the tree deep.
		parent := b.Spaces[max(b.IntN(len(b.Spaces)), b.IntN(len(b.Spaces)))]
		path := parent.Path.Child(fmt.Sprint("s", i))
		if parent.Path != names.Root && b.OneIn(5) {
			// A sibling whose path sorts between that space and its children.
			path = parent.Path + names.Path(fmt.Sprint("-", i))
		}
		b.addSpace(path)
	}
	return b.Document
}

type builder struct {
	Dice
	*manifest.Document
}

func (b builder) addUsers(count int) {
	for i := range count {
		name := fmt.Sprint("user-", i)
		user := manifest.User{Username: name, Name: name, Disabled: b.OneIn(8)}
		if b.OneIn(4) {
			user.Roles = []access.Role{Pick(b.Dice, access.Roles)}
		}
		b.Users = append(b.Users, user)
	}
}

func (b builder) addGroups(count int) {
	for i := range count {
		group := manifest.Group{Name: fmt.Sprint("group-", i)}
		for _, user := range b.Users {
			if b.OneIn(5) {
				group.Users = append(group.Users, manifest.Mention{Name: user.Username})
			}
		}
		for _, earlier := range b.Groups {
			if b.OneIn(3) {
				group.Groups = append(group.Groups, manifest.Mention{Name: earlier.Name})
			}
		}
		b.Groups = append(b.Groups, group)
	}
}

var (
	accessLevels = []string{"View", "Contribute", "Create", "Discuss", "level-1", "level-2"}
	groupLevels  = append([]string{"Administer", "Moderate", "level-0"}, accessLevels...)
	userLevels   = append([]string{"No Access", "No Access", "No Access", "Administer"}, groupLevels...)
)

func (b builder) addSpace(path names.Path) {
	space := manifest.Space{Path: path, Name: path.DefaultName(), Inherits: path == names.Root || !b.OneIn(3)}
	if b.OneIn(4) {
		space.Moderated = slices.Clone(access.ContentTypes[:b.IntN(3)])
	}
	// A space with no rules of its own is the common case, and the evaluator has shortcuts for it.
	if !b.OneIn(4) {
		b.addGrants(&space)
		b.addOverrides(&space)
	}
	b.Spaces = append(b.Spaces, space)
}

func (b builder) addGrants(space *manifest.Space) {
	for range b.IntN(4) {
		grant := manifest.Grant{Window: b.Window()}
		grant.Group.Name, grant.Level.Name = Pick(b.Dice, b.Groups).Name, Pick(b.Dice, groupLevels)
		if b.OneIn(4) {
			grant.Group.Name, grant.Level.Name = Pick(b.Dice, []string{"everyone", "registered"}), Pick(b.Dice, accessLevels)
		}
		if !slices.ContainsFunc(space.Grants, func(g manifest.Grant) bool { return g.Group == grant.Group && g.Level == grant.Level }) {
			space.Grants = append(space.Grants, grant)
		}
	}
}

func (b builder) addOverrides(space *manifest.Space) {
	for _, user := range b.Users {
		if !b.OneIn(5) {
			continue
		}
		override := manifest.Override{User: manifest.Mention{Name: user.Username}, Window: b.Window()}
		if b.OneIn(4) {
			override.OneOff = b.Set(b.OneIn(3))
		} else {
			override.Level = &manifest.Mention{Name: Pick(b.Dice, userLevels)}
		}
		space.Overrides = append(space.Overrides, override)
	}
}
