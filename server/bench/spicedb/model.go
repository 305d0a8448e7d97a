package main

import (
	_ "embed"
	"slices"
	"strconv"

	v1 "github.com/authzed/authzed-go/proto/authzed/api/v1"

	"github.com/spacekeeper/spacekeeper/server/bench/workload"
)

//go:embed schema.zed
var schema string

const everybody = "*"

// Objects have their numbers as ids.
func object(kind string, number int) *v1.ObjectReference {
	return &v1.ObjectReference{ObjectType: kind, ObjectId: strconv.Itoa(number)}
}

func subject(kind string, number int) *v1.SubjectReference {
	reference := &v1.SubjectReference{Object: object(kind, number)}
	if kind == "group" {
		reference.OptionalRelation = "member"
	}
	return reference
}

type relationships []*v1.Relationship

func (r *relationships) add(resource *v1.ObjectReference, relation string, subject *v1.SubjectReference) {
	*r = append(*r, &v1.Relationship{Resource: resource, Relation: relation, Subject: subject})
}

// translate gives the community in the terms of schema.zed.
func translate(c *workload.Community) (all relationships) {
	for user, groups := range c.Memberships {
		for _, group := range groups {
			all.add(object("group", group), "member", subject("user", user))
		}
	}
	for group, holder := range c.Inside {
		if holder != workload.None {
			all.add(object("group", holder), "member", subject("group", group))
		}
	}
	all.add(object("space", 0), "viewer", &v1.SubjectReference{Object: &v1.ObjectReference{ObjectType: "user", ObjectId: everybody}})
	for i, space := range c.Spaces {
		all.addRules(object("space", i), space)
		all.addLinks(c, i)
	}
	return all
}

func (r *relationships) addRules(here *v1.ObjectReference, space workload.Space) {
	for _, grant := range space.Grants {
		group := subject("group", grant.Holder)
		r.add(here, "viewer", group)
		if administers(grant) {
			r.add(here, "administering", group)
		}
	}
	for _, override := range space.Overrides {
		user := subject("user", override.Holder)
		r.add(here, "overridden", user)
		if override.Level == workload.NoAccess {
			r.add(here, "denied", user)
		} else {
			r.add(here, "viewer", user)
		}
		if administers(override) {
			r.add(here, "administrator", user)
		}
	}
}

func (r *relationships) addLinks(c *workload.Community, space int) {
	here, chain := object("space", space), c.Chain(space)
	for _, link := range chain {
		if link == 0 || len(c.Spaces[link].Grants)+len(c.Spaces[link].Overrides) > 0 {
			r.add(here, "chain", subject("space", link))
		}
	}
	for _, link := range chain[1:] {
		if len(c.Spaces[link].Overrides) > 0 {
			r.add(here, "next", subject("space", link))
			break
		}
	}
	for above := c.Spaces[space].Parent; above != workload.None; above = c.Spaces[above].Parent {
		if slices.ContainsFunc(slices.Concat(c.Spaces[above].Grants, c.Spaces[above].Overrides), administers) {
			r.add(here, "above", subject("space", above))
		}
	}
}

func administers(rule workload.Rule) bool { return rule.Level == workload.Administer }
