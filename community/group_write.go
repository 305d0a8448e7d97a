package community

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/limit"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/db"
)

// GroupPayload is the result of a change to a group.
type GroupPayload struct {
	*Outcome
	GroupID *names.Ref
}

// changingGroup is for ADMIN and DIRECTORY. ref is nil for a new group.
func (c *Call) changingGroup(ctx context.Context, preview Preview, ref *names.Ref, edit func(*draft, *access.Group) (*access.Group, error)) (*GroupPayload, error) {
	outcome, group, err := changing(ctx, c, preview, func(d *draft) (*access.Group, error) {
		group, err := d.groupToChange(ctx, ref)
		if err != nil {
			return nil, err
		}
		return edit(d, group)
	})
	if err != nil {
		return nil, err
	}
	return &GroupPayload{outcome, outcome.made(names.ID(names.Group, group.ID))}, nil
}

func (d *draft) groupToChange(ctx context.Context, ref *names.Ref) (*access.Group, error) {
	if err := d.requireDirectory("change groups"); err != nil || ref == nil {
		return nil, err
	}
	group, err := d.needGroup(ctx, *ref)
	if err != nil {
		return nil, err
	}
	return group, refuseBuiltIn(group)
}

func refuseBuiltIn(group *access.Group) error {
	if group.BuiltIn() {
		return fault.New(fault.BadInput, "the group %s is built in: it cannot be changed, be given members or be put into another group", fault.Quote(group.Name))
	}
	return nil
}

// cleanDetails checks the name and description of a group or level.
func cleanDetails(name, description string) (string, error) {
	name, err := names.Clean("name", name)
	return name, cmp.Or(err, names.Text("description", description, limit.Description))
}

// putGroup drafts a group's details, which are clean. group is nil to create one.
func (d *draft) putGroup(group *access.Group, name, description string) (*access.Group, error) {
	if group != nil && group.Name == name && group.Description == description {
		return group, nil
	}
	if err := d.requireDirectory("change groups"); err != nil {
		return nil, err
	}
	if group == nil {
		group = &access.Group{ID: newID[access.GroupID](d)}
		d.groups.set(group.ID, nil, group)
	}
	group = d.editGroup(group)
	group.Name, group.Key, group.Description = name, names.Fold(name), description
	return group, nil
}

func (d *draft) putCheckedGroup(ctx context.Context, group *access.Group, name, description string) (*access.Group, error) {
	name, err := cleanDetails(name, description)
	if err != nil {
		return nil, err
	}
	holder, err := d.view.Group(ctx, db.Lookup{Key: names.Fold(name)})
	if err != nil {
		return nil, err
	}
	if holder != nil && (group == nil || holder.ID != group.ID) {
		return nil, taken(names.Group, holder.Name)
	}
	return d.putGroup(group, name, description)
}

// CreateGroupInput is a new group.
type CreateGroupInput struct {
	Preview
	Name, Description string
	Users, Groups     []names.Ref
}

// CreateGroup is for ADMIN and DIRECTORY.
func (c *Call) CreateGroup(ctx context.Context, in CreateGroupInput) (*GroupPayload, error) {
	return c.changingGroup(ctx, in.Preview, nil, func(d *draft, _ *access.Group) (*access.Group, error) {
		group, err := d.putCheckedGroup(ctx, nil, in.Name, in.Description)
		if err != nil {
			return nil, err
		}
		return group, d.setMembers(ctx, group, in.Users, in.Groups, true)
	})
}

// UpdateGroupInput leaves what is nil as it is.
type UpdateGroupInput struct {
	Preview
	Group             names.Ref
	Name, Description *string
}

// UpdateGroup is for ADMIN and DIRECTORY.
func (c *Call) UpdateGroup(ctx context.Context, in UpdateGroupInput) (*GroupPayload, error) {
	return c.changingGroup(ctx, in.Preview, &in.Group, func(d *draft, group *access.Group) (*access.Group, error) {
		return d.putCheckedGroup(ctx, group, valueOr(in.Name, group.Name), valueOr(in.Description, group.Description))
	})
}

// MembersInput is some members of a group.
type MembersInput struct {
	Preview
	Group         names.Ref
	Users, Groups []names.Ref
}

// AddMembers is for ADMIN and DIRECTORY.
func (c *Call) AddMembers(ctx context.Context, in MembersInput) (*GroupPayload, error) {
	return c.changingMembers(ctx, in, true)
}

