package community

import (
	"context"
	"encoding/json"
	"iter"
	"slices"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/db"
)

// Change is what happens to one object. The audit log keeps one entry for each.
type Change struct {
	Kind    db.ChangeKind
	Subject string

	subjectID names.Ref
	// before and after make the records only when they are wanted. They are nil where the object does not exist.
	before, after func() record
	user          *access.User
	space         *access.Space
	isToken       bool
	place         int64
}

// SpacePath is nil unless the change concerns a space.
func (c *Change) SpacePath() *string {
	if c.space == nil {
		return nil
	}
	return new(string(c.space.Path))
}

// Before is nil for a new object.
func (c *Change) Before() *json.RawMessage { return encode(c.before) }

// After is nil for a deleted object.
func (c *Change) After() *json.RawMessage { return encode(c.after) }

func encode(describe func() record) *json.RawMessage {
	if describe == nil {
		return nil
	}
	text, err := json.Marshal(describe())
	if err != nil {
		panic(err) // Records hold only text, flags and times that were checked on the way in.
	}
	return new(json.RawMessage(text))
}

// changeOf fills in what follows from an edit. noun begins the kind, as in USER_CREATED.
func changeOf[T any](noun string, edit db.Edit[T], describe func(*T) record, change Change) *Change {
	change.Kind = db.ChangeKind(noun + "_UPDATED")
	if change.before = func() record { return describe(edit.Before) }; edit.Before == nil {
		change.Kind, change.before = db.ChangeKind(noun+"_CREATED"), nil
	}
	if change.after = func() record { return describe(edit.After) }; edit.After == nil {
		change.Kind, change.after = db.ChangeKind(noun+"_DELETED"), nil
	}
	return &change
}

// changeLog turns a draft's edits into changes, one at a time, since a large file makes too many to hold.
type changeLog struct {
	*draft
	edits *db.Edits
	// The users and groups that the edits refer to, as they were before.
	knownUsers  map[access.UserID]*access.User
	knownGroups map[access.GroupID]*access.Group
}

func (d *draft) changeLog(ctx context.Context) (log *changeLog, err error) {
	log = &changeLog{draft: d, edits: d.edits()}
	var users []access.UserID
	var groups []access.GroupID
	for _, user := range log.edits.Users {
		groups = append(groups, memberships(user, groupsOfUser).mentioned()...)
	}
	for _, group := range log.edits.Groups {
		groups = append(groups, memberships(group, groupsOfGroup).mentioned()...)
	}
	for _, space := range log.edits.Spaces {
		for _, grant := range db.Grants(space) {
			groups = append(groups, grant.Last().GroupID)
		}
		for _, override := range db.Overrides(space) {
			users = append(users, override.Last().UserID)
		}
	}
	if log.knownUsers, err = loadUnedited(ctx, &d.users, users, d.view.Users); err != nil {
		return nil, err
	}
	log.knownGroups, err = loadUnedited(ctx, &d.groups, groups, d.view.Groups)
	return log, err
}

func loadUnedited[ID ~int64, T any](ctx context.Context, edited *overlay[ID, T], ids []ID, load func(context.Context, []ID) ([]*T, error)) (map[ID]*T, error) {
	ids = slices.DeleteFunc(distinct(ids), func(id ID) bool { return edited.last(id, nil) != nil })
	objects, err := load(ctx, ids)
	known := make(map[ID]*T, len(objects))
	for i, object := range objects {
		known[ids[i]] = object
	}
	return known, err
}

func (l *changeLog) user(id access.UserID) *access.User { return l.users.last(id, l.knownUsers[id]) }

func (l *changeLog) group(id access.GroupID) *access.Group {
	return l.groups.last(id, l.knownGroups[id])
}

func groupsOfUser(user *access.User) []access.GroupID { return user.Groups }

func groupsOfGroup(group *access.Group) []access.GroupID { return group.Groups }

// membershipEdit is the groups that directly hold a user or group.
type membershipEdit struct{ before, after []access.GroupID }

func memberships[T any](member db.Edit[T], of func(*T) []access.GroupID) (edit membershipEdit) {
	if member.Before != nil {
		edit.before = of(member.Before)
	}
	if member.After != nil {
		edit.after = of(member.After)
	}
	return edit
}

// mentioned is empty if nothing changes.
func (m membershipEdit) mentioned() []access.GroupID {
	if slices.Equal(m.before, m.after) {
		return nil
	}
	return slices.Concat(m.before, m.after)
}

func (l *changeLog) ofMemberships(edit membershipEdit, change Change) []*Change {
	if slices.Equal(edit.before, edit.after) {
		return nil
	}
	change.Kind = "MEMBERSHIPS_CHANGED"
	change.before = func() record { return l.membershipRecord(edit.before) }
	change.after = func() record { return l.membershipRecord(edit.after) }
	return []*Change{&change}
}

