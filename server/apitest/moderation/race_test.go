package moderation_test

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/server/servertest"
)

// atOnce sends requests together, and gives the responses of those that succeeded. The others must be conflicts.
func atOnce(t *testing.T, count int, send func(n int) servertest.Response) (won []servertest.Response) {
	t.Helper()
	responses := make([]servertest.Response, count)
	var senders sync.WaitGroup
	for n := range count {
		senders.Go(func() { responses[n] = send(n) })
	}
	senders.Wait()
	for _, response := range responses {
		if response.Code() == "" {
			won = append(won, response)
		} else {
			refused(t, response, fault.Conflict, "")
		}
	}
	return won
}

// underWay is a request whose response has not been waited for.
type underWay chan servertest.Response

func begin(send func() servertest.Response) underWay {
	response := make(underWay, 1)
	go func() {
		defer close(response)
		response <- send()
	}()
	return response
}

func (u underWay) answered() bool { return len(u) > 0 }

func TestFiftyDecisionsAtOnceHaveOneWinner(t *testing.T) {
	f := start(t)
	second := f.second()
	r := f.as("author").post("/forum", "a", "text")
	deciders := []person{f.as("mod"), second.as("mod2"), f.as("admin"), second.as("mod"), second.as("admin")}

	// All that get a connection read the request as pending, and then meet at its row.
	release := f.hold(`SELECT FROM requests FOR UPDATE`)
	go func() {
		defer release()
		f.awaitBlocked(20, nil)
	}()
	won := atOnce(t, 50, func(n int) servertest.Response {
		return deciders[n%5].step([]string{"approveRequest", "rejectRequest"}[n%2], with(decisionOn(r), "note", fmt.Sprint(n)))
	})
	equal(t, "winners", len(won), 1)
	winner := f.as("author").got(won[0])
	equal(t, "the request", f.as("author").look(r), winner)
	equal(t, "the feed", f.as("host").feed(), "SUBMITTED a, "+winner.Status+" a")
}

func TestSubmissionsAtOnce(t *testing.T) {
	f := start(t)
	authors, host := []person{f.as("author"), f.as("other"), f.as("outsider"), f.as("owner")}, f.as("host")

	retries := atOnce(t, 20, func(int) servertest.Response { return authors[0].submit(discussion("/forum", "retried", "text")) })
	equal(t, "the requests that retries got", each(retries, authors[0].got), slices.Repeat(authors[0].list("", 2, requestFields), 20))
	equal(t, "the feed", host.feed(), "SUBMITTED retried")

	rivals := atOnce(t, 4, func(n int) servertest.Response { return authors[n].submit(discussion("/forum", "contested", "text")) })
	equal(t, "authors who got one contentId", len(rivals), 1)

	edits := each(atOnce(t, 12, func(n int) servertest.Response {
		return authors[0].submit(discussion("/forum", "edited", fmt.Sprint(n)))
	}), host.got)
	equal(t, "edits", len(edits), 12)
	slices.SortFunc(edits, func(a, b request) int { return a.Version - b.Version })
	stored := root[struct{ Versions page[request] }](t, host.Do(about(edits[0], `versions { nodes { version body } }`), nil)).Versions.Nodes
	equal(t, "each edit has the version that it was told", stored, each(edits, func(r request) request { return request{Version: r.Version, Body: r.Body} }))

	// They all want to store the same, new set of assignees.
	apart := atOnce(t, 20, func(n int) servertest.Response {
		return authors[n%4].submit(discussion("/news", fmt.Sprint(n), "text"))
	})
	equal(t, "submissions of different content", []int{len(apart), len(f.as("chief").list("", 100, "{ id }"))}, []int{20, 20})
}

func TestADecisionDoesNotApproveAnEditThatOvertookIt(t *testing.T) {
	f := start(t)
	author, mod := f.as("author"), f.as("mod")
	r := author.post("/forum", "a", "harmless")
	release := f.stallCommitsBy("author")
	edit := begin(func() servertest.Response { return author.submit(discussion("/forum", "a", "swapped")) })
	f.awaitBlocked(1, nil)
	decision := begin(func() servertest.Response { return mod.approve(r) })
	f.awaitBlocked(2, decision.answered)
	release()
	equal(t, "the edit", author.got(<-edit).Version, 2)
	refused(t, <-decision, fault.Conflict, "version 2")
}

