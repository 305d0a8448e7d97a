package community

import (
	"context"
	"slices"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/community/manifest"
)

// ApplyCommunityInput is a community file, and how to apply it.
type ApplyCommunityInput struct {
	Preview
	Document               string
	Prune, WithdrawPending bool
	Within                 *names.Ref
}

// ApplyCommunityPayload is the result of applying a file.
type ApplyCommunityPayload struct {
	*Outcome
	Assertions []*AssertionResult
}

// ApplyCommunity needs, for each change, the right of the mutation that would make it, and for each object that is
// listed as it already is, the right to read it.
func (c *Call) ApplyCommunity(ctx context.Context, in ApplyCommunityInput) (*ApplyCommunityPayload, error) {
	if err := c.admitFile(ctx); err != nil {
		return nil, err
	}
	file, err := readFile(in)
	if err != nil {
		return nil, err
	}
	outcome, assertions, err := changing(ctx, c, in.Preview, func(d *draft) ([]*AssertionResult, error) { return file.applyTo(ctx, d) })
	if err != nil {
		return nil, err
	}
	return &ApplyCommunityPayload{outcome, assertions}, nil
}

// communityFile is a file as far as it could be read.
type communityFile struct {
	*manifest.Document
	options  ApplyCommunityInput
	problems fault.Problems
}

func readFile(in ApplyCommunityInput) (*communityFile, error) {
	file := &communityFile{options: in}
	if file.Document = manifest.Read(in.Document, &file.problems); file.Document == nil {
		return nil, file.problems.Err()
	}
	return file, nil
}

func (f *communityFile) applyTo(ctx context.Context, d *draft) ([]*AssertionResult, error) {
	problems := f.problems // A copy, since the transaction may be run again.
	a, err := d.newApplier(ctx, &problems)
	if err != nil {
		return nil, err
	}
	if err := a.setScope(ctx, f); err != nil {
		return nil, err
	}
	for _, user := range f.Users {
		a.defineUser(user.Line, access.User{Username: user.Username, Name: user.Name, Email: user.Email, Disabled: user.Disabled, Roles: user.Roles})
	}
	a.applyGroups(f.Groups)
	for _, listed := range f.Levels {
		level, err := a.putLevel(a.levelIndex.get(listed.Name), access.Level{Name: listed.Name, Description: listed.Description, Set: listed.Set})
		a.levelIndex.define(listed.Line, listed.Name, level, err)
	}
	a.applySpaces(f.Spaces)
	a.prune(f)
	a.checkEditedLevels(f.Levels)
	results, err := a.tryAssertions(ctx, f.Assertions)
	problems.Add(0, err)
	return results, problems.Err()
}

// checkEditedLevels looks in the spaces that the file leaves alone too.
func (a *applier) checkEditedLevels(levels []manifest.Level) {
	a.problems.Add(0, a.checkLevelCount())
	lines := map[access.LevelID]int{}
	for _, listed := range levels {
		if level := a.levelIndex.get(listed.Name); level != nil && level != a.rules.Levels[level.ID] {
			lines[level.ID] = listed.Line
		}
	}
	for _, lineage := range a.world.Spaces {
		space := a.spaces.current(lineage.Space().ID, lineage.Space())
		for i := 0; space != nil && i < len(space.Grants); i++ {
			if grant := space.Grants[i]; lines[grant.LevelID] != 0 {
				a.problems.Add(lines[grant.LevelID], a.checkGrant(space, grant.GroupID, a.level(grant.LevelID)))
			}
		}
	}
}

// roll is who the listed groups' members are to be.
type roll struct {
	// listed holds the line of each group whose members are replaced.
	listed map[access.GroupID]int
	users  map[access.UserID][]access.GroupID
	groups map[access.GroupID][]access.GroupID
	lines  map[[2]access.GroupID]int
}

func (a *applier) applyGroups(groups []manifest.Group) {
	for _, listed := range groups {
		group, err := a.groupIndex.get(listed.Name), a.requireMemberships(listed.Name)
		if err == nil && group != nil {
			err = refuseBuiltIn(group)
		}
		if err == nil {
			group, err = a.putGroup(group, listed.Name, listed.Description)
		}
		a.groupIndex.define(listed.Line, listed.Name, group, err)
	}
	r := a.rollOf(groups)
	for _, user := range a.users.applied(a.world.Users, idOfUser) {
		if wanted, differs := a.regroup(r, user.Groups, r.users[user.ID]); differs {
			a.editUser(user).Groups = wanted
		}
	}
	for _, group := range a.groups.applied(a.allGroups, idOfGroup) {
		if wanted, differs := a.regroup(r, group.Groups, r.groups[group.ID]); differs {
			a.editGroup(group).Groups = wanted
		}
	}
	a.checkCycles(func(member, holder access.GroupID) int { return r.lines[[2]access.GroupID{member, holder}] })
}

func (a *applier) rollOf(groups []manifest.Group) roll {
	r := roll{map[access.GroupID]int{}, map[access.UserID][]access.GroupID{}, map[access.GroupID][]access.GroupID{}, map[[2]access.GroupID]int{}}
	for _, group := range a.groupIndex.doomed() {
		r.listed[group.ID] = 0
	}
	for _, listed := range groups {
		group := a.groupIndex.get(listed.Name)
		if group == nil {
			continue
		}
		r.listed[group.ID] = listed.Line
		for _, mention := range listed.Users {
			if user := a.userIndex.need(mention); user != nil {
				r.users[user.ID] = append(r.users[user.ID], group.ID)
			}
		}
		for _, mention := range listed.Groups {
			if member := a.needMemberGroup(mention); member != nil {
				r.groups[member.ID] = append(r.groups[member.ID], group.ID)
				r.lines[[2]access.GroupID{member.ID, group.ID}] = mention.Line
			}
		}
	}
	return r
}

// regroup gives a member's groups once the listed ones hold exactly whom they list.
func (a *applier) regroup(r roll, current, listedIn []access.GroupID) (wanted []access.GroupID, differs bool) {
	wanted = listedIn
	for _, group := range current {
		if _, replaced := r.listed[group]; !replaced {
			wanted = append(wanted, group)
		}
	}
	wanted = distinct(wanted)
	if differs = !slices.Equal(wanted, current); differs && !a.keepsDirectory() {
		for _, group := range slices.Concat(wanted, current) {
			if slices.Contains(wanted, group) != slices.Contains(current, group) {
				a.problems.Add(r.listed[group], a.requireDirectory("change memberships"))
			}
		}
	}
	return wanted, differs
}
