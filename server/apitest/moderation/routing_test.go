package moderation_test

import (
	"strings"
	"testing"

	"github.com/spacekeeper/spacekeeper/access/fault"
)

// setting tells the moderated types of a space, and where the setting comes from.
func (p person) setting(space string) string {
	p.t.Helper()
	settings := root[struct {
		Moderation []struct {
			ContentType          string
			Moderated, Inherited bool
			Source               struct{ Path string }
		}
	}](p.t, p.Do(`query($s: ID!) { space(id: $s) { moderation { contentType moderated inherited source { path } } } }`, vars{"s": space})).Moderation
	equal(p.t, "settings", len(settings), 5)
	var words []string
	for _, setting := range settings {
		equal(p.t, "inherited", setting.Inherited, setting.Source.Path != space)
		if setting.Moderated {
			words = append(words, setting.ContentType)
		}
	}
	return strings.Join(append(words, "from", settings[0].Source.Path), " ")
}

func (p person) routeIn(space, author string) string {
	p.t.Helper()
	return root[struct{ ModerationRoute request }](p.t, p.Do(`query($s: ID!, $a: ID) {
		space(id: $s) { moderationRoute(author: $a) { queue assignees { nodes { username } } } } }`, vars{"s": space, "a": author})).ModerationRoute.route()
}

func TestRule13SettingsAreInheritedUntilASpaceHasItsOwn(t *testing.T) {
	f := start(t)
	admin, author, owner := f.as("admin"), f.as("author"), f.as("owner")

	equal(t, "the root", admin.setting("/"), "from /")
	equal(t, "a request in the root, which has a moderator but no setting", author.post("/", "a", "text").ID, "")

	equal(t, "a sub-space", owner.setting("/forum/help"), "DOCUMENT DISCUSSION from /forum")
	f.change(`stopInheriting(input: {space: "/forum/help", copyRules: true})`)
	equal(t, "after it stops inheriting rules", owner.setting("/forum/help"), "DOCUMENT DISCUSSION from /forum")
	waiting := author.post("/forum/help", "b", "text")

	owner.Must(`mutation { setModeration(input: {space: "/forum/help", contentTypes: []}) { revision } }`, nil)
	equal(t, "an empty setting of its own", owner.setting("/forum/help"), "from /forum/help")
	equal(t, "a new request there", author.post("/forum/help", "c", "text").ID, "")
	equal(t, "the one that was waiting", author.look(waiting).Status, pending)

	f.change(`setModeration(input: {space: "/forum", contentTypes: [POLL]})`)
	f.change(`setModeration(input: {space: "/forum/help", inherit: true})`)
	equal(t, "inheriting again", owner.setting("/forum/help"), "POLL from /forum")
	poll := author.got(author.submit(with(discussion("/forum/help", "d", "text"), "contentType", "POLL")))
	equal(t, "the same people moderate every type", poll.route(), "SPACE mod mod2")

	f.override("other", "/forum", "No Access")
	f.override("other", "/forum/help", "Administer")
	equal(t, "a hidden source", f.as("other").setting("/forum/help"), "POLL from ")
	refused(t, author.Do(`{ space(id: "/forum") { moderation { moderated } } }`, nil), fault.Forbidden, "Full control")
}

func TestRule14ASubmissionIsRefusedPublishedOrHeld(t *testing.T) {
	f := start(t)
	f.override("other", "/forum", "Contribute")
	f.override("outsider", "/forum", "View")
	for _, c := range []struct{ who, kind, contentType, want string }{
		{"author", "POST", "DISCUSSION", pending},
		{"author", "POST", "BLOG_POST", "published"},
		{"other", "POST", "DISCUSSION", "FORBIDDEN"},
		{"other", "POST", "BLOG_POST", "FORBIDDEN"},
		{"other", "REPLY", "DISCUSSION", pending},
		{"other", "COMMENT", "DOCUMENT", pending},
		{"other", "COMMENT", "VIDEO", "published"},
		{"outsider", "REPLY", "DISCUSSION", "FORBIDDEN"},
		{"outsider", "COMMENT", "VIDEO", "FORBIDDEN"},
		{"anonymous", "POST", "BLOG_POST", "UNAUTHENTICATED"},
		{"mod", "POST", "DISCUSSION", "published"},
		{"admin", "POST", "DISCUSSION", "published"},
		{"owner", "POST", "DISCUSSION", pending}, // Full control does not bring Moderate.
		{"chief", "POST", "DISCUSSION", pending}, // The root's Moderate stops where inheritance does.
	} {
		id := c.who + "-" + c.kind + "-" + c.contentType
		response := f.as(c.who).submit(vars{"space": "/forum", "kind": c.kind, "contentType": c.contentType, "contentId": id})
		got := string(response.Code())
		if got == "" {
			result := root[payload](t, response)
			if got = result.Request.Status; result.Published {
				got += "published"
			}
		}
		equal(t, id, got, c.want)
	}
	equal(t, "requests", len(f.as("admin").list("", 100, "{ id }")), 5)

	f.override("outsider", "/forum", "No Access")
	refused(t, f.as("outsider").submit(discussion("/forum", "a", "text")), fault.NotFound, "/forum")
}

