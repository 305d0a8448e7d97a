package community

import (
	"time"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/names"
)

// record is one of the structs below: an object as the audit log stores it, with names for people and ids for programs.
// Their JSON is a stored format and a part of the API, so keys may be added and never changed.
type record any

func recordOfUser(u *access.User) record {
	return struct {
		Username string        `json:"username"`
		Name     string        `json:"name"`
		Email    *string       `json:"email"`
		Disabled bool          `json:"disabled"`
		Roles    []access.Role `json:"roles"`
	}{u.Username, u.Name, orNil(u.Email), u.Disabled, append([]access.Role{}, u.Roles...)}
}

func (l *changeLog) membershipRecord(groups []access.GroupID) record {
	return struct {
		Groups   []string    `json:"groups"`
		GroupIDs []names.Ref `json:"groupIds"`
	}{
		mapped(groups, func(id access.GroupID) string { return l.group(id).Name }),
		mapped(groups, func(id access.GroupID) names.Ref { return names.ID(names.Group, id) }),
	}
}

func recordOfToken(t *access.Token) record {
	return struct {
		UserID    names.Ref  `json:"userId"`
		Name      string     `json:"name"`
		ExpiresAt *time.Time `json:"expiresAt"`
	}{names.ID(names.User, t.User), t.Name, inUTC(t.ExpiresAt)}
}

func recordOfIdentity(i *access.Identity) record {
	return struct {
		UserID     names.Ref  `json:"userId"`
		Issuer     string     `json:"issuer"`
		Subject    string     `json:"subject"`
		Approved   bool       `json:"approved"`
		GroupsAsOf *time.Time `json:"groupsAsOf"`
	}{names.ID(names.User, i.User), i.Issuer, i.Subject, i.Approved, inUTC(i.GroupsAsOf)}
}

type namedRecord struct {
	Name        string `json:"name"`
	Description string `json:"description"`
}

func recordOfGroup(g *access.Group) record { return namedRecord{g.Name, g.Description} }

// setRecord has the shape of a level in the community file.
type setRecord struct {
	Content map[access.ContentType][]access.Permission `json:"content"`
	Options []access.Permission                        `json:"options"`
}

func recordOfSet(set access.Set) *setRecord {
	r := &setRecord{map[access.ContentType][]access.Permission{}, set.Options()}
	for _, content := range set.Content() {
		if content.Held != 0 {
			r.Content[content.ContentType] = content.Permissions()
		}
	}
	return r
}

func recordOfLevel(l *access.Level) record {
	return struct {
		namedRecord
		*setRecord
	}{namedRecord{l.Name, l.Description}, recordOfSet(l.Set)}
}

// optionalID is nil for the number zero.
func optionalID[ID ~int64](kind names.Kind, id ID) *names.Ref {
	if id == 0 {
		return nil
	}
	return new(names.ID(kind, id))
}

func recordOfSpace(s *access.Space) record {
	return struct {
		Path     names.Path `json:"path"`
		ParentID *names.Ref `json:"parentId"`
		namedRecord
		Inherits   bool                 `json:"inherits"`
		Moderation []access.ContentType `json:"moderation"`
	}{s.Path, optionalID(names.Space, s.ParentID), namedRecord{s.Name, s.Description}, s.Inherits, s.Moderated}
}

type ruleRecord struct {
	SpaceID   names.Ref  `json:"spaceId"`
	Level     *string    `json:"level"`
	LevelID   *names.Ref `json:"levelId"`
	StartsAt  *time.Time `json:"startsAt"`
	ExpiresAt *time.Time `json:"expiresAt"`
}

func (l *changeLog) recordOfRule(space access.SpaceID, level access.LevelID, window access.Window) ruleRecord {
	r := ruleRecord{names.ID(names.Space, space), nil, optionalID(names.Level, level), inUTC(window.StartsAt), inUTC(window.ExpiresAt)}
	if level != 0 {
		r.Level = &l.level(level).Name
	}
	return r
}

func (l *changeLog) recordOfGrant(g *access.Grant) record {
	return struct {
		Group   string    `json:"group"`
		GroupID names.Ref `json:"groupId"`
		ruleRecord
	}{l.group(g.GroupID).Name, names.ID(names.Group, g.GroupID), l.recordOfRule(g.SpaceID, g.LevelID, g.Window)}
}

func (l *changeLog) recordOfOverride(o *access.Override) record {
	var oneOff *setRecord
	if o.LevelID == 0 {
		oneOff = recordOfSet(o.OneOff)
	}
	return struct {
		User   string    `json:"user"`
		UserID names.Ref `json:"userId"`
		ruleRecord
		*setRecord
	}{l.user(o.UserID).Username, names.ID(names.User, o.UserID), l.recordOfRule(o.SpaceID, o.LevelID, o.Window), oneOff}
}

func inUTC(t *time.Time) *time.Time {
	if t == nil {
		return nil
	}
	return new(t.UTC())
}
