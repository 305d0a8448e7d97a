package moderation_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/limit"
)

func TestACorrectionGoesToTheHostAndTheAuthorsTextIsKept(t *testing.T) {
	f := start(t)
	author, mod, host := f.as("author"), f.as("mod"), f.as("host")
	submission := with(with(discussion("/forum", "a", "teh text"), "title", "Title"), "link", "https://forum.example/a")
	r := author.got(author.submit(submission))

	refused(t, mod.step("rejectRequest", with(decisionOn(r), "body", "the text")), fault.BadInput, "goes with an approval")
	mod.got(mod.step("approveRequest", with(decisionOn(r), "body", "the text")))
	host.answers(`{ contentStatuses(space: "/forum", contentIds: ["a"]) { status request { title body link corrected version versions { nodes { body } } } } }`,
		`{contentStatuses:[{status:APPROVED,request:{title:Title,body:the text,link:https://forum.example/a,corrected:true,version:1,versions:{nodes:[{body:teh text}]}}}]}`)
	equal(t, "the text in the feed", host.events("", 10).Nodes[1].Request.Body, "the text")
	retry := root[payload](t, author.submit(submission))
	equal(t, "a retry", []any{retry.Published, retry.Request.ID, retry.Request.Body}, []any{true, r.ID, "the text"})

	for correction, corrected := range map[string]bool{"text": false, "": true} {
		r = author.post("/forum", "corrected to "+correction, "text")
		r = mod.got(mod.step("approveRequest", with(decisionOn(r), "body", correction)))
		equal(t, r.ContentID, []any{r.Body, r.Corrected}, []any{correction, corrected})
	}
}

func TestBulkChangesHaveAResultForEachItem(t *testing.T) {
	f := start(t)
	author, mod := f.as("author"), f.as("mod")
	post := func(space, contentID string) request { return author.post(space, contentID, "text") }
	a, b, c, stale, hidden := post("/forum", "a"), post("/forum", "b"), post("/forum", "c"), post("/forum", "stale"), post("/news", "hidden")
	author.post("/forum", "stale", "edited")
	theirs := f.as("other").post("/forum", "theirs", "text")
	try := func(p person, name, list string, items any, want string) []payload {
		t.Helper()
		got := root[results](t, p.bulk(name, vars{list: items})).Results
		equal(t, name, strings.Join(each(got, outcome), " "), want)
		return got
	}

	decisions := []vars{
		with(decisionOn(b), "body", "corrected"), decisionOn(stale), decisionOn(hidden), decisionOn(a), decisionOn(b),
		with(decisionOn(c), "note", strings.Repeat("n", limit.Note+1)), {"id": "nonsense", "version": 1}, {"id": "", "version": 1},
	}
	got := try(mod, "approveRequests", "requests", decisions, "APPROVED CONFLICT NOT_FOUND APPROVED CONFLICT BAD_INPUT NOT_FOUND BAD_INPUT")
	equal(t, "the ids", each(got, func(p payload) any { return p.ID }), each(decisions, func(d vars) any { return d["id"] }))
	equal(t, "the first of two decisions on one request stands", mod.look(b).Body, "corrected")

	got = try(mod, "rejectRequests", "requests", []vars{decisionOn(a), with(decisionOn(c), "note", "Spam")}, "CONFLICT REJECTED")
	equal(t, "the note", got[1].Request.Note, "Spam")
	try(mod, "withdrawRequests", "ids", []string{theirs.ID}, "FORBIDDEN")
	try(author, "withdrawRequests", "ids", []string{stale.ID, a.ID, theirs.ID, stale.ID}, "WITHDRAWN CONFLICT NOT_FOUND WITHDRAWN")
	try(mod, "approveRequests", "requests", []vars{}, "")

	equal(t, "still pending", f.as("admin").inbox("status: PENDING"), "hidden theirs")
	events := each(f.as("admin").events("", 100).Nodes[7:], event.String)
	equal(t, "one event for each change", slices.Sorted(slices.Values(events)), []string{"APPROVED a", "APPROVED b", "REJECTED c", "WITHDRAWN stale"})
}

