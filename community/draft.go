package community

import (
	"context"
	"maps"
	"slices"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/db"
)

// draft is a change in the making. Its Session is the state before, against which all rights are checked.
type draft struct {
	*Session
	tx     *db.Tx
	lastID int64

	users  overlay[access.UserID, access.User]
	groups overlay[access.GroupID, access.Group]
	levels overlay[access.LevelID, access.Level]
	spaces overlay[access.SpaceID, access.Space]
	// lineages holds the state before of each space that is edited, and of those above it.
	lineages map[access.SpaceID]access.Lineage

	// withdrawPending allows spaces with pending requests to be deleted.
	withdrawPending bool
	// lossyCopies lists the spaces whose copied rules will not follow every later start and end.
	lossyCopies []*access.Space
}

func newDraft(session *Session, tx *db.Tx) *draft {
	// Ids keep up with the clock, so none is used again after a restore or a failover.
	return &draft{Session: session, tx: tx, lastID: max(tx.Head.LastID, tx.Head.Now.UnixMicro()), lineages: map[access.SpaceID]access.Lineage{}}
}

func newID[ID ~int64](d *draft) ID {
	d.lastID++
	return ID(d.lastID)
}

// overlay holds the edits of one kind of object.
type overlay[ID comparable, T any] struct {
	place map[ID]int
	edits []db.Edit[T]
}

// current is the object as drafted, or else the one given.
func (o *overlay[ID, T]) current(id ID, unedited *T) *T {
	if at, edited := o.place[id]; edited {
		return o.edits[at].After
	}
	return unedited
}

// last is current, except that a deleted object is given as it was.
func (o *overlay[ID, T]) last(id ID, unedited *T) *T {
	if at, edited := o.place[id]; edited {
		return o.edits[at].Last()
	}
	return unedited
}

// set drafts an object, or with nil its deletion. before counts only the first time.
func (o *overlay[ID, T]) set(id ID, before, after *T) *T {
	if at, edited := o.place[id]; edited {
		o.edits[at].After = after
		return after
	}
	if o.place == nil {
		o.place = map[ID]int{}
	}
	o.place[id], o.edits = len(o.edits), append(o.edits, db.Edit[T]{Before: before, After: after})
	return after
}

// edit gives the draft's own copy of an object, which may be changed in place.
func (o *overlay[ID, T]) edit(id ID, object *T, clone func(T) T) *T {
	if _, edited := o.place[id]; edited {
		return o.current(id, nil)
	}
	return o.set(id, object, new(clone(*object)))
}

func (o *overlay[ID, T]) changed(same func(a, b *T) bool) []db.Edit[T] {
	return slices.DeleteFunc(slices.Clone(o.edits), func(edit db.Edit[T]) bool { return edit.Last() == nil || !edit.Changed(same) })
}

// applied gives a list as drafted: with objects replaced, left out and added.
func (o *overlay[ID, T]) applied(before []*T, id func(*T) ID) []*T {
	after := make([]*T, 0, len(before))
	for _, object := range before {
		if object = o.current(id(object), object); object != nil {
			after = append(after, object)
		}
	}
	for _, edit := range o.edits {
		if edit.Before == nil && edit.After != nil {
			after = append(after, edit.After)
		}
	}
	return after
}

func (d *draft) editUser(user *access.User) *access.User {
	return d.users.edit(user.ID, user, func(u access.User) access.User {
		u.Groups, u.Tokens, u.Identities = slices.Clone(u.Groups), slices.Clone(u.Tokens), slices.Clone(u.Identities)
		return u
	})
}

func (d *draft) editGroup(group *access.Group) *access.Group {
	return d.groups.edit(group.ID, group, func(g access.Group) access.Group {
		g.Groups = slices.Clone(g.Groups)
		return g
	})
}

// remember notes where a space was before the change.
func (d *draft) remember(lineage access.Lineage) {
	for ; len(lineage) > 0 && d.lineages[lineage.Space().ID] == nil; lineage = lineage.Above() {
		d.lineages[lineage.Space().ID] = lineage
	}
}

