package community

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/community/facts"
	"github.com/spacekeeper/spacekeeper/community/manifest"
)

// index finds the objects of one kind that a file may refer to: those on the server, and its own.
type index[T any] struct {
	kind     names.Kind
	name     func(*T) string
	problems *fault.Problems
	// objects holds nil for one whose definition was refused, so that references to it add no further problems.
	objects map[names.Key]*T
	// pruned is those that the file does not list, if it prunes.
	pruned map[names.Key]bool

	known []string
	// compared counts the names that were tried as near misses, so that a file full of mistakes is still refused quickly.
	compared int
}

func newIndex[T any](kind names.Kind, objects []*T, name func(*T) string, problems *fault.Problems) *index[T] {
	x := &index[T]{kind: kind, name: name, problems: problems, objects: make(map[names.Key]*T, len(objects))}
	for _, object := range objects {
		x.objects[names.Fold(name(object))] = object
	}
	return x
}

func (x *index[T]) get(name string) *T { return x.objects[names.Fold(name)] }

// define records the result of defining an object at a line.
func (x *index[T]) define(line int, name string, object *T, err error) {
	if x.problems.Add(line, err) {
		object = nil
	}
	x.objects[names.Fold(name)], x.known = object, nil
}

// need gives nil, with a problem, for a name that will not exist.
func (x *index[T]) need(mention manifest.Mention) *T {
	key := names.Fold(mention.Name)
	object, exists := x.objects[key]
	switch noun := strings.ToLower(string(x.kind)); {
	case x.pruned[key]:
		x.problems.Addf(mention.Line, "the %s %s is not listed, so prune would remove it; list it", noun, fault.Quote(mention.Name))
		return nil
	case !exists && x.kind == names.User && key == access.Anonymous.Key:
		x.problems.Add(mention.Line, errAnonymous)
	case !exists:
		x.problems.Addf(mention.Line, "there is no %s %s%s", noun, fault.Quote(mention.Name), x.suggest(mention.Name))
	}
	return object
}

func (x *index[T]) suggest(name string) string {
	const budget = 2_000_000
	if x.compared += len(x.objects); x.compared > budget || x.problems.Full() {
		return ""
	}
	if x.known == nil {
		for _, key := range slices.Sorted(maps.Keys(x.objects)) {
			if object := x.objects[key]; object != nil {
				x.known = append(x.known, x.name(object))
			}
		}
	}
	return names.Suggest(name, x.known)
}

// pruneUnlisted marks every object that is neither listed nor spared.
func (x *index[T]) pruneUnlisted(listed []string, spared func(*T) bool) {
	x.pruned = map[names.Key]bool{}
	for key, object := range x.objects {
		if !spared(object) {
			x.pruned[key] = true
		}
	}
	for _, name := range listed {
		delete(x.pruned, names.Fold(name))
	}
}

// doomed lists the pruned objects by key.
func (x *index[T]) doomed() []*T {
	return mapped(slices.Sorted(maps.Keys(x.pruned)), func(key names.Key) *T { return x.objects[key] })
}

// applier drafts what files say, and gathers their mistakes.
type applier struct {
	*draft
	problems  *fault.Problems
	world     *access.World
	allGroups []*access.Group

	userIndex  *index[access.User]
	groupIndex *index[access.Group]
	levelIndex *index[access.Level]
	// spaceIndex leaves out hidden spaces, which therefore answer as missing ones do. A new space has no Lineage.
	spaceIndex *index[Space]
}

func (d *draft) newApplier(ctx context.Context, problems *fault.Problems) (a *applier, err error) {
	if err := d.requireFiles(ctx); err != nil {
		return nil, err
	}
	a = &applier{draft: d, problems: problems}
	if a.world, err = d.view.World(ctx); err != nil {
		return nil, err
	}
	if a.allGroups, err = facts.All(ctx, d.view.GroupCatalog, d.view.Groups); err != nil {
		return nil, err
	}
	spaces := slices.DeleteFunc(mapped(a.world.Spaces, d.visible), func(space *Space) bool { return space == nil })
	a.userIndex = newIndex(names.User, a.world.Users, func(user *access.User) string { return user.Username }, problems)
	a.groupIndex = newIndex(names.Group, a.allGroups, func(group *access.Group) string { return group.Name }, problems)
	a.levelIndex = newIndex(names.Level, slices.Collect(maps.Values(d.rules.Levels)), func(level *access.Level) string { return level.Name }, problems)
	a.spaceIndex = newIndex(names.Space, spaces, func(space *Space) string { return string(space.Path) }, problems)
	return a, nil
}

func (s *Session) requireFiles(ctx context.Context) error {
	may, err := s.mayApplyFiles(ctx)
	if err != nil {
		return err
	}
	return s.require(may, "apply files: that needs Full control of a space, or the ADMIN, DIRECTORY or INSPECTOR role")
}

// admitFile refuses a caller before their file is read, which is done before the lock is taken.
func (c *Call) admitFile(ctx context.Context) (err error) {
	if failure := c.Read(ctx, func(s *Session) { err = s.requireFiles(ctx) }); failure != nil {
		return failure
	}
	return err
}

// defineUser checks the right to read before the right to change, or a file could probe for private fields.
func (a *applier) defineUser(line int, wanted access.User) {
	user := a.userIndex.get(wanted.Username)
	err := a.requireDirectory("list other users in a file")
	if user != nil && a.readsPrivate(user) || err == nil {
		user, err = a.putUser(user, wanted)
	}
	a.userIndex.define(line, wanted.Username, user, err)
}

func (a *applier) groupsAfter() map[access.GroupID]*access.Group {
	groups := map[access.GroupID]*access.Group{}
	for _, group := range a.groups.applied(a.allGroups, idOfGroup) {
		groups[group.ID] = group
	}
	return groups
}

// checkCycles reports each at the line that lineOf gives for a member and the group that it is in.
func (a *applier) checkCycles(lineOf func(member, holder access.GroupID) int) {
	groups := a.groupsAfter()
	for cycle := range a.rulesAfter().Nesting.Cycles() {
		line := 0
		for i := 1; i < len(cycle); i++ {
			line = max(line, lineOf(cycle[i-1], cycle[i]))
		}
		if a.problems.Add(line, cycleError(mapped(cycle, func(id access.GroupID) *access.Group { return groups[id] }))); a.problems.Full() {
			return
		}
	}
}

// needMemberGroup is need for a group that is to hold members or be one.
func (a *applier) needMemberGroup(mention manifest.Mention) *access.Group {
	group := a.groupIndex.need(mention)
	if group == nil || a.problems.Add(mention.Line, refuseBuiltIn(group)) {
		return nil
	}
	return group
}
