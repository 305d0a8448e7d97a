package community

import (
	"context"
	"slices"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/community/manifest"
)

// setScope keeps the file to the subtree that was asked for, and marks what prune will remove.
func (a *applier) setScope(ctx context.Context, f *communityFile) error {
	a.withdrawPending = f.options.WithdrawPending
	top := spaceAt(a.world.Spaces[0])
	if f.options.Within != nil {
		var err error
		if top, err = a.needSpace(ctx, *f.options.Within); err != nil {
			return err
		}
		a.refuseOutside(f.Document, top)
	}
	if !f.options.Prune {
		return nil
	}
	if err := a.checkMayPrune(f, top); err != nil {
		return err
	}
	a.spaceIndex.pruneUnlisted(mapped(f.Spaces, func(space manifest.Space) string { return string(space.Path) }),
		func(space *Space) bool { return space.ID == top.ID || !space.Key.Within(top.Key) })
	if f.options.Within != nil {
		return nil
	}
	a.userIndex.pruneUnlisted(mapped(f.Users, func(user manifest.User) string { return user.Username }),
		func(user *access.User) bool {
			return user.ID == a.User.ID || a.Delegate != nil && user.ID == a.Delegate.ID
		})
	a.groupIndex.pruneUnlisted(mapped(f.Groups, func(group manifest.Group) string { return group.Name }), (*access.Group).BuiltIn)
	a.levelIndex.pruneUnlisted(mapped(f.Levels, func(level manifest.Level) string { return level.Name }), (*access.Level).Standard)
	return nil
}

func (a *applier) refuseOutside(document *manifest.Document, top *Space) {
	refuse := func(line int, what string) {
		a.problems.Addf(line, "%s lies outside %s, to which the file is to keep", what, fault.Quote(top.Path))
	}
	for _, user := range document.Users {
		refuse(user.Line, "a user")
	}
	for _, group := range document.Groups {
		refuse(group.Line, "a group")
	}
	for _, level := range document.Levels {
		refuse(level.Line, "a level")
	}
	for _, space := range document.Spaces {
		if !names.Fold(space.Path).Within(top.Key) {
			refuse(space.Line, fault.Quote(space.Path))
		}
	}
}

func lists(document *manifest.Document, key names.Key) bool {
	return slices.ContainsFunc(document.Spaces, func(space manifest.Space) bool { return names.Fold(space.Path) == key })
}

func (a *applier) checkMayPrune(f *communityFile, top *Space) error {
	if f.options.Within != nil {
		if !lists(f.Document, top.Key) {
			a.problems.Addf(0, "the file does not list %s itself, so it may be the wrong file; nothing is pruned", fault.Quote(top.Path))
		}
		return a.requireManages(top.Lineage, "prune")
	}
	switch {
	case len(f.Users)+len(f.Groups)+len(f.Levels)+len(f.Spaces) == 0:
		a.problems.Addf(0, "the file lists nothing, so prune would remove everything; it may be empty or cut off")
	case manifest.IsSubtreeExport(f.options.Document):
		a.problems.Addf(0, "the file is an export of a subtree, so prune would remove everything else; name the subtree with within")
	}
	return a.require(a.isAdmin(), "prune the whole community: that needs the ADMIN role; to prune your own spaces, use within")
}

// prune removes what was marked. Every space and group that stays is listed, so nothing refers to what goes.
func (a *applier) prune(f *communityFile) {
	for _, user := range a.userIndex.doomed() {
		a.users.set(user.ID, user, nil)
	}
	for _, group := range a.groupIndex.doomed() {
		a.groups.set(group.ID, group, nil)
	}
	for _, level := range a.levelIndex.doomed() {
		a.levels.set(level.ID, level, nil)
	}
	for _, space := range a.spaceIndex.doomed() {
		a.deleteSpace(space.Lineage)
	}
	if f.options.Prune && f.options.Within == nil && !lists(f.Document, names.Key(names.Root)) {
		root := a.editSpace(a.world.Spaces[0])
		root.Grants, root.Overrides, root.Moderated = nil, nil, nil
	}
}
