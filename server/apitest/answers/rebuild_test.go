package answers_test

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/community/communitytest"
	"github.com/spacekeeper/spacekeeper/community/manifest"
	"github.com/spacekeeper/spacekeeper/server/servertest"
)

// record has the keys of before and after that a rebuild needs, for every kind of object.
type record struct {
	Username, Name, Email, Description string
	Disabled, Inherits                 bool
	Roles                              []access.Role
	Path                               names.Path
	Moderation                         []access.ContentType
	Content                            map[access.ContentType][]access.Permission
	Options                            []access.Permission
	Group, Level                       string
	GroupIDs                           []string
	SpaceID, UserID, GroupID, LevelID  string
	StartsAt, ExpiresAt                *time.Time
}

func (r record) set() access.Set {
	set := access.Everywhere(r.Options...)
	for contentType, actions := range r.Content {
		set |= access.On(contentType, actions...)
	}
	return set
}

// ledger has the latest record of each object, by the first word of its entries' kinds and then by id.
type ledger map[string]map[string]record

func (l ledger) replay(t *testing.T, e entry) {
	noun, _, _ := strings.Cut(e.Kind, "_")
	if l[noun] == nil {
		l[noun] = map[string]record{}
	}
	last, known := l[noun][e.SubjectID]
	if !known && noun == "MEMBERSHIPS" {
		last.GroupIDs, known = []string{}, true
	}
	equal(t, "whether there was anything before "+e.inWords(), string(e.Before) != "null", known)
	equal(t, "the record before "+e.inWords(), withoutNames(decode[record](t, e.Before)), withoutNames(last))
	if l[noun][e.SubjectID] = decode[record](t, e.After); string(e.After) == "null" {
		delete(l[noun], e.SubjectID)
	}
}

// withoutNames leaves out the names of other objects, which may have been renamed between two entries.
func withoutNames(r record) record {
	r.Group, r.Level = "", ""
	return r
}

func (l ledger) document() *manifest.Document {
	document := &manifest.Document{}
	for _, r := range l["USER"] {
		document.Users = append(document.Users, manifest.User{Username: r.Username, Name: r.Name, Email: r.Email, Disabled: r.Disabled, Roles: r.Roles})
	}
	for id := range l["GROUP"] {
		document.Groups = append(document.Groups, l.group(id))
	}
	for _, r := range l["LEVEL"] {
		document.Levels = append(document.Levels, manifest.Level{Name: r.Name, Description: r.Description, Set: r.set()})
	}
	for id := range l["SPACE"] {
		document.Spaces = append(document.Spaces, l.space(id))
	}
	return document
}

func (l ledger) group(id string) manifest.Group {
	group := manifest.Group{Name: l["GROUP"][id].Name, Description: l["GROUP"][id].Description}
	for member, r := range l["MEMBERSHIPS"] {
		if !slices.Contains(r.GroupIDs, id) {
			continue
		}
		if user, isUser := l["USER"][member]; isUser {
			group.Users = append(group.Users, manifest.Mention{Name: user.Username})
		} else {
			group.Groups = append(group.Groups, manifest.Mention{Name: l["GROUP"][member].Name})
		}
	}
	return group
}

func (l ledger) space(id string) manifest.Space {
	r := l["SPACE"][id]
	space := manifest.Space{Path: r.Path, Name: r.Name, Description: r.Description, Inherits: r.Inherits, Moderated: r.Moderation}
	// Built-in groups and standard levels have no entries, and never change their names.
	level := func(r record) manifest.Mention {
		return manifest.Mention{Name: cmp.Or(l["LEVEL"][r.LevelID].Name, r.Level)}
	}
	window := func(r record) access.Window { return access.Window{StartsAt: r.StartsAt, ExpiresAt: r.ExpiresAt} }
	for _, r := range l["GRANT"] {
		if r.SpaceID == id {
			group := manifest.Mention{Name: cmp.Or(l["GROUP"][r.GroupID].Name, r.Group)}
			space.Grants = append(space.Grants, manifest.Grant{Group: group, Level: level(r), Window: window(r)})
		}
	}
	for _, r := range l["OVERRIDE"] {
		override := manifest.Override{User: manifest.Mention{Name: l["USER"][r.UserID].Username}, OneOff: r.set(), Window: window(r)}
		if r.LevelID != "" {
			override.Level = new(level(r))
		}
		if r.SpaceID == id {
			space.Overrides = append(space.Overrides, override)
		}
	}
	return space
}

func TestTheLogAloneRebuildsTheCommunity(t *testing.T) {
	eachSeed(t, 2, func(t *testing.T, seed uint64) {
		s := servertest.Start(t, servertest.Options{})
		dice := communitytest.NewDice(seed + 700)
		load(t, s, seed+700)
		root := string(names.ID(names.Space, access.RootSpace))
		rebuilt, replayed := ledger{"SPACE": {root: {Path: names.Root, Name: "Root", Inherits: true}}}, 0
		for range 3 {
			want := changeAtRandom(t, s, dice, shuffled(dice))
			log := allPages[entry](t, s.Admin(), auditQuery, nil, 1000).Nodes
			for _, e := range log[replayed:] {
				rebuilt.replay(t, e)
			}
			replayed = len(log)
			equal(t, "the rebuilt community", manifest.Write(rebuilt.document()), want.Export)
			for _, rule := range slices.Concat(slices.Collect(maps.Values(rebuilt["GRANT"])), slices.Collect(maps.Values(rebuilt["OVERRIDE"]))) {
				if _, exists := rebuilt["SPACE"][rule.SpaceID]; !exists {
					t.Fatalf("the log never removes %+v", rule)
				}
			}
		}
	})
}