func TestRule15ARequestGoesToTheFirstQueueWithSomebodyInIt(t *testing.T) {
	f := start(t)
	admin, author := f.as("admin"), f.as("author")
	goesTo := func(contentID, want string) {
		t.Helper()
		equal(t, "the route before "+contentID, admin.routeIn("/forum/help", "author"), want)
		equal(t, contentID, author.post("/forum/help", contentID, "text").route(), want)
	}
	goesTo("inherited moderators, and no ADMIN", "SPACE mod mod2")

	f.Apply(`{version: 1, groups: [{name: juniors, users: [other]}, {name: mods, users: [mod, mod2], groups: [juniors]}]}`)
	goesTo("a nested group", "SPACE mod mod2 other")

	f.dismiss("/forum/help", "other")
	f.change(`updateUser(input: {user: "mod2", disabled: true})`)
	f.change(`setOverride(input: {user: "outsider", space: "/forum", level: "Moderate", startsAt: "2090-01-01T00:00:00Z"})`)
	goesTo("overridden, disabled and not yet begun", "SPACE mod")
	equal(t, "the route for the only moderator's own content", admin.routeIn("/forum/help", "mod"), "ROOT chief")

	f.dismiss("/forum", "mod")
	goesTo("no moderator in the space", "ROOT chief")

	f.dismiss("/", "chief")
	f.change(`setUserRoles(input: {user: "clerk", roles: [ADMIN]})`)
	goesTo("none in the root either", "SYSTEM admin clerk")

	f.appoint("clerk", "/forum")
	goesTo("an ADMIN who was also given Moderate", "SPACE clerk")
	refused(t, author.Do(`{ space(id: "/forum") { moderationRoute { queue } } }`, nil), fault.Forbidden, "Full control")
}

func TestRule16ARequestNeverMovesByItself(t *testing.T) {
	f := start(t)
	author := f.as("author")
	inForum, inNews := author.post("/forum", "a", "text"), author.post("/news", "b", "text")

	f.appoint("other", "/forum")
	f.appoint("other", "/news")
	equal(t, "the new moderator's inbox", f.as("other").inbox(""), "")
	refused(t, f.as("other").approve(inForum), fault.NotFound, "")
	equal(t, "the request in the root's queue", author.look(inNews).route(), "ROOT chief")
	equal(t, "after an edit", author.post("/forum", "a", "edited").route(), "SPACE mod mod2")

	f.dismiss("/forum", "mod", "mod2", "other")
	equal(t, "with every moderator gone", author.look(inForum).route(), "SPACE mod mod2")
	equal(t, "the root moderator's inbox", f.as("chief").inbox(""), "b")
	equal(t, "the administrator's queue", f.as("admin").inbox("assignedToViewer: true"), "")
	equal(t, "the feed", author.feed(), "SUBMITTED a, SUBMITTED b, EDITED a")
}

func TestRule17AnAssigneeDecidesWhileTheyHoldWhatPutThemThere(t *testing.T) {
	f := start(t)
	admin, author, mod, chief, clerk := f.as("admin"), f.as("author"), f.as("mod"), f.as("chief"), f.as("clerk")
	cannot := func(p person, r request, words string) {
		t.Helper()
		seen := p.look(r)
		equal(t, p.name+" sees it, and may decide it", []bool{seen.ID == r.ID, seen.ViewerCanDecide}, []bool{true, false})
		refused(t, p.approve(r), fault.Forbidden, words)
		refused(t, p.reject(r), fault.Forbidden, words)
	}
	can := func(p person, r request) {
		t.Helper()
		equal(t, p.name+" may decide", p.look(r).ViewerCanDecide, true)
		equal(t, p.name+"'s decision", p.got(p.approve(r)).Status, approved)
	}

	first := author.post("/forum", "a", "text")
	f.dismiss("/forum", "mod")
	cannot(mod, first, "no longer hold")
	f.appoint("mod", "/forum")
	can(mod, first)

	inRoot := author.post("/news", "b", "text")
	f.dismiss("/", "chief")
	f.appoint("chief", "/news")
	cannot(chief, inRoot, "no longer hold") // Moderate in the space is not what put them there.
	can(admin, inRoot)

	f.dismiss("/news", "chief")
	f.change(`setUserRoles(input: {user: "clerk", roles: [ADMIN]})`)
	inSystem := author.post("/news", "c", "text")
	f.change(`setUserRoles(input: {user: "clerk", roles: []})`)
	cannot(clerk, inSystem, "no longer hold")

	own := author.post("/forum", "d", "text")
	cannot(f.as("host"), own, "not given to you")
	f.change(`setUserRoles(input: {user: "author", roles: [ADMIN]})`)
	cannot(author, own, "your own")
	cannot(author.actingAs("mod"), own, "your own")
	can(f.as("host").actingAs("mod"), own)
	admin.answers(about(own, `history { nodes { actor { username } delegate { username } } }`),
		`{r:{history:{nodes:[{actor:{username:author},delegate:null},{actor:{username:mod},delegate:{username:host}}]}}}`)
}