// RemoveMembers is for ADMIN and DIRECTORY.
func (c *Call) RemoveMembers(ctx context.Context, in MembersInput) (*GroupPayload, error) {
	return c.changingMembers(ctx, in, false)
}

func (c *Call) changingMembers(ctx context.Context, in MembersInput, inside bool) (*GroupPayload, error) {
	return c.changingGroup(ctx, in.Preview, &in.Group, func(d *draft, group *access.Group) (*access.Group, error) {
		return group, d.setMembers(ctx, group, in.Users, in.Groups, inside)
	})
}

// withMembership puts a group into a sorted list, or takes it out, in place.
func withMembership(groups []access.GroupID, group access.GroupID, inside bool) []access.GroupID {
	switch at, found := slices.BinarySearch(groups, group); {
	case inside && !found:
		return slices.Insert(groups, at, group)
	case found && !inside:
		return slices.Delete(groups, at, at+1)
	}
	return groups
}

func (d *draft) placeUser(user *access.User, group access.GroupID, inside bool) {
	user = d.editUser(user)
	user.Groups = withMembership(user.Groups, group, inside)
}

func (d *draft) placeGroup(member *access.Group, group access.GroupID, inside bool) {
	member = d.editGroup(member)
	member.Groups = withMembership(member.Groups, group, inside)
}

func (d *draft) setMembers(ctx context.Context, group *access.Group, userRefs, groupRefs []names.Ref, inside bool) error {
	if err := checkBatch("members", len(userRefs)+len(groupRefs), limit.Members); err != nil {
		return err
	}
	users, err := needAll(ctx, names.User, userRefs, d.view.FindUsers)
	if err != nil {
		return err
	}
	groups, err := needAll(ctx, names.Group, groupRefs, d.view.FindGroups)
	if err != nil {
		return err
	}
	for _, user := range users {
		d.placeUser(user, group.ID, inside)
	}
	for _, member := range groups {
		if err := refuseBuiltIn(member); err != nil {
			return err
		}
		d.placeGroup(member, group.ID, inside)
	}
	for cycle := range d.rulesAfter().Nesting.Cycles() {
		way, err := d.view.Groups(ctx, cycle)
		if err != nil {
			return err
		}
		return cycleError(way)
	}
	return nil
}

func cycleError(way []*access.Group) error {
	const shown = 20
	steps := mapped(way[:min(len(way), shown)], func(group *access.Group) string { return fault.Quote(group.Name) })
	if len(way) > shown {
		steps = append(steps, "others, and so "+steps[0])
	}
	return fault.New(fault.BadInput, "groups cannot form a cycle: %s would be in %s", steps[0], strings.Join(steps[1:], ", which is in "))
}

// DeleteGroupInput names the group to delete.
type DeleteGroupInput struct {
	Preview
	Group names.Ref
}

// DeleteGroup is for ADMIN and DIRECTORY.
func (c *Call) DeleteGroup(ctx context.Context, in DeleteGroupInput) (*DeletePayload, error) {
	return c.deleting(ctx, in.Preview, func(d *draft) (names.Ref, error) {
		group, err := d.groupToChange(ctx, &in.Group)
		if err != nil {
			return "", err
		}
		return names.ID(names.Group, group.ID), d.deleteGroup(ctx, group)
	})
}

func (d *draft) deleteGroup(ctx context.Context, group *access.Group) error {
	ids, err := members.Load(ctx, d.view, group.ID)
	if err != nil {
		return err
	}
	users, usersErr := d.view.Users(ctx, ids)
	subgroups, groupsErr := d.view.Groups(ctx, d.subgroups()[group.ID])
	spaces, spacesErr := spacesBy(ctx, d.Session, spacesGranting, group.ID)
	if err := cmp.Or(usersErr, groupsErr, spacesErr); err != nil {
		return err
	}
	for _, user := range users {
		d.placeUser(user, group.ID, false)
	}
	for _, member := range subgroups {
		d.placeGroup(member, group.ID, false)
	}
	for _, lineage := range spaces {
		removeGrants(d.editSpace(lineage), func(grant *access.Grant) bool { return grant.GroupID == group.ID })
	}
	d.groups.set(group.ID, group, nil)
	return nil
}
