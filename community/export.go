package community

import (
	"context"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/community/facts"
	"github.com/spacekeeper/spacekeeper/community/manifest"
)

// Export writes the community for those who read everything, or one subtree's spaces for those who read its rules.
func (s *Session) Export(ctx context.Context, within *names.Ref) (string, error) {
	top := names.Key(names.Root)
	if within != nil {
		space, err := s.needSpace(ctx, *within)
		if err == nil {
			top, err = space.Key, s.requireRules(space.Lineage, "export")
		}
		if err != nil {
			return "", err
		}
	} else if err := s.require(s.ReadsEverything(), "export the whole community: that needs the ADMIN or INSPECTOR role; for your own spaces, use within"); err != nil {
		return "", err
	}
	world, err := s.view.World(ctx)
	if err != nil {
		return "", err
	}
	groups, err := facts.All(ctx, s.view.GroupCatalog, s.view.Groups)
	if err != nil {
		return "", err
	}
	e := newExporter(world, groups)
	document := &manifest.Document{}
	if within == nil {
		document = e.directory(groups)
	}
	for _, lineage := range world.Spaces {
		if lineage.Space().Key.Within(top) {
			document.Spaces = append(document.Spaces, e.space(lineage.Space()))
		}
	}
	return manifest.Write(document), nil
}

type exporter struct {
	*access.World
	users  map[access.UserID]manifest.Mention
	groups map[access.GroupID]manifest.Mention
}

func newExporter(world *access.World, groups []*access.Group) exporter {
	e := exporter{world, map[access.UserID]manifest.Mention{}, map[access.GroupID]manifest.Mention{}}
	for _, user := range world.Users {
		e.users[user.ID] = manifest.Mention{Name: user.Username}
	}
	for _, group := range groups {
		e.groups[group.ID] = manifest.Mention{Name: group.Name}
	}
	return e
}

// directory lists the users, and the groups and levels that do not come with the installation.
func (e exporter) directory(groups []*access.Group) *manifest.Document {
	document, members, subgroups := &manifest.Document{}, map[access.GroupID][]manifest.Mention{}, e.Nesting.Inverse()
	document.Users = make([]manifest.User, 0, len(e.Users))
	for _, user := range e.Users {
		document.Users = append(document.Users, manifest.User{Username: user.Username, Name: user.Name, Email: user.Email, Disabled: user.Disabled, Roles: user.Roles})
		for _, group := range user.Groups {
			members[group] = append(members[group], e.users[user.ID])
		}
	}
	for _, group := range groups {
		if !group.BuiltIn() {
			document.Groups = append(document.Groups, manifest.Group{
				Name: group.Name, Description: group.Description, Users: members[group.ID],
				Groups: mapped(subgroups[group.ID], func(id access.GroupID) manifest.Mention { return e.groups[id] }),
			})
		}
	}
	for _, level := range e.Levels {
		if !level.Standard() {
			document.Levels = append(document.Levels, manifest.Level{Name: level.Name, Description: level.Description, Set: level.Set})
		}
	}
	return document
}

func (e exporter) space(space *access.Space) manifest.Space {
	return manifest.Space{
		Path: space.Path, Name: space.Name, Description: space.Description, Inherits: space.Inherits, Moderated: space.Moderated,
		Grants: mapped(space.Grants, func(grant *access.Grant) manifest.Grant {
			return manifest.Grant{Group: e.groups[grant.GroupID], Level: manifest.Mention{Name: e.Levels[grant.LevelID].Name}, Window: grant.Window}
		}),
		Overrides: mapped(space.Overrides, func(override *access.Override) manifest.Override {
			listed := manifest.Override{User: e.users[override.UserID], OneOff: override.OneOff, Window: override.Window}
			if level := e.Levels[override.LevelID]; level != nil {
				listed.Level = &manifest.Mention{Name: level.Name}
			}
			return listed
		}),
	}
}
