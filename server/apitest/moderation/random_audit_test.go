package moderation_test

import (
	"fmt"
	"slices"
	"strings"
)

// holders says, for each space, who holds a permission there. It does not go through moderation.
type holders map[string][]string

func (f forum) holders(permission string) holders {
	type space struct {
		Path  string
		Users page[actor]
	}
	all := holders{}
	for _, s := range root[page[space]](f.t, f.Admin().Do(`{ spaces { nodes { path users(permission: `+permission+`) { nodes { username } } } } }`, nil)).Nodes {
		all[s.Path] = each(s.Users.Nodes, func(a actor) string { return a.Username })
	}
	return all
}

// deciders is rule 17 for a request's assignees.
func deciders(r request, moderators holders) []string {
	staff := map[string][]string{"SPACE": moderators[r.Space.Path], "ROOT": moderators["/"], "SYSTEM": {"admin"}}[r.Queue]
	return slices.DeleteFunc(slices.Clone(staff), func(name string) bool { return !r.assignedTo(name) || r.Status != pending })
}

func stateOf(r request) string { return fmt.Sprint(r.Status, " ", r.Version) }

// audit compares the table with the client's record, the feed, and what each person sees.
func (r *run) audit() {
	admin := r.as("admin")
	all, events := admin.list("", 1000, requestFields), admin.events("", 1000).Nodes
	table, told, replayed := map[string]string{}, map[string]string{}, map[string]string{}
	for id, one := range r.ledger {
		told[id] = stateOf(one)
	}
	for _, e := range events {
		earlier, known := replayed[e.Request.ID]
		equal(r.t, "an event follows a pending state, unless it is the first", []bool{known, strings.HasPrefix(earlier, pending)}, slices.Repeat([]bool{e.Kind != "SUBMITTED"}, 2))
		replayed[e.Request.ID] = stateOf(request{Status: e.Status, Version: e.Version})
		r.seen[e.Kind]++
		r.seen[e.Queue]++
	}
	moderators, managers := r.holders("MODERATE"), r.holders("FULL_CONTROL")
	var orphans []string
	for _, one := range all {
		table[one.ID] = stateOf(one)
		orphaned := one.Status == pending && len(deciders(one, moderators)) == 0
		if equal(r.t, one.ID+" is orphaned", one.Orphaned, orphaned); orphaned {
			orphans = append(orphans, one.ID)
			r.seen["orphan"]++
		}
	}
	equal(r.t, "the table, and what the clients were told", table, told)
	equal(r.t, "the feed replayed, and the table", replayed, table)
	equal(r.t, "the list of orphans", each(admin.list("orphaned: true", 2, "{ id }"), idOf), orphans)

	for _, name := range append(r.enabled(), "host", "clerk") {
		p := r.as(name)
		self := root[actor](r.t, p.Do(`{ viewer { id } }`, nil)).ID
		visible := map[string]bool{}
		for _, one := range all {
			concerned := name == "host" || one.Author.ID == self || one.assignedTo(name)
			visible[one.ID] = concerned || one.Status == pending && slices.Contains(managers[one.Space.Path], name)
			if !visible[one.ID] {
				r.seen["hidden"]++
			} else if !concerned {
				r.seen["overseen"]++
			}
		}
		p.agreesOnLists(all, events, visible, moderators)
		p.agreesOnLookups(all, visible)
		p.agreesOnSpaces(all, visible)
	}
}

func (p person) agreesOnLists(all []request, events []event, visible map[string]bool, moderators holders) {
	var want []request
	for _, one := range all {
		if visible[one.ID] {
			want = append(want, request{ID: one.ID, ViewerCanDecide: slices.Contains(deciders(one, moderators), p.name)})
		}
	}
	equal(p.t, p.name+"'s list", p.list("", 7, "{ id viewerCanDecide }"), want)

	theirs := slices.DeleteFunc(slices.Clone(events), func(e event) bool { return !visible[e.Request.ID] })
	equal(p.t, p.name+"'s feed", p.events("", 1000).Nodes, theirs)
	equal(p.t, p.name+"'s count of events", p.events("", 1).TotalCount, len(theirs))
}

func (p person) agreesOnLookups(all []request, visible map[string]bool) {
	for some := range slices.Chunk(all, 25) {
		var query, want []string
		for n, one := range some {
			query = append(query, fmt.Sprintf(`r%d: moderationRequest(id: %q) { id } n%[1]d: node(id: %[2]q) { id }`, n, one.ID))
			found := "null"
			if visible[one.ID] {
				found = "{id:" + one.ID + "}"
			}
			want = append(want, fmt.Sprintf("r%d:%s,n%[1]d:%[2]s", n, found))
		}
		p.answers("{"+strings.Join(query, " ")+"}", "{"+strings.Join(want, ",")+"}")
	}
}

func (p person) agreesOnSpaces(all []request, visible map[string]bool) {
	type space struct {
		Path         string
		PendingCount int
	}
	for _, s := range root[page[space]](p.t, p.Do(`{ spaces { nodes { path pendingCount } } }`, nil)).Nodes {
		count, latest := 0, map[string]string{}
		for _, one := range all {
			if one.Space.Path != s.Path {
				continue
			}
			if latest[one.ContentID] = ""; visible[one.ID] {
				latest[one.ContentID] = one.ID
				if one.Status == pending {
					count++
				}
			}
		}
		equal(p.t, p.name+"'s count in "+s.Path, s.PendingCount, count)
		statuses := root[[]payload](p.t, p.Do(`query($s: ID!, $ids: [String!]!) { contentStatuses(space: $s, contentIds: $ids) { request { id } } }`,
			vars{"s": s.Path, "ids": contentIDs}))
		equal(p.t, p.name+"'s statuses in "+s.Path, each(statuses, func(status payload) string { return status.Request.ID }),
			each(contentIDs, func(id string) string { return latest[id] }))
	}
}
