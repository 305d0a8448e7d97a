package moderation_test

import (
	"testing"

	"github.com/spacekeeper/spacekeeper/access/fault"
)

func TestRule18FullControlWatchesAndAnAuthorWithdraws(t *testing.T) {
	f := start(t)
	author, owner, mod := f.as("author"), f.as("owner"), f.as("mod")
	f.change(`stopInheriting(input: {space: "/forum/help", copyRules: true})`)
	f.override("owner", "/forum/help", "No Access") // Full control above still reaches down.
	here, beneath := author.post("/forum", "here", "text"), author.post("/forum/help", "beneath", "text")
	author.post("/news", "elsewhere", "text")

	for name, want := range map[string]string{
		"owner": "here beneath", "mod": "here beneath", "chief": "elsewhere", "other": "", "clerk": "", "anonymous": "",
		"author": "here beneath elsewhere", "admin": "here beneath elsewhere", "host": "here beneath elsewhere",
	} {
		equal(t, name+"'s inbox", f.as(name).inbox(""), want)
	}
	equal(t, "Full control may decide", owner.look(beneath).ViewerCanDecide, false)
	refused(t, owner.approve(beneath), fault.Forbidden, "not given to you")
	for _, p := range []person{owner, mod, f.as("admin")} {
		refused(t, p.withdraw(here), fault.Forbidden, "somebody else's")
	}

	mod.got(mod.reject(beneath))
	equal(t, "Full control sees only what is pending", owner.inbox(""), "here")
	refused(t, author.withdraw(beneath), fault.Conflict, "already been rejected")

	f.override("author", "/forum", "No Access")
	gone := author.got(author.withdraw(here))
	equal(t, "withdrawn from a space now hidden", []string{gone.Status, gone.DecidedBy.Username, gone.Space.Path}, []string{withdrawn, "author", ""})
	equal(t, "withdrawing again", author.got(author.withdraw(here)), gone)
	refused(t, mod.approve(here), fault.Conflict, "already been withdrawn")
	equal(t, "the feed", mod.feed(), "SUBMITTED here, SUBMITTED beneath, REJECTED beneath, WITHDRAWN here")
}

func TestRule19AnOrphanIsListedUntilItIsRerouted(t *testing.T) {
	f := start(t)
	author, owner, mod, other := f.as("author"), f.as("owner"), f.as("mod"), f.as("other")
	f.appoint("outsider", "/forum")
	r := author.post("/forum", "a", "text")

	f.change(`deleteUser(input: {user: "outsider"})`)
	f.change(`updateUser(input: {user: "mod2", disabled: true})`)
	equal(t, "orphans while one assignee is left", owner.inbox("orphaned: true"), "")
	f.dismiss("/forum", "mod")
	equal(t, "orphans once none is", owner.inbox("orphaned: true"), "a")
	f.appoint("other", "/forum")
	equal(t, "orphaned after a new appointment", owner.look(r).Orphaned, true)

	refused(t, mod.reroute(r), fault.Forbidden, "Full control")
	refused(t, author.reroute(r), fault.Forbidden, "Full control")
	refused(t, f.as("host").reroute(r), fault.Forbidden, "Full control")
	refused(t, other.reroute(r), fault.NotFound, "")

	moved := owner.got(owner.reroute(r))
	equal(t, "rerouted", []any{moved.route(), moved.Orphaned, moved.Version}, []any{"SPACE other", false, 1})
	equal(t, "the former assignee's inbox", mod.inbox(""), "")

	f.appoint("author", "/forum")
	f.dismiss("/forum", "other")
	equal(t, "rerouted past its own author", f.as("admin").got(f.as("admin").reroute(r)).route(), "ROOT chief")
	f.as("chief").got(f.as("chief").approve(r))
	refused(t, f.as("admin").reroute(r), fault.Conflict, "final")
	author.answers(about(r, `history { nodes { kind queue actor { username } } }`), `{r:{history:{nodes:[`+
		`{kind:SUBMITTED,queue:SPACE,actor:{username:author}},{kind:REROUTED,queue:SPACE,actor:{username:owner}},`+
		`{kind:REROUTED,queue:ROOT,actor:{username:admin}},{kind:APPROVED,queue:ROOT,actor:{username:chief}}]}}}`)
}

