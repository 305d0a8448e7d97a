package community

import (
	"slices"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/community/manifest"
)

func (a *applier) applySpaces(spaces []manifest.Space) {
	depth := func(listed manifest.Space) int { return len(names.Fold(listed.Path)) }
	spaces = slices.SortedStableFunc(slices.Values(spaces), func(x, y manifest.Space) int { return depth(x) - depth(y) })
	for _, listed := range spaces {
		space, err := a.applySpace(listed)
		a.spaceIndex.define(listed.Line, string(listed.Path), space, err)
	}
	// A path whose letter case has changed takes those beneath it along.
	a.problems.Add(0, a.followParents(a.world.Spaces[1:]))
}

// applySpace gives nil, with no error, if the problem has been recorded.
func (a *applier) applySpace(listed manifest.Space) (*Space, error) {
	before := a.spaceIndex.get(string(listed.Path))
	parentMention := manifest.Mention{Name: string(listed.Path.Parent()), Line: listed.Line}
	if before != nil {
		if a.spaceIndex.pruned[names.Fold(parentMention.Name)] {
			a.spaceIndex.need(parentMention)
		}
		return before, a.updateSpace(before.Lineage, listed)
	}
	parent := a.spaceIndex.need(parentMention)
	if parent == nil {
		return nil, nil
	}
	if parent.Lineage != nil {
		if err := a.requireManages(parent.Lineage, "create a space in"); err != nil {
			return nil, err
		}
		a.remember(parent.Lineage)
	}
	space := a.addSpace(a.lastSpace(parent.ID), listed.Path.Last())
	a.fillSpace(space, listed)
	return &Space{Space: space}, nil
}

func (a *applier) updateSpace(lineage access.Lineage, listed manifest.Space) error {
	if err := a.requireRules(lineage, "list the rules of"); err != nil {
		return err
	}
	before, space := lineage.Space(), a.editSpace(lineage)
	if space.ID != access.RootSpace {
		space.Path = a.lastSpace(space.ParentID).Path.Child(listed.Path.Last())
	}
	a.fillSpace(space, listed)
	switch {
	case space.Path.Last() != before.Path.Last():
		return a.requireMayMove(lineage)
	case sameSpace(before, space):
		return nil
	}
	return a.requireManages(lineage, "change")
}

func (a *applier) fillSpace(space *access.Space, listed manifest.Space) {
	space.Name, space.Description, space.Moderated = listed.Name, listed.Description, listed.Moderated
	space.Inherits = listed.Inherits || space.ID == access.RootSpace
	grants, overrides := map[*access.Grant]bool{}, map[*access.Override]bool{}
	for _, grant := range listed.Grants {
		grants[a.applyGrant(space, grant)] = true
	}
	for _, override := range listed.Overrides {
		overrides[a.applyOverride(space, override)] = true
	}
	removeGrants(space, func(grant *access.Grant) bool { return !grants[grant] })
	removeOverrides(space, func(override *access.Override) bool { return !overrides[override] })
}

func (a *applier) applyGrant(space *access.Space, listed manifest.Grant) *access.Grant {
	group, level := a.groupIndex.need(listed.Group), a.levelIndex.need(listed.Level)
	if group == nil || level == nil {
		return nil
	}
	grant, err := a.putGrant(space, group.ID, level, listed.Window)
	a.problems.Add(listed.Line, err)
	return grant
}

func (a *applier) applyOverride(space *access.Space, listed manifest.Override) *access.Override {
	user, override := a.userIndex.need(listed.User), access.Override{OneOff: listed.OneOff, Window: listed.Window}
	if listed.Level != nil {
		level := a.levelIndex.need(*listed.Level)
		if level == nil {
			return nil
		}
		override.LevelID = level.ID
	}
	if user == nil {
		return nil
	}
	override.UserID = user.ID
	return a.putOverride(space, override)
}