func TestBulkDecisionsInOppositeOrdersDoNotDeadlock(t *testing.T) {
	f := start(t)
	f.multiply(f.as("author").post("/forum", "a", "text"), 2)
	deciders, forwards := []person{f.as("mod"), f.as("mod2")}, each(f.as("mod").list("", 3, "{ id version }"), decisionOn)
	backwards := []vars{forwards[2], forwards[1], forwards[0]}

	release := f.hold(`SELECT FROM requests WHERE content_id = 'a1' FOR UPDATE`)
	var decisions []underWay
	for n, order := range [][]vars{forwards, backwards} {
		decisions = append(decisions, begin(func() servertest.Response { return deciders[n].bulk("approveRequests", vars{"requests": order}) }))
		f.awaitBlocked(n+1, nil)
	}
	// The first will need the last request, so the second must not have taken it.
	f.exec(`SELECT FROM requests WHERE content_id = 'a2' FOR UPDATE NOWAIT`)
	release()
	for n, want := range []string{approved, "CONFLICT"} {
		equal(t, "results", each(root[results](t, <-decisions[n]).Results, outcome), []string{want, want, want})
	}
}

func TestASubmissionRacesADeletion(t *testing.T) {
	const deleteAuthor, deleteSpace = `deleteUser(input: {user: "author"})`, `deleteSpace(input: {space: "/news"})`
	for _, c := range []struct {
		name, deletion     string
		submissionFirst    bool
		submitted, deleted fault.Code
		feed, stillPending string
	}{
		{"before its author's", deleteAuthor, true, "", "", "SUBMITTED a, WITHDRAWN a", ""},
		{"before its space's", deleteSpace, true, "", fault.Conflict, "SUBMITTED a", "a"},
		{"before its space's, which withdraws", strings.Replace(deleteSpace, "}", ", withdrawPending: true}", 1), true, "", "", "SUBMITTED a, WITHDRAWN a", ""},
		{"after its author's", deleteAuthor, false, fault.Unauthenticated, "", "", ""},
		{"after its space's", deleteSpace, false, fault.NotFound, "", "", ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			f := start(t)
			author := f.as("author")
			submit := func() servertest.Response {
				return author.mutate("submitContent", discussion("/news", "a", "text"), "published")
			}
			remove := func() servertest.Response { return f.Admin().Do(`mutation { `+c.deletion+` { revision } }`, nil) }

			var submission, deletion underWay
			var release func()
			if c.submissionFirst {
				release, submission = f.stallCommitsBy("author"), begin(submit)
				f.awaitBlocked(1, nil)
				deletion = begin(remove)
			} else {
				release, deletion = f.hold(`LOCK audit_entries IN EXCLUSIVE MODE`), begin(remove)
				f.awaitBlocked(1, nil)
				submission = begin(submit)
			}
			f.awaitBlocked(2, func() bool { return submission.answered() || deletion.answered() })
			release()

			equal(t, "the errors", []fault.Code{(<-submission).Code(), (<-deletion).Code()}, []fault.Code{c.submitted, c.deleted})
			equal(t, "the feed", f.as("host").feed(), c.feed)
			equal(t, "pending", f.as("host").inbox("status: PENDING"), c.stillPending)
		})
	}
}

func TestModerationNeitherWaitsForNorCountsAsARuleChange(t *testing.T) {
	f := start(t)
	admin, author, mod, owner := f.as("admin"), f.as("author"), f.as("mod"), f.as("owner")
	const state = `{ revision auditLog { totalCount } }`
	before := admin.Must(state, nil)

	release := f.hold(`SELECT FROM head FOR UPDATE`)
	waiting := begin(func() servertest.Response {
		return admin.Do(`mutation { createGroup(input: {name: "late"}) { revision } }`, nil)
	})
	f.awaitBlocked(1, nil)
	author.post("/forum", "a", "one")
	mod.got(mod.approve(owner.got(owner.reroute(author.post("/forum", "a", "two")))))
	mod.got(mod.reject(author.post("/forum", "b", "text")))
	author.got(author.withdraw(author.post("/forum", "c", "text")))
	owner.rerouteOrphans("/forum", true)

	equal(t, "the rule change got past the lock", waiting.answered(), false)
	equal(t, "the revision and the audit log", admin.Must(state, nil), before)
	release()
	equal(t, "the rule change's error", (<-waiting).Code(), "")
}
