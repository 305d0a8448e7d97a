package server_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/coder/websocket"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/limit"
	"github.com/spacekeeper/spacekeeper/server"
	"github.com/spacekeeper/spacekeeper/server/servertest"
)

const initialise = `{"type": "connection_init"}`

func TestBothTransportsDeliverWhatAnotherServerDid(t *testing.T) {
	s := start(t, nil)
	other := servertest.Start(t, servertest.Options{DatabaseURL: s.DatabaseURL})
	socket, stream := connect(t, s, servertest.AdminToken), listen(t, s.Admin(), liveFeed)
	socket.follow("feed", liveFeed)
	author := other.As(other.TokenFor("author"))
	for _, id := range []string{"first", "second"} {
		submit(author, id, "text")
		event := fmt.Sprintf(`{"data":{"moderationEvents":{"kind":"SUBMITTED","request":{"contentId":%q}}}}`, id)
		socket.want("next", "feed", event)
		stream.want("next", event)
	}

	log := listen(t, s.Admin(), `subscription { auditLog { after } }`)
	other.Admin().Must(createGroup("with-json"), nil)
	log.want("next", "with-json")

	socket.send(`{"type": "complete", "id": "feed"}`)
	check(t, stream.response.Body.Close())
	check(t, log.response.Body.Close())
	awaitMetric(t, s, "spacekeeper_subscriptions 0")
	socket.follow("feed", liveFeed)
}

func TestQueriesAndMutationsOverStreams(t *testing.T) {
	s := start(t, nil)
	socket := connect(t, s, servertest.AdminToken)
	for query, words := range map[string]string{whoAmI: "admin", createGroup("by-socket"): "by-socket", `{ users(after: "?") { totalCount } }`: "BAD_INPUT"} {
		socket.subscribe("1", query)
		socket.want("next", "1", words)
		socket.want("complete", "1", "")
	}
	socket.subscribe("1", `subscription { moderationEvents(after: "?") { kind } }`)
	socket.want("error", "1", "BAD_INPUT")
	stream := listen(t, s.Admin(), whoAmI)
	stream.want("next", "admin")
	stream.want("complete", "")
	want(t, "a bad token", s.As("wrong").With("Accept", "text/event-stream").Do(liveFeed, nil), 401, fault.Unauthenticated, "")
}

func TestSocketIdentity(t *testing.T) {
	s := start(t, nil)
	backend := s.TokenFor("backend")
	for _, c := range []struct {
		header          http.Header
		payload, viewer string
	}{
		{nil, `null`, `"viewer":null`},
		{s.As(backend).With("Act-As", "owner").Header, `{}`, "owner"},
		{nil, `{"authorization": "Bearer ` + backend + `", "act-as": "author", "other": 1}`, "author"},
		{nil, `{"headers": {"Authorization": "Bearer ` + backend + `"}}`, "backend"},
	} {
		socket := dial(t, s, c.header)
		socket.send(`{"type": "connection_init", "payload": ` + c.payload + `}`)
		socket.want("connection_ack", "", "")
		socket.subscribe("1", whoAmI)
		socket.want("next", "1", c.viewer)
	}
	if _, status := tryDial(t, s, s.As("wrong").Header); status != 401 {
		t.Errorf("a bad token in the header: status %d", status)
	}
}

func TestSocketProtocol(t *testing.T) {
	s := start(t, nil)
	follow := `{"type": "subscribe", "id": "1", "payload": {"query": "` + liveFeed + `"}}`
	for _, c := range []struct {
		ready bool
		text  string
		code  websocket.StatusCode
	}{
		{false, `not JSON`, 4400},
		{false, `{"type": "start"}`, 4400},
		{false, follow, 4401},
		{false, `{"type": "connection_init", "payload": {"Authorization": 1}}`, 4400},
		{false, `{"type": "connection_init", "payload": {"Authorization": "Bearer wrong"}}`, 4403},
		{false, `{"type": "connection_init", "payload": {"Act-As": "author"}}`, 4403},
		{false, `{"type": "connection_init", "payload": {"Authorization": "Bearer ` + servertest.AdminToken + `", "Act-As": null}}`, 4403},
		{true, initialise, 4429},
		{true, follow, 4409},
		{true, `{"type": "subscribe", "payload": {}}`, 4400},
	} {
		socket := dial(t, s, nil)
		if c.ready {
			socket = connect(t, s, servertest.AdminToken)
			socket.follow("1", liveFeed)
		}
		socket.send(c.text)
		socket.wantClosed(c.code)
	}
	awaitMetric(t, s, "spacekeeper_subscriptions 0")
}

func TestStreamsEndWithTheirToken(t *testing.T) {
	s := start(t, nil)
	token := s.TokenFor("auditor")
	socket, stream := connect(t, s, token), listen(t, s.As(token), liveFeed)
	socket.follow("1", liveFeed)
	s.Admin().Must(`mutation { updateUser(input: {user: "auditor", disabled: true}) { revision } }`, nil)
	socket.want("error", "1", "UNAUTHENTICATED")
	stream.want("next", "UNAUTHENTICATED")
	stream.want("complete", "")
	socket.subscribe("2", whoAmI)
	socket.want("error", "2", "UNAUTHENTICATED")
}

func TestSubscribersWhoDoNotReadAreDroppedAndHoldNobodyUp(t *testing.T) {
	s := start(t, func(c *server.Config) { c.Limits.WriteTimeout = 2 * time.Second })
	const heavy = `subscription { moderationEvents { request { a: body b: body c: body d: body e: body f: body g: body h: body } } }`
	connect(t, s, servertest.AdminToken).follow("1", heavy)
	listen(t, s.Admin(), heavy)
	prompt, author := listen(t, s.Admin(), liveFeed), s.As(s.TokenFor("author"))
	for n := range 40 { // 32 MB, which is more than the buffers of a connection hold.
		submit(author, fmt.Sprint("post-", n), strings.Repeat("x", limit.Body))
		prompt.want("next", fmt.Sprintf(`"post-%d"`, n))
	}
	awaitMetric(t, s, "spacekeeper_subscriptions 1")
}
