package server_test

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/coder/websocket"

	"github.com/spacekeeper/spacekeeper/server/servertest"
)

// socket is a client of the graphql-ws protocol that shows every message.
type socket struct {
	t    *testing.T
	conn *websocket.Conn
}

func tryDial(t *testing.T, s *servertest.Server, header http.Header) (socket, int) {
	t.Helper()
	//nolint:bodyclose // The library closes it.
	conn, response, err := websocket.Dial(t.Context(), s.URL+"/graphql", &websocket.DialOptions{HTTPHeader: header, Subprotocols: []string{"graphql-transport-ws"}})
	if response == nil {
		t.Fatal(err)
	}
	if err == nil {
		conn.SetReadLimit(-1)
		t.Cleanup(func() { _ = conn.CloseNow() })
	}
	return socket{t, conn}, response.StatusCode
}

func dial(t *testing.T, s *servertest.Server, header http.Header) socket {
	t.Helper()
	opened, status := tryDial(t, s, header)
	if status != http.StatusSwitchingProtocols {
		t.Fatalf("the WebSocket was refused with %d", status)
	}
	return opened
}

func connect(t *testing.T, s *servertest.Server, token string) socket {
	t.Helper()
	opened := dial(t, s, nil)
	opened.send(fmt.Sprintf(`{"type": "connection_init", "payload": {"Authorization": "Bearer %s"}}`, token))
	opened.want("connection_ack", "", "")
	return opened
}

func (s socket) send(text string) {
	s.t.Helper()
	check(s.t, s.conn.Write(s.t.Context(), websocket.MessageText, []byte(text)))
}

func (s socket) subscribe(id, query string) {
	s.t.Helper()
	s.send(fmt.Sprintf(`{"type": "subscribe", "id": %q, "payload": {"query": %q}}`, id, query))
}

// follow returns once the subscription is open.
func (s socket) follow(id, query string) {
	s.t.Helper()
	s.subscribe(id, query)
	s.send(`{"type": "ping"}`)
	s.want("pong", "", "")
}

func (s socket) read() ([]byte, error) {
	ctx, cancel := context.WithTimeout(s.t.Context(), patience)
	defer cancel()
	_, text, err := s.conn.Read(ctx)
	return text, err
}

func (s socket) want(kind, id, words string) {
	s.t.Helper()
	text, err := s.read()
	var got struct{ Type, ID string }
	if err != nil || json.Unmarshal(text, &got) != nil || got.Type != kind || got.ID != id || !strings.Contains(string(text), words) {
		s.t.Fatalf("got %.500s, %v; want %s for %q with %q", text, err, kind, id, words)
	}
}

func (s socket) wantClosed(code websocket.StatusCode) {
	s.t.Helper()
	if text, err := s.read(); websocket.CloseStatus(err) != code {
		s.t.Errorf("got %s, %v; want the socket closed with %d", text, err, code)
	}
}

// stream is a client of the graphql-sse protocol.
type stream struct {
	t        *testing.T
	response *http.Response
	lines    *bufio.Reader
}

// listen returns once a subscription is open.
func listen(t *testing.T, as servertest.Client, query string) stream {
	t.Helper()
	//nolint:bodyclose // It ends with the test.
	response := as.With("Accept", "text/event-stream").Open(http.MethodPost, "/graphql", strings.NewReader(fmt.Sprintf(`{"query": %q}`, query)))
	if response.StatusCode != http.StatusOK || !strings.HasPrefix(response.Header.Get("Content-Type"), "text/event-stream") {
		t.Fatalf("got %s, %v", response.Status, response.Header)
	}
	return stream{t, response, bufio.NewReader(response.Body)}
}

func (s stream) want(event, words string) {
	s.t.Helper()
	defer time.AfterFunc(patience, func() { _ = s.response.Body.Close() }).Stop()
	fields := map[string]string{}
	for line := ""; line != "\n" || fields["event"] == ""; {
		var err error
		line, err = s.lines.ReadString('\n')
		check(s.t, err)
		name, value, _ := strings.Cut(line, ":")
		fields[name] += strings.TrimSpace(value)
	}
	data, has := fields["data"]
	if fields["event"] != event || !has || !strings.Contains(data, words) || event == "next" && !json.Valid([]byte(data)) {
		s.t.Fatalf("got %.500s; want %s with %q", fields, event, words)
	}
}
