package main

import (
	"errors"
	"fmt"
	"time"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/community/communitytest"
	"github.com/spacekeeper/spacekeeper/community/manifest"
	"github.com/spacekeeper/spacekeeper/server/bench/workload"
)

// The users and the group that the benchmark adds to a community.
const (
	inspector  = "inspector"
	delegate   = "delegate"
	moderator  = "moderator"
	probe      = "probe"
	probeGroup = "probes"
)

var (
	viewDocuments   = access.Right{Permission: access.View, ContentType: access.Document}
	createDocuments = access.Right{Permission: access.Create, ContentType: access.Document}

	errWrongAnswer = errors.New("wrong answer")
)

func wrong(format string, args ...any) error {
	return fmt.Errorf("%w: %s", errWrongAnswer, fmt.Sprintf(format, args...))
}

// model is a community, with the independent evaluator that says what the server should answer.
type model struct {
	*workload.Community
	// file is the community file.
	file  string
	naive *communitytest.Naive
	// usernames has the generated users first, then the benchmark's own and admin.
	usernames       []string
	userAt, spaceAt map[string]int
}

// newModel lets each edit change the community file.
func newModel(shape workload.Shape, seed uint64, edits ...func(*manifest.Document)) *model {
	m := &model{Community: workload.Generate(shape, seed), userAt: map[string]int{}, spaceAt: map[string]int{}}
	document := documentOf(m.Community)
	for _, edit := range edits {
		edit(document)
	}
	m.file, m.naive = manifest.Write(document), communitytest.NewNaive(document, time.Now())
	for _, user := range document.Users {
		m.usernames = append(m.usernames, user.Username)
	}
	m.usernames = append(m.usernames, "admin")
	for user, name := range m.usernames {
		m.userAt[name] = user
	}
	for i, space := range m.Spaces {
		m.spaceAt[space.Path] = i
	}
	return m
}

func (m *model) held(user, space int) access.Set {
	return m.naive.Held(m.usernames[user], names.Path(m.Spaces[space].Path))
}

func (m *model) mayView(user, space int) bool { return m.held(user, space).Has(viewDocuments) }

func (m *model) verify(checks []workload.Check) error {
	for _, check := range checks {
		if check.Allowed != m.mayView(check.User, check.Space) {
			return wrong("the check of %s in %s gave %v", m.usernames[check.User], m.Spaces[check.Space].Path, check.Allowed)
		}
	}
	return nil
}

func mention[S ~string](name S) manifest.Mention { return manifest.Mention{Name: string(name)} }

func documentOf(c *workload.Community) *manifest.Document {
	d := &manifest.Document{Groups: make([]manifest.Group, c.Shape.Groups)}
	addUser := func(name string, roles ...access.Role) {
		d.Users = append(d.Users, manifest.User{Username: name, Name: name, Roles: roles})
	}
	for user, groups := range c.Memberships {
		name := workload.UserName(user)
		addUser(name)
		for _, group := range groups {
			d.Groups[group].Users = append(d.Groups[group].Users, mention(name))
		}
	}
	addUser(inspector, access.Inspector)
	addUser(delegate, access.Delegate)
	addUser(moderator)
	addUser(probe)

	for group, holder := range c.Inside {
		d.Groups[group].Name = workload.GroupName(group)
		if holder != workload.None {
			d.Groups[holder].Groups = append(d.Groups[holder].Groups, mention(d.Groups[group].Name))
		}
	}
	d.Groups = append(d.Groups, manifest.Group{Name: probeGroup, Users: []manifest.Mention{mention(probe)}})

	for i, space := range c.Spaces {
		listed := manifest.Space{Path: names.Path(space.Path), Name: fmt.Sprintf("Space %d", i), Inherits: space.Inherits}
		for _, grant := range space.Grants {
			listed.Grants = append(listed.Grants, manifest.Grant{Group: mention(workload.GroupName(grant.Holder)), Level: mention(grant.Level)})
		}
		for _, override := range space.Overrides {
			listed.Overrides = append(listed.Overrides, manifest.Override{User: mention(workload.UserName(override.Holder)), Level: new(mention(override.Level))})
		}
		d.Spaces = append(d.Spaces, listed)
	}
	d.Spaces[0].Grants = []manifest.Grant{{Group: mention("registered"), Level: mention("View")}}
	return d
}
