package moderation_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"
)

// condition is an argument of moderationRequests, with what it should let through.
type condition struct {
	argument string
	keeps    func(request) bool
}

var unconditional = condition{keeps: func(request) bool { return true }}

func (c condition) and(other condition) condition {
	return condition{c.argument + " " + other.argument, func(r request) bool { return c.keeps(r) && other.keeps(r) }}
}

// dimensions lists, for each filter, the values that are tried.
func dimensions(viewer string, middle time.Time) [][]condition {
	instant := middle.Format(time.RFC3339Nano)
	return [][]condition{
		{{`assignedToViewer: true`, func(r request) bool { return r.assignedTo(viewer) }}},
		{
			{`space: "/forum"`, func(r request) bool { return r.Space.Path == "/forum" }},
			{`space: "/forum" includeSubspaces: true`, func(r request) bool { return strings.HasPrefix(r.Space.Path, "/forum") }},
		},
		{{`author: "author"`, func(r request) bool { return r.Author.Username == "author" }}},
		{
			{`status: PENDING`, func(r request) bool { return r.Status == pending }},
			{`status: APPROVED`, func(r request) bool { return r.Status == approved }},
		},
		{{`contentType: DOCUMENT`, func(r request) bool { return r.ContentType == "DOCUMENT" }}},
		{
			{`orphaned: true`, func(r request) bool { return r.Orphaned }},
			{`orphaned: false`, func(r request) bool { return !r.Orphaned }},
		},
		{
			{`submittedAfter: "` + instant + `"`, func(r request) bool { return !r.SubmittedAt.Before(middle) }},
			{`submittedBefore: "` + instant + `"`, func(r request) bool { return r.SubmittedAt.Before(middle) }},
		},
	}
}

func combinations(dimensions [][]condition) []condition {
	all := []condition{unconditional}
	for _, values := range dimensions {
		for _, base := range slices.Clone(all) {
			all = append(all, each(values, base.and)...)
		}
	}
	return all
}

func (r request) assignedTo(user string) bool {
	return slices.ContainsFunc(r.Assignees.Nodes, func(a actor) bool { return a.Username == user })
}

// fillInbox makes requests of each status in several panels, and gives them oldest first. owner writes some, is
// assigned some and oversees others. Those in /forum/help are orphans.
func (f forum) fillInbox() []request {
	admin := f.as("admin")
	f.appoint("owner", "/")
	f.change(`setModeration(input: {space: "/news", contentTypes: [DISCUSSION, DOCUMENT]})`)
	var ids []string
	for n := range 18 {
		if n == 9 {
			f.appoint("outsider", "/forum")
		}
		author := f.as([]string{"author", "other", "author", "owner", "author"}[n%5])
		input := discussion([]string{"/forum", "/forum/help", "/news"}[n%3], fmt.Sprint(n), "text")
		r := author.got(author.submit(with(input, "contentType", []string{"DISCUSSION", "DOCUMENT"}[n%2])))
		switch ids = append(ids, r.ID); n {
		case 0, 4, 5, 12, 13:
			admin.got(admin.approve(r))
		case 6:
			admin.got(admin.reject(r))
		case 11:
			author.got(author.withdraw(r))
		}
	}
	f.dismiss("/forum/help", "mod", "mod2", "outsider")
	all := admin.list("", 100, requestFields)
	equal(f.t, "oldest first", each(all, idOf), ids)
	equal(f.t, "orphans", admin.inbox("orphaned: true"), "1 7 10 16")
	return all
}

func TestEveryCombinationOfFilters(t *testing.T) {
	f := start(t)
	all := f.fillInbox()
	// One viewer for each way in which the list is read: all requests, or the union of the three kinds within reach.
	for viewer, sees := range map[string]func(request) bool{
		"host": unconditional.keeps,
		"owner": func(r request) bool {
			return r.Author.Username == "owner" || r.assignedTo("owner") || r.Status == pending && r.Space.Path != "/news"
		},
	} {
		filters := dimensions(viewer, all[8].SubmittedAt)
		if viewer == "host" { // Nothing is assigned to them.
			filters = filters[1:]
		}
		for _, c := range combinations(filters) {
			want := slices.DeleteFunc(slices.Clone(all), func(r request) bool { return !sees(r) || !c.keeps(r) })
			equal(t, viewer+" lists"+c.argument, f.as(viewer).inbox(c.argument), strings.Join(each(want, contentIDOf), " "))
		}
	}
	for filter, want := range map[string]string{
		`status: REJECTED`:       "6",
		`status: WITHDRAWN`:      "11",
		`assignedToViewer: true`: "",
		`author: "OWNER", submittedBefore: "9999-12-30T23:59:59-12:00"`: "3 8 13",
	} {
		equal(t, filter, f.as("host").inbox(filter), want)
	}
}

func TestPendingCountsAreOfWhatTheCallerMaySee(t *testing.T) {
	f := start(t)
	f.fillInbox()
	for viewer, want := range map[string]string{
		"host":      "0/11 3/7 4/4 4/4",
		"owner":     "0/11 3/7 4/4 4/4",
		"mod":       "0/7 3/7 4/4 0/0",
		"outsider":  "0/4 2/4 2/2 0/0",
		"other":     "0/2 0/2 2/2 0/0",
		"clerk":     "0/0 0/0 0/0 0/0",
		"anonymous": "0/0 0/0",
	} {
		type counts struct{ Here, Within int }
		spaces := root[page[counts]](t, f.as(viewer).Do(`{ spaces { nodes { here: pendingCount within: pendingCount(includeSubspaces: true) } } }`, nil))
		equal(t, viewer, strings.Join(each(spaces.Nodes, func(c counts) string { return fmt.Sprint(c.Here, "/", c.Within) }), " "), want)
	}
}

func TestContentStatusesComeInTheOrderAsked(t *testing.T) {
	f := start(t)
	author, mod := f.as("author"), f.as("mod")
	mod.got(mod.reject(author.post("/forum", "twice", "one")))
	author.post("/forum", "twice", "two")
	mod.got(mod.approve(author.post("/forum", `{"odd",NULL}`, "text")))
	author.post("/forum/help", "elsewhere", "text")

	type status struct{ ContentID, Status string }
	equal(t, "statuses", root[[]status](t, f.as("host").Do(`query($ids: [String!]!) { contentStatuses(space: "/forum", contentIds: $ids) { contentId status } }`,
		vars{"ids": []string{"twice", "elsewhere", `{"odd",NULL}`, "TWICE", "twice"}})),
		[]status{{"twice", pending}, {"elsewhere", ""}, {`{"odd",NULL}`, approved}, {"TWICE", ""}, {"twice", pending}})
}

func TestVersionsAndHistoryArePaged(t *testing.T) {
	author := start(t).as("author")
	var r request
	for n := range 5 {
		r = author.post("/forum", "a", fmt.Sprint(n))
	}
	author.post("/forum", "b", "its events are no part of the history")
	for _, list := range []string{"versions", "history"} {
		var pages [][]int
		for after, more := "", true; more; {
			got := root[struct{ List page[request] }](t, author.Do(about(r,
				`list: `+list+`(first: 2 `+after+`) { totalCount nodes { version } pageInfo { hasNextPage endCursor } }`), nil)).List
			equal(t, "the total of "+list, got.TotalCount, 5)
			pages = append(pages, each(got.Nodes, func(item request) int { return item.Version }))
			after, more = `after: "`+got.PageInfo.EndCursor+`"`, got.PageInfo.HasNextPage
		}
		equal(t, list, pages, [][]int{{1, 2}, {3, 4}, {5}})
	}
}
