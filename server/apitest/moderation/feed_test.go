package moderation_test

import (
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/limit"
	"github.com/spacekeeper/spacekeeper/server/servertest"
)

func TestTheFeedIsResumedFromAnyCursor(t *testing.T) {
	f := start(t)
	author, mod, host := f.as("author"), f.as("mod"), f.as("host")
	empty := host.events("", 2).ResumeCursor
	author.post("/forum", "a", "one")
	mod.got(mod.approve(author.post("/forum", "a", "two")))

	first := host.events(empty, 2)
	rest := host.events(first.ResumeCursor, 2)
	equal(t, "the pages", []any{told(first.Nodes), told(rest.Nodes), first.TotalCount, rest.TotalCount}, []any{"SUBMITTED a, EDITED a", "APPROVED a", 3, 3})
	equal(t, "an event is as things were, its request as they are", []any{first.Nodes[0].Status, first.Nodes[0].Version, first.Nodes[0].Request.Body}, []any{pending, 1, "two"})
	equal(t, "after an event's own cursor", told(host.events(first.Nodes[0].Cursor, 5).Nodes), "EDITED a, APPROVED a")
	equal(t, "an empty page keeps the place", host.events(rest.ResumeCursor, 2).ResumeCursor, rest.ResumeCursor)
}

func TestAnEventThatCommitsLateIsNotSkipped(t *testing.T) {
	f := start(t)
	slow, quick, host := f.as("author"), f.second().as("other"), f.as("host")
	live := host.subscribe("", eventFields)

	release := f.stallCommitsBy("author")
	late := begin(func() servertest.Response { return slow.submit(discussion("/forum", "late", "text")) })
	f.awaitBlocked(1, nil)
	early := begin(func() servertest.Response { return quick.submit(discussion("/news", "early", "text")) })
	f.awaitBlocked(2, early.answered)
	meanwhile := host.events("", 10)
	release()
	slow.got(<-late)
	quick.got(<-early)

	equal(t, "what a reader got in all", told(append(meanwhile.Nodes, host.events(meanwhile.ResumeCursor, 10).Nodes...)), "SUBMITTED late, SUBMITTED early")
	live.delivers("SUBMITTED late", "SUBMITTED early")
}

func TestASubscriberGetsEveryEventOfTwoBusyServersInOrder(t *testing.T) {
	f := start(t)
	second, host := f.second(), f.as("host")
	live := host.subscribe("", eventFields)
	var writers sync.WaitGroup
	for w := range 4 {
		at := []forum{f, second}[w%2]
		author, mod := at.as("author"), at.as("mod")
		writers.Go(func() {
			for n := range 5 {
				mod.got(mod.approve(author.post("/forum", fmt.Sprint(w, "-", n), "text")))
			}
		})
	}
	writers.Wait()
	all := each(host.events("", 100).Nodes, event.String)
	equal(t, "events", len(all), 40)
	cursor := live.delivers(all[:15]...).Cursor

	// The subscriber moves to the other server, catches up, and is then live again.
	resumed, fromNow := second.as("host").subscribe(cursor, eventFields), second.as("host").subscribe("", eventFields)
	resumed.delivers(all[15:]...)
	f.as("author").post("/forum", "last", "text")
	resumed.delivers("SUBMITTED last")
	fromNow.delivers("SUBMITTED last")
}

func TestASubscriptionSurvivesALostDatabase(t *testing.T) {
	f := start(t)
	author, host := f.as("author"), f.as("host")
	live := host.subscribe("", `{ kind request { contentId versions { nodes { body } } } }`)
	author.post("/forum", "before", "text")
	live.delivers("SUBMITTED before")

	restore := f.cutOff()
	refused(t, author.submit(discussion("/forum", "during", "text")), fault.Unavailable, "")
	restore()
	author.post("/forum", "after", "text")
	live.delivers("SUBMITTED after")
}

func TestAnEventWhoseConnectionIsLostHalfwayIsDeliveredWhole(t *testing.T) {
	f := start(t)
	author, host := f.as("author"), f.as("host")
	beginning := host.events("", 1).ResumeCursor
	author.post("/forum", "a", "text")
	author.post("/forum", "b", "text")

	release := f.hold(`LOCK request_versions`) // The event is found, but not its request.
	live := host.subscribe(beginning, eventFields)
	f.awaitBlocked(1, nil)
	f.exec(`SELECT pg_terminate_backend(pid, 10000) ` + waitingForALock)
	release()
	live.delivers("SUBMITTED a", "SUBMITTED b")
}

func TestAnEventThatCannotBeDeliveredEndsTheStream(t *testing.T) {
	f := start(t)
	broken := f.as("host").subscribe("", `{ request { versions(first: 1001) { totalCount } } }`)
	partly := f.as("author").subscribe("", `{ kind request { space { moderation { moderated } } } }`)
	f.as("author").post("/forum", "a", "one")
	f.as("author").post("/forum", "a", "two")
	refused(t, broken.next(), fault.LimitExceeded, "1001")
	equal(t, "what follows the error", broken.next().Body, "")
	for _, kind := range []string{"SUBMITTED", "EDITED"} {
		got := partly.next()
		refused(t, got, fault.Forbidden, "Full control")
		equal(t, "an event with one field refused is delivered", strings.Contains(string(got.Data), kind), true)
	}
}