// editSpace takes a space that exists before the change.
func (d *draft) editSpace(lineage access.Lineage) *access.Space {
	d.remember(lineage)
	return d.spaces.edit(lineage.Space().ID, lineage.Space(), func(s access.Space) access.Space {
		s.Grants, s.Overrides = slices.Clone(s.Grants), slices.Clone(s.Overrides)
		return s
	})
}

// lastSpace is an edited or remembered space as it is last seen.
func (d *draft) lastSpace(id access.SpaceID) *access.Space {
	var before *access.Space
	if lineage := d.lineages[id]; lineage != nil {
		before = lineage.Space()
	}
	return d.spaces.last(id, before)
}

// level is a level as drafted.
func (d *draft) level(id access.LevelID) *access.Level { return d.levels.last(id, d.rules.Levels[id]) }

// edits leaves out what has ended up as it was.
func (d *draft) edits() *db.Edits {
	return &db.Edits{
		Users: d.users.changed(func(a, b *access.User) bool {
			return access.SameAccount(a, b) && slices.Equal(a.Groups, b.Groups) && slices.Equal(a.Tokens, b.Tokens) && slices.Equal(a.Identities, b.Identities)
		}),
		Groups: d.groups.changed(func(a, b *access.Group) bool {
			return access.SameGroupDetails(a, b) && slices.Equal(a.Groups, b.Groups)
		}),
		Levels: d.levels.changed(func(a, b *access.Level) bool { return *a == *b }),
		Spaces: d.spaces.changed(sameSpace),
	}
}

func sameSpace(a, b *access.Space) bool {
	return access.SameSpaceDetails(a, b) && slices.Equal(a.Grants, b.Grants) && slices.Equal(a.Overrides, b.Overrides)
}

// rulesAfter gives the levels and the nesting as drafted.
func (d *draft) rulesAfter() *access.Rules {
	rules := &access.Rules{Levels: maps.Clone(d.rules.Levels), Nesting: maps.Clone(d.rules.Nesting), Now: d.rules.Now}
	for _, level := range d.levels.edits {
		if rules.Levels[level.Last().ID] = level.After; level.After == nil {
			delete(rules.Levels, level.Before.ID)
		}
	}
	for _, group := range d.groups.edits {
		if delete(rules.Nesting, group.Last().ID); group.After != nil && len(group.After.Groups) > 0 {
			rules.Nesting[group.After.ID] = group.After.Groups
		}
	}
	return rules
}

// worldAfter gives the whole community as drafted. Its lists are in no order, which a comparison does not need.
func (d *draft) worldAfter(before *access.World) *access.World {
	spaces := d.spaces.applied(mapped(before.Spaces, access.Lineage.Space), func(s *access.Space) access.SpaceID { return s.ID })
	slices.SortFunc(spaces, func(a, b *access.Space) int { return len(a.Key) - len(b.Key) })
	lineages := make(map[access.SpaceID]access.Lineage, len(spaces))
	return &access.World{
		Rules: d.rulesAfter(),
		Users: d.users.applied(before.Users, idOfUser),
		Spaces: mapped(spaces, func(space *access.Space) access.Lineage {
			lineages[space.ID] = slices.Concat(lineages[space.ParentID], access.Lineage{space})
			return lineages[space.ID]
		}),
	}
}

// checkAdminRemains keeps the installation from locking itself out.
func (d *draft) checkAdminRemains(ctx context.Context) error {
	at := slices.IndexFunc(d.users.edits, func(edit db.Edit[access.User]) bool {
		return edit.Before != nil && edit.Before.IsEnabledAdmin() && (edit.After == nil || !edit.After.IsEnabledAdmin())
	})
	if at < 0 {
		return nil
	}
	admins, err := d.adminUsers(ctx)
	if err != nil {
		return err
	}
	remains := slices.ContainsFunc(admins, func(admin *access.User) bool { return d.users.current(admin.ID, admin) == admin && !admin.Disabled }) ||
		slices.ContainsFunc(d.users.edits, func(edit db.Edit[access.User]) bool { return edit.After != nil && edit.After.IsEnabledAdmin() })
	if !remains {
		return fault.New(fault.Conflict, "%s is the last enabled ADMIN, and cannot be deleted, disabled or demoted; give another user that role first",
			fault.Quote(d.users.edits[at].Before.Username))
	}
	return nil
}