func (l *changeLog) ofUser(edit db.Edit[access.User]) (changes []*Change) {
	user := edit.Last()
	about := Change{Subject: user.Username, subjectID: names.ID(names.User, user.ID), user: user}
	if edit.Changed(access.SameAccount) {
		changes = append(changes, changeOf("USER", edit, recordOfUser, about))
	}
	changes = append(changes, l.ofMemberships(memberships(edit, groupsOfUser), about)...)
	for _, token := range db.Tokens(edit) {
		changes = append(changes, changeOf("TOKEN", token, recordOfToken, Change{
			Subject: token.Last().Name + " of " + user.Username, subjectID: names.ID(names.Token, token.Last().ID), user: user, isToken: true,
		}))
	}
	for _, identity := range db.Identities(edit) {
		changes = append(changes, changeOf("IDENTITY", identity, recordOfIdentity, Change{
			Subject: user.Username + " at " + identity.Last().Issuer, subjectID: names.ID(names.Identity, identity.Last().ID), user: user,
		}))
	}
	return changes
}

func (l *changeLog) ofGroup(edit db.Edit[access.Group]) (changes []*Change) {
	about := Change{Subject: edit.Last().Name, subjectID: names.ID(names.Group, edit.Last().ID)}
	if edit.Changed(access.SameGroupDetails) {
		changes = append(changes, changeOf("GROUP", edit, recordOfGroup, about))
	}
	return append(changes, l.ofMemberships(memberships(edit, groupsOfGroup), about)...)
}

func ofLevel(edit db.Edit[access.Level]) []*Change {
	return []*Change{changeOf("LEVEL", edit, recordOfLevel, Change{Subject: edit.Last().Name, subjectID: names.ID(names.Level, edit.Last().ID)})}
}

func (l *changeLog) ofSpace(edit db.Edit[access.Space]) (changes []*Change) {
	space := edit.Last()
	if edit.Changed(access.SameSpaceDetails) {
		changes = append(changes, changeOf("SPACE", edit, recordOfSpace, Change{Subject: string(space.Path), subjectID: names.ID(names.Space, space.ID), space: space}))
	}
	for _, edit := range db.Grants(edit) {
		grant := edit.Last()
		changes = append(changes, changeOf("GRANT", edit, l.recordOfGrant, Change{
			Subject:   l.level(grant.LevelID).Name + " for " + l.group(grant.GroupID).Name + " in " + string(space.Path),
			subjectID: names.ID(names.Grant, grant.ID), space: space,
		}))
	}
	for _, edit := range db.Overrides(edit) {
		user := l.user(edit.Last().UserID)
		changes = append(changes, changeOf("OVERRIDE", edit, l.recordOfOverride, Change{
			Subject: user.Username + " in " + string(space.Path), subjectID: names.ID(names.Override, edit.Last().ID), space: space, user: user,
		}))
	}
	return changes
}

func (l *changeLog) all(yield func(*Change) bool) {
	_ = yieldChanges(l.edits.Users, l.ofUser, yield) && yieldChanges(l.edits.Groups, l.ofGroup, yield) &&
		yieldChanges(l.edits.Levels, ofLevel, yield) && yieldChanges(l.edits.Spaces, l.ofSpace, yield)
}

func yieldChanges[T any](edits []db.Edit[T], of func(db.Edit[T]) []*Change, yield func(*Change) bool) bool {
	for _, edit := range edits {
		for _, change := range of(edit) {
			if !yield(change) {
				return false
			}
		}
	}
	return true
}

// readable leaves out the rules and tokens that go with a deleted user or group, unless the caller could read them.
func (l *changeLog) readable() iter.Seq[*Change] {
	return func(yield func(*Change) bool) {
		l.all(func(change *Change) bool {
			hidden := change.isToken && !l.readsTokens(change.user)
			if change.space != nil {
				before := l.lineages[change.space.ID]
				hidden = before != nil && !l.readsRules(before)
			}
			return hidden || yield(change)
		})
	}
}

// entries gives the audit entries, and draws their ids as it goes.
func (l *changeLog) entries(revision db.Revision) iter.Seq[db.IndexedEntry] {
	return func(yield func(db.IndexedEntry) bool) {
		l.all(func(change *Change) bool {
			entry := db.IndexedEntry{ActorKey: l.User.Key, AuditEntry: db.AuditEntry{
				ID: newID[db.AuditID](l.draft), Number: revision.Number, Stamp: revision.Stamp, At: l.rules.Now, Acting: l.acting(),
				Kind: change.Kind, SubjectID: change.subjectID, Subject: change.Subject, SpacePath: change.SpacePath(),
				Before: change.Before(), After: change.After(),
			}}
			if l.Delegate != nil {
				entry.DelegateKey = l.Delegate.Key
			}
			if change.user != nil {
				entry.UserID, entry.UserKey = change.user.ID, change.user.Key
			}
			if change.space != nil {
				entry.SpaceID, entry.SpaceKey = change.space.ID, change.space.Key
				for id := change.space.ID; id != 0; id = l.lastSpace(id).ParentID {
					entry.Lineage = append(entry.Lineage, id)
				}
			}
			return yield(entry)
		})
	}
}