func TestAnEventArrivesWithoutItsNotification(t *testing.T) {
	f := start(t)
	f.exec(`CREATE OR REPLACE FUNCTION reserve_events(wanted integer) RETURNS bigint LANGUAGE sql AS 'SELECT clock_micros()'`)
	live := f.as("host").subscribe("", eventFields)
	for _, contentID := range []string{"a", "b"} {
		f.as("author").post("/forum", contentID, "text")
		live.delivers("SUBMITTED " + contentID)
	}
}

func TestASubscriberGetsWhatTheyMaySeeAtDelivery(t *testing.T) {
	f := start(t)
	author, owner, host := f.as("author"), f.as("owner"), f.as("host")
	beginning := host.events("", 1).ResumeCursor
	owners, hosts, mods := owner.subscribe("", eventFields), host.subscribe("", eventFields), f.as("mod").subscribe("", eventFields)

	r := author.post("/forum", "seen", "text")
	for _, s := range []subscription{owners, hosts, mods} {
		s.delivers("SUBMITTED seen")
	}
	f.dismiss("/forum", "mod")
	owner.got(owner.reroute(r))
	owners.delivers("REROUTED seen")
	hosts.delivers("REROUTED seen")

	f.dismiss("/forum", "owner")
	f.change(`setUserRoles(input: {user: "host", roles: []})`)
	author.post("/forum", "seen", "edited out of their sight")
	for name, s := range map[string]subscription{"owner": owners, "host": hosts, "mod": mods} {
		f.as(name).post("/forum", name, "their own, which marks the end")
		s.delivers("SUBMITTED " + name)
		f.as(name).subscribe(beginning, eventFields).delivers("SUBMITTED " + name)
	}
}

func TestASubscriptionEndsWithItsCredentials(t *testing.T) {
	f := start(t)
	type created struct {
		Secret string
		Token  struct{ ID string }
	}
	create := func(expiresAt time.Time) servertest.Response {
		return f.Admin().Do(`mutation($t: Time) { createToken(input: {user: "host", name: "feed", expiresAt: $t}) { secret token { id } } }`, vars{"t": expiresAt})
	}
	holder := func(token created) person { return person{f.As(token.Secret), t, "host"} }
	var quiet subscription
	for life := time.Second; !quiet.accepted && life < patience; life *= 2 { // A busy machine needs a longer one.
		if response := create(time.Now().Add(life)); response.Code() == "" {
			quiet = holder(root[created](t, response)).subscribe("", eventFields)
		}
	}
	equal(t, "a subscription with a token about to expire is accepted", quiet.accepted, true)
	revoked := root[created](t, create(time.Now().Add(time.Hour)))
	ended := map[subscription]fault.Code{
		holder(revoked).subscribe("", eventFields):               fault.Unauthenticated,
		f.as("mod").subscribe("", eventFields):                   fault.Unauthenticated,
		f.as("host").actingAs("mod2").subscribe("", eventFields): fault.Forbidden,
	}
	ends := func(s subscription, code fault.Code) {
		t.Helper()
		refused(t, s.next(), code, "")
		equal(t, "what follows the error", s.next().Body, "")
	}
	ends(quiet, fault.Unauthenticated)

	f.Admin().Must(`mutation($id: ID!) { revokeToken(input: {id: $id}) { __typename } }`, vars{"id": revoked.Token.ID})
	f.change(`deleteUser(input: {user: "mod"})`)
	f.change(`setUserRoles(input: {user: "host", roles: [INSPECTOR]})`)
	f.as("author").post("/forum", "too late for them", "text")
	for s, code := range ended {
		ends(s, code)
	}
}

func TestSlowSubscribersHoldNoConnectionAndLoseNothing(t *testing.T) {
	f := start(t)
	author := f.as("author")
	heavy := `{ kind request { contentId`
	for n := range 10 {
		heavy += fmt.Sprintf(" copy%d: body", n)
	}
	slow := f.as("host").subscribe("", heavy+` } }`)
	prompt := f.as("host").subscribe("", `{ kind request { contentId } }`)
	var all []string
	for n := range 16 { // 16 MB, which is more than the buffers of a connection hold.
		author.post("/forum", fmt.Sprint(n), strings.Repeat("x", limit.Body))
		all = append(all, prompt.delivers(fmt.Sprint("SUBMITTED ", n)).String())
	}
	// This waits for every transaction that has read the feed, and so for ever if a blocked subscriber has one open.
	f.exec(fmt.Sprintf(`SET lock_timeout = %d; BEGIN; LOCK request_events; COMMIT`, patience.Milliseconds()))
	slow.delivers(all...)
}