func TestRule20OneContentIDHasOnePendingRequest(t *testing.T) {
	f := start(t)
	author, other, mod := f.as("author"), f.as("other"), f.as("mod")
	first := author.post("/forum", "a", "one")
	equal(t, "a retry", author.post("/forum", "a", "one"), first)

	edited := author.post("/forum", "a", "two")
	equal(t, "an edit", []any{edited.ID, edited.Version, edited.Body, edited.SubmittedAt}, []any{first.ID, 2, "two", first.SubmittedAt})
	author.answers(about(first, `versions { totalCount nodes { version body } }`),
		`{r:{versions:{totalCount:2,nodes:[{version:1,body:one},{version:2,body:two}]}}}`)

	for _, p := range []person{other, mod} {
		refused(t, p.submit(discussion("/forum", "a", "two")), fault.Conflict, "somebody else's")
	}
	refused(t, author.submit(with(discussion("/forum", "a", "two"), "kind", "REPLY")), fault.Conflict, "withdraw that first")
	refused(t, author.submit(with(discussion("/forum", "a", "two"), "contentType", "POLL")), fault.Conflict, "withdraw that first")
	other.post("/forum/help", "a", "another space")
	other.post("/forum", "A", "another contentId")

	mod.got(mod.reject(edited))
	retry := root[payload](t, author.submit(discussion("/forum", "a", "two")))
	equal(t, "a retry after rejection", []any{retry.Request.ID, retry.Request.Status, retry.Published}, []any{first.ID, rejected, false})

	second := author.post("/forum", "a", "three")
	equal(t, "an edit after a decision", []any{second.ID != first.ID, second.Version, second.Status}, []any{true, 1, pending})
	mod.got(mod.approve(second))
	retry = root[payload](t, author.submit(discussion("/forum", "a", "three")))
	equal(t, "a retry after approval", []any{retry.Request.ID, retry.Published}, []any{second.ID, true})

	theirs := other.post("/forum", "a", "three")
	equal(t, "the approved text from somebody else", []any{theirs.ID != second.ID, theirs.Status}, []any{true, pending})
	equal(t, "the feed", author.feed(), "SUBMITTED a, EDITED a, REJECTED a, SUBMITTED a, APPROVED a")
}

func TestRule21ADecisionNamesAVersionAndIsFinal(t *testing.T) {
	f := start(t)
	author, mod := f.as("author"), f.as("mod")
	read := author.post("/forum", "a", "harmless")
	swapped := author.post("/forum", "a", "not what the moderator read")

	refused(t, mod.approve(read), fault.Conflict, "you read version 1, but the request is at version 2")
	refused(t, mod.step("approveRequest", with(decisionOn(read), "version", 3)), fault.Conflict, "version 3")
	decided := mod.got(mod.step("rejectRequest", with(decisionOn(swapped), "note", "Off topic")))
	for _, p := range []person{mod, f.as("mod2"), f.as("admin")} {
		refused(t, p.approve(swapped), fault.Conflict, "already been rejected")
		refused(t, p.reject(swapped), fault.Conflict, "already been rejected")
	}

	f.change(`deleteUser(input: {user: "mod"})`)
	kept := author.look(read)
	equal(t, "after the moderator is deleted", []string{kept.Status, kept.DecidedBy.Username, kept.Note, kept.route()},
		[]string{rejected, "mod", "Off topic", "SPACE mod2"})
	equal(t, "the time is kept, and follows the submission", kept.DecidedAt.Equal(decided.DecidedAt) && kept.DecidedAt.After(kept.SubmittedAt), true)
}

func TestRule22DeletionsWithdrawOrAreRefused(t *testing.T) {
	f := start(t)
	admin, author, other, mod := f.as("admin"), f.as("author"), f.as("other"), f.as("mod")
	waiting := other.post("/forum", "waiting", "text")
	mod.got(mod.approve(other.post("/forum", "decided", "text")))
	beneath := author.post("/forum/help", "beneath", "text")

	f.change(`deleteUser(input: {user: "other", dryRun: true})`)
	equal(t, "pending after a dry run", mod.inbox("status: PENDING"), "waiting beneath")
	f.as("clerk").Must(`mutation { deleteUser(input: {user: "other"}) { revision } }`, nil)
	gone := mod.look(waiting)
	equal(t, "the deleted author's request", []string{gone.Status, gone.Author.Username, gone.DecidedBy.Username}, []string{withdrawn, "other", "clerk"})
	equal(t, "their requests, by id", mod.inbox(`author: "`+gone.Author.ID+`"`), "waiting decided")
	f.change(`createUser(input: {username: "other"})`)
	f.tokens.Delete("other")
	equal(t, "the inbox of a new user with their name", f.as("other").inbox(""), "")

	for input, words := range map[string]string{
		`space: "/forum", withdrawPending: true`:  "includeSubspaces",
		`space: "/forum", includeSubspaces: true`: "withdrawPending",
		`space: "/forum/help"`:                    "withdrawPending",
		`space: "/forum/help", dryRun: true`:      "withdrawPending",
	} {
		refused(t, admin.Do(`mutation { deleteSpace(input: {`+input+`}) { revision } }`, nil), fault.Conflict, words)
	}
	refused(t, admin.Do(`mutation { applyCommunity(input: {document: "{version: 1, spaces: [{path: /}]}", prune: true}) { revision } }`, nil),
		fault.Conflict, "/forum/help")
	equal(t, "after the refusals", author.look(beneath), beneath)

	f.change(`deleteSpace(input: {space: "/forum", includeSubspaces: true, withdrawPending: true})`)
	gone = author.look(beneath)
	equal(t, "the deleted space's request", []any{gone.Status, gone.Space.Path, gone.Orphaned}, []any{withdrawn, "", false})
	refused(t, mod.approve(beneath), fault.Conflict, "withdrawn")
	equal(t, "the feed", f.as("host").feed(), "SUBMITTED waiting, SUBMITTED decided, APPROVED decided, SUBMITTED beneath, WITHDRAWN waiting, WITHDRAWN beneath")
}