func TestBadInputIsNamedAndChangesNothing(t *testing.T) {
	f := start(t)
	author, mod := f.as("author"), f.as("mod")
	r := author.post("/forum", "a", "text")
	long := func(most int) string { return strings.Repeat("é", most+1) }

	for _, c := range []struct{ field, value, words string }{
		{"body", long(limit.Body), "body"},
		{"title", long(limit.Title), "title"},
		{"link", "https://forum.example/" + long(limit.Link), "link"},
		{"contentId", long(limit.ContentID), "contentId"},
		{"contentId", "", "contentId is empty"},
		{"contentId", "a\x00", "contentId"},
		{"body", "a\x00b", "body"},
		{"link", "javascript:alert(1)", "http or https"},
		{"link", "/relative", "http or https"},
		{"kind", "COMMENT", "COMMENT"},
		{"space", "", "empty"},
	} {
		refused(t, author.submit(with(discussion("/forum", "a", "edited"), c.field, c.value)), fault.BadInput, c.words)
	}
	refused(t, author.submit(vars{"space": "/forum", "contentType": "POLL", "kind": "REPLY", "contentId": "b"}), fault.BadInput, "POLL")
	refused(t, author.submit(discussion("/nowhere", "a", "text")), fault.NotFound, "/nowhere")
	for field, most := range map[string]int{"note": limit.Note, "title": limit.Title, "body": limit.Body} {
		refused(t, mod.step("approveRequest", with(decisionOn(r), field, long(most))), fault.BadInput, field)
		refused(t, mod.step("approveRequest", with(decisionOn(r), field, "\x00")), fault.BadInput, field)
	}
	for _, id := range []string{"a", "Request:1", "Request:99999999999999999999", strings.Replace(r.ID, "Request", "User", 1)} {
		refused(t, mod.approve(request{ID: id, Version: 1}), fault.NotFound, "")
	}

	refused(t, mod.bulk("approveRequests", vars{"requests": slices.Repeat([]vars{decisionOn(r)}, limit.Batch+1)}), fault.LimitExceeded, "1001")
	refused(t, author.bulk("withdrawRequests", vars{"ids": slices.Repeat([]string{r.ID}, limit.Batch+1)}), fault.LimitExceeded, "1001")
	statuses := `query($ids: [String!]!) { contentStatuses(space: "/forum", contentIds: $ids) { status } }`
	refused(t, author.Do(statuses, vars{"ids": slices.Repeat([]string{"a"}, limit.Batch+1)}), fault.LimitExceeded, "1001")
	refused(t, author.Do(statuses, vars{"ids": []string{"a", "\x00"}}), fault.BadInput, "contentId")

	for list, code := range map[string]fault.Code{
		`moderationRequests(first: 1001)`: fault.LimitExceeded, `moderationRequests(first: -1)`: fault.BadInput,
		`moderationEvents(first: 1001)`: fault.LimitExceeded, `moderationEvents(after: "?")`: fault.BadInput,
		`moderationRequests(space: "/nowhere")`: fault.NotFound, `moderationRequests(author: "nobody")`: fault.NotFound,
		`moderationRequests(submittedBefore: "yesterday")`:                                                    fault.BadInput,
		`moderationRequests(submittedAfter: "2031-01-01T00:00:00Z", submittedBefore: "2030-01-01T00:00:00Z")`: fault.BadInput,
		fmt.Sprintf(`moderationRequests(after: %q)`, author.events("", 1).ResumeCursor):                       fault.BadInput,
	} {
		equal(t, list, author.Do(`{ `+list+` { totalCount } }`, nil).Code(), code)
	}
	equal(t, "the request", author.look(r), r)
	equal(t, "the feed", f.as("admin").feed(), "SUBMITTED a")
}

func TestTextAtTheLimitsComesBackAsItWent(t *testing.T) {
	author := start(t).as("author")
	for contentID, body := range map[string]string{
		strings.Repeat("𝄞", limit.ContentID): strings.Repeat("𝄞", limit.Body),
		`{"a",NULL}\'); --`:                  " <b>%s</b>\r\n\t$1 \\ ",
		"NULL":                               "",
	} {
		r := author.look(author.post("/forum", contentID, body))
		equal(t, "the text is the same", r.ContentID == contentID && r.Body == body, true)
		equal(t, "a retry", author.post("/forum", contentID, body).Version, 1)
	}
}
