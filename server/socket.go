package server

import (
	"context"
	"encoding/json"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/coder/websocket"

	"github.com/spacekeeper/spacekeeper/access/fault"
)

const (
	socketProtocol = "graphql-transport-ws"
	initTimeout    = 10 * time.Second
)

// The protocol's reasons to close a socket.
const (
	closeBadMessage    websocket.StatusCode = 4400
	closeNotReady      websocket.StatusCode = 4401
	closeForbidden     websocket.StatusCode = 4403
	closeWrongProtocol websocket.StatusCode = 4406
	closeInitTimeout   websocket.StatusCode = 4408
	closeDuplicateID   websocket.StatusCode = 4409
	closeSecondInit    websocket.StatusCode = 4429
)

type message struct {
	ID      string          `json:"id,omitempty"`
	Type    string          `json:"type"`
	Payload json.RawMessage `json:"payload,omitempty"`
}

// socket speaks the protocol of graphql-ws. gqlgen's own transport has no deadline on writes, takes an id twice,
// and decodes a message before any limit can be applied.
type socket struct {
	*client
	conn *websocket.Conn
	// ready is whether connection_init has been accepted.
	ready     bool
	initTimer *time.Timer

	mu      sync.Mutex
	active  map[string]*task
	running int
	// idle is signalled when an operation ends.
	idle sync.Cond
}

func (c *client) serveSocket(w http.ResponseWriter) {
	c.sockets.Add(1)
	defer c.sockets.Done()
	if !c.mayOpenSocket(c.request) {
		c.refuse(w, plainJSON, fault.New(fault.Forbidden, "pages of this origin may not call the API; see --allowed-origins"))
		return
	}
	if len(c.authorization) > 0 { // A bad header is 401 here as anywhere.
		if _, err := c.authenticate(c.request.Context()); err != nil {
			c.refuse(w, plainJSON, err)
			return
		}
	}
	conn, err := websocket.Accept(w, c.request, &websocket.AcceptOptions{
		Subprotocols:       []string{socketProtocol},
		InsecureSkipVerify: true, // The origin was checked above.
	})
	if err != nil {
		return // Accept has answered.
	}
	defer func() { _ = conn.CloseNow() }()
	s := &socket{client: c, conn: conn, active: map[string]*task{}}
	s.idle.L = &s.mu
	if conn.Subprotocol() != socketProtocol {
		s.close(closeWrongProtocol, "use the subprotocol "+socketProtocol)
		return
	}
	conn.SetReadLimit(int64(c.config.Limits.BodyBytes))
	s.serve(c.request.Context())
}

func (s *socket) serve(ctx context.Context) {
	ctx, cancel := context.WithCancel(ctx)
	defer s.awaitIdle()
	defer cancel()
	s.initTimer = time.AfterFunc(initTimeout, func() { s.close(closeInitTimeout, "connection_init did not arrive in time") })
	defer s.initTimer.Stop()
	defer context.AfterFunc(s.stopping, func() {
		s.awaitIdle()
		s.close(websocket.StatusGoingAway, "the server is stopping")
	})()
	go func() {
		defer cancel()
		beat(ctx, func() error {
			ctx, cancel := context.WithTimeout(ctx, s.config.Limits.WriteTimeout)
			defer cancel()
			return s.conn.Ping(ctx)
		})
	}()

	for {
		_, text, err := s.conn.Read(ctx)
		if err != nil {
			return
		}
		var m message
		if json.Unmarshal(text, &m) != nil {
			s.close(closeBadMessage, "a message must be a JSON object with a type")
			return
		}
		if code, reason := s.handle(ctx, m); code != 0 {
			s.close(code, reason)
			return
		}
	}
}

// handle gives a code if the message is a reason to close the socket.
func (s *socket) handle(ctx context.Context, m message) (websocket.StatusCode, string) {
	switch m.Type {
	case "connection_init":
		return s.initialise(ctx, m.Payload)
	case "subscribe":
		return s.start(ctx, m)
	case "complete":
		s.cancel(m.ID)
	case "ping":
		_ = s.send(ctx, message{Type: "pong", Payload: m.Payload})
	case "pong":
	default:
		return closeBadMessage, "unknown message type"
	}
	return 0, ""
}

// initialise takes the credentials that a browser cannot put in headers. They replace any that were there.
func (s *socket) initialise(ctx context.Context, payload json.RawMessage) (websocket.StatusCode, string) {
	if s.ready {
		return closeSecondInit, "connection_init was sent twice"
	}
	s.initTimer.Stop()
	var given struct {
		credentialFields
		// Several clients nest them.
		Headers credentialFields `json:"headers"`
	}
	if payload != nil && json.Unmarshal(payload, &given) != nil {
		return closeBadMessage, "the payload of connection_init must be an object, with Authorization and Act-As as strings"
	}
	for _, fields := range []credentialFields{given.Headers, given.credentialFields} {
		if fields.Authorization != nil {
			s.authorization = []string{*fields.Authorization}
		}
		if fields.ActAs != nil {
			// Null, as from an unset variable, names nobody and is refused like the empty text.
			s.actAs = []string{""}
			_ = json.Unmarshal(fields.ActAs, &s.actAs[0])
		}
	}
	if _, err := s.authenticate(ctx); err != nil {
		shown, code := s.failure(err).errors[0], closeForbidden
		if statusOf(err) >= http.StatusTooManyRequests {
			code = websocket.StatusTryAgainLater
		}
		return code, string(fault.CodeOf(err)) + ": " + shown.Message
	}
	s.ready = true
	_ = s.send(ctx, message{Type: "connection_ack"})
	return 0, ""
}

type credentialFields struct {
	Authorization *string         `json:"Authorization"`
	ActAs         json.RawMessage `json:"Act-As"`
}

// send closes the socket if it fails, as it does when the client is too slow to take the message.
func (s *socket) send(ctx context.Context, m message) error {
	text, err := json.Marshal(m)
	if err == nil {
		// The library closes the whole socket when a write's context ends, which one operation's end must not do.
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), s.config.Limits.WriteTimeout)
		defer cancel()
		err = s.conn.Write(ctx, websocket.MessageText, text)
	}
	if err != nil {
		_ = s.conn.CloseNow()
	}
	return err
}

func (s *socket) close(code websocket.StatusCode, reason string) {
	const most = 123 // What a close frame holds.
	_ = s.conn.Close(code, strings.ToValidUTF8(reason[:min(len(reason), most)], ""))
}
