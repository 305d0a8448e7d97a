package moderation_test

import (
	"fmt"
	"strings"
	"time"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/server/servertest"
)

const (
	pending   = "PENDING"
	approved  = "APPROVED"
	rejected  = "REJECTED"
	withdrawn = "WITHDRAWN"

	requestFields = `{ id version status queue orphaned viewerCanDecide contentType contentId title body link corrected note
		submittedAt decidedAt space { path } author { id username } decidedBy { username } assignees { nodes { username } } }`
	eventFields = `{ cursor kind status version queue actor { username } request { id contentId body } }`
)

type actor struct{ ID, Username string }

type page[T any] struct {
	Nodes        []T
	TotalCount   int
	ResumeCursor string
	PageInfo     struct {
		HasNextPage bool
		EndCursor   string
	}
}

type request struct {
	ID, Status, Queue, ContentType, ContentID, Title, Body, Link, Note string
	Version                                                            int
	Orphaned, ViewerCanDecide, Corrected                               bool
	SubmittedAt, DecidedAt                                             time.Time
	Space                                                              struct{ Path string }
	Author, DecidedBy                                                  actor
	Assignees                                                          page[actor]
}

func idOf(r request) string        { return r.ID }
func contentIDOf(r request) string { return r.ContentID }

// route is the queue and its people, such as "SPACE mod mod2".
func (r request) route() string {
	return strings.Join(append([]string{r.Queue}, each(r.Assignees.Nodes, func(a actor) string { return a.Username })...), " ")
}

type event struct {
	Cursor, Kind, Status, Queue string
	Version                     int
	Actor                       actor
	Request                     request
}

func (e event) String() string { return e.Kind + " " + e.Request.ContentID }

// payload is that of a mutation of one request, or one result of many.
type payload struct {
	ID        string
	Published bool
	Request   request
	Error     struct{ Code fault.Code }
}

func discussion(space, contentID, body string) vars {
	return vars{"space": space, "contentType": "DISCUSSION", "contentId": contentID, "body": body}
}

func with(input vars, name string, value any) vars {
	input[name] = value
	return input
}

func decisionOn(r request) vars { return vars{"id": r.ID, "version": r.Version} }

// inputTypes names the input of each moderation mutation.
var inputTypes = map[string]string{
	"submitContent": "SubmitContentInput", "approveRequest": "DecideRequestInput", "rejectRequest": "DecideRequestInput",
	"withdrawRequest": "WithdrawRequestInput", "rerouteRequest": "RerouteRequestInput", "rerouteOrphans": "RerouteOrphansInput",
	"approveRequests": "DecideRequestsInput", "rejectRequests": "DecideRequestsInput", "withdrawRequests": "WithdrawRequestsInput",
}

func (p person) mutate(name string, input vars, fields string) servertest.Response {
	p.t.Helper()
	return p.Do(fmt.Sprintf(`mutation($in: %s!) { %s(input: $in) { %s } }`, inputTypes[name], name, fields), vars{"in": input})
}

func (p person) submit(input vars) servertest.Response {
	p.t.Helper()
	return p.mutate("submitContent", input, "published request "+requestFields)
}

// post submits a discussion, and gives the request, which is zero if there is none.
func (p person) post(space, contentID, body string) request {
	p.t.Helper()
	return p.got(p.submit(discussion(space, contentID, body)))
}

// got is the request in the payload of a mutation that must have succeeded.
func (p person) got(response servertest.Response) request {
	p.t.Helper()
	return root[payload](p.t, response).Request
}

func (p person) step(name string, input vars) servertest.Response {
	p.t.Helper()
	return p.mutate(name, input, "request "+requestFields)
}

func (p person) approve(r request) servertest.Response {
	return p.step("approveRequest", decisionOn(r))
}

func (p person) reject(r request) servertest.Response {
	return p.step("rejectRequest", decisionOn(r))
}

func (p person) withdraw(r request) servertest.Response {
	return p.step("withdrawRequest", vars{"id": r.ID})
}

func (p person) reroute(r request) servertest.Response {
	return p.step("rerouteRequest", vars{"id": r.ID})
}

func (p person) bulk(name string, input vars) servertest.Response {
	return p.mutate(name, input, "results { id error { code } request { id status note body } }")
}

type results struct{ Results []payload }

// outcome is the error's code, or else the request's status.
func outcome(result payload) string { return string(result.Error.Code) + result.Request.Status }

// look reads a request again. It is zero if it does not exist for this person.
func (p person) look(r request) request {
	p.t.Helper()
	return root[request](p.t, p.Do(`query($id: ID!) { moderationRequest(id: $id) `+requestFields+` }`, vars{"id": r.ID}))
}

// list reads every page of the inbox, and checks each page's total.
func (p person) list(filter string, size int, fields string) (all []request) {
	p.t.Helper()
	query := fmt.Sprintf(`query($after: String) { moderationRequests(first: %d, after: $after, %s) {
		totalCount pageInfo { hasNextPage endCursor } nodes %s } }`, size, filter, fields)
	var totals []int
	for variables, more := (vars{}), true; more; {
		got := root[page[request]](p.t, p.Do(query, variables))
		all, totals = append(all, got.Nodes...), append(totals, got.TotalCount)
		variables["after"], more = got.PageInfo.EndCursor, got.PageInfo.HasNextPage
	}
	for _, total := range totals {
		equal(p.t, p.name+"'s totalCount for "+filter, total, len(all))
	}
	return all
}

// inbox is the contentIds in a list, joined by spaces.
func (p person) inbox(filter string) string {
	p.t.Helper()
	return strings.Join(each(p.list(filter, 2, "{ contentId }"), contentIDOf), " ")
}

// events reads one page of the feed. An empty cursor is its start.
func (p person) events(after string, size int) page[event] {
	p.t.Helper()
	variables := vars{"first": size}
	if after != "" {
		variables["after"] = after
	}
	return root[page[event]](p.t, p.Do(`query($first: Int, $after: String) {
		moderationEvents(first: $first, after: $after) { totalCount resumeCursor nodes `+eventFields+` } }`, variables))
}

// feed tells all that this person may see of the feed, such as "SUBMITTED a, APPROVED a".
func (p person) feed() string {
	p.t.Helper()
	return told(p.events("", 1000).Nodes)
}

func told(events []event) string { return strings.Join(each(events, event.String), ", ") }

// about is a query for some fields of a request, under the name r.
func about(r request, fields string) string {
	return `{ r: moderationRequest(id: "` + r.ID + `") { ` + fields + ` } }`
}
