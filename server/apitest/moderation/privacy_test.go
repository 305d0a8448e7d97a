package moderation_test

import (
	"strings"
	"testing"

	"github.com/spacekeeper/spacekeeper/server/servertest"
)

// probe asks about a request in every way that there is, and gives the responses with its id blanked out.
func (p person) probe(r request) []string {
	p.t.Helper()
	const text = `contentId title body link versions { nodes { title body link } }`
	var responses []servertest.Response
	for _, query := range []string{
		about(r, text),
		`{ node(id: "` + r.ID + `") { __typename ... on ModerationRequest { ` + text + ` } } }`,
		`{ contentStatuses(space: "/forum", contentIds: ["a"]) { status request { ` + text + ` } } }`,
		`{ moderationEvents { totalCount resumeCursor pageInfo { hasNextPage } nodes { request { ` + text + ` } } } }`,
		`{ moderationEvents(first: 0) { totalCount pageInfo { hasNextPage } } }`,
		`{ spaces { nodes { pendingCount all: pendingCount(includeSubspaces: true) } } }`,
		`{ auditLog { totalCount nodes { kind before after } } }`,
	} {
		responses = append(responses, p.Do(query, nil))
	}
	for _, filter := range []string{
		``, `status: PENDING`, `author: "author"`, `space: "/forum"`, `space: "/", includeSubspaces: true`, `orphaned: true`,
		`orphaned: false`, `assignedToViewer: true`, `contentType: DISCUSSION`, `submittedAfter: "2000-01-01T00:00:00Z"`, `first: 0`,
	} {
		responses = append(responses, p.Do(`{ moderationRequests(after: null, `+filter+`) { totalCount pageInfo { hasNextPage } nodes { `+text+` } } }`, nil))
	}
	stale := request{ID: r.ID, Version: 7}
	responses = append(responses, p.approve(r), p.approve(stale), p.reject(r), p.withdraw(r), p.reroute(r),
		p.step("approveRequest", with(decisionOn(r), "note", "\x00")),
		p.bulk("approveRequests", vars{"requests": []vars{decisionOn(r)}}), p.bulk("withdrawRequests", vars{"ids": []string{r.ID}}),
		p.mutate("rerouteOrphans", vars{"space": "/forum/help", "includeSubspaces": true}, "reroutedCount remainingCount"))
	return each(responses, func(response servertest.Response) string { return strings.ReplaceAll(response.Body, r.ID, "ID") })
}

func secretPost() vars {
	return with(with(discussion("/forum", "a", "secret body"), "title", "secret title"), "link", "https://forum.example/secret")
}

func TestOutsideRule18NoAnswerChangesWhenARequestIsMade(t *testing.T) {
	f := start(t)
	f.override("outsider", "/forum/help", "Administer") // Full control beneath, and beside.
	f.override("outsider", "/news", "Administer")
	f.appoint("other", "/forum/help")
	outsiders := []person{
		f.as("anonymous"), f.as("other"), f.as("outsider"), f.as("chief"), f.as("clerk"),
		f.as("host").actingAs("other"), f.as("admin").actingAs("other"),
	}
	author := f.as("author")
	missing := request{ID: "Request:1000000000000000000", Version: 1}
	before := each(outsiders, func(p person) []string { return p.probe(missing) })

	r := author.got(author.submit(secretPost()))
	for i, p := range outsiders {
		for j, answer := range p.probe(r) {
			equal(t, "an answer to "+p.name, answer, before[i][j])
		}
	}
	if seen := strings.Join(f.as("host").probe(r), ""); !strings.Contains(seen, "secret body") {
		t.Errorf("the same questions do not show the text to an INSPECTOR: %s", seen)
	}
}

func TestPendingTextIsInNoErrorLogOrExport(t *testing.T) {
	f := start(t)
	admin, author, other := f.as("admin"), f.as("author"), f.as("other")
	r := author.got(author.submit(secretPost()))
	guess := other.submit(secretPost()).Body
	equal(t, "the answer to a right guess", guess, other.submit(discussion("/forum", "a", "wrong")).Body)
	if strings.Contains(guess, "author") || strings.Contains(guess, r.ID) {
		t.Errorf("the conflict says whose request it is, or which: %s", guess)
	}

	const changes = `{ changes { nodes { before after } } warnings { message } }`
	for what, text := range map[string]string{
		"the conflict":         guess,
		"a refused deletion":   admin.Do(`mutation { deleteSpace(input: {space: "/forum", includeSubspaces: true}) `+changes+` }`, nil).Body,
		"the author's removal": f.as("clerk").Must(`mutation { deleteUser(input: {user: "author"}) `+changes+` }`, nil),
		"the audit log":        admin.Must(`{ auditLog(first: 1000) { nodes { before after } } exportCommunity }`, nil),
		"the server's log":     f.Log(),
	} {
		if strings.Contains(text, "secret") {
			t.Errorf("%s has the text: %s", what, text)
		}
	}
}
