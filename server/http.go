package server

import (
	"io"
	"mime"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/spacekeeper/spacekeeper/access/fault"
)

// mediaType is a form that an answer can take.
type mediaType string

const (
	plainJSON   mediaType = "application/json"
	graphQLJSON mediaType = "application/graphql-response+json"
	eventStream mediaType = "text/event-stream"
)

// Header values that every answer shares, so that none is allocated for it.
var (
	contentTypes = map[mediaType][]string{
		plainJSON:   {string(plainJSON) + "; charset=utf-8"},
		graphQLJSON: {string(graphQLJSON) + "; charset=utf-8"},
		eventStream: {string(eventStream) + "; charset=utf-8"},
	}
	noStore = []string{"no-store"}
	noSniff = []string{"nosniff"}
)

// serveGraphQL follows the GraphQL over HTTP specification.
func (s *Server) serveGraphQL(w http.ResponseWriter, r *http.Request) {
	c := s.newClient(w, r)
	if strings.EqualFold(r.Header.Get("Upgrade"), "websocket") {
		c.serveSocket(w)
		return
	}
	accepted := negotiate(r.Header["Accept"])
	call, request, err := c.receive(w)
	if err != nil {
		c.refuse(w, accepted.json, err)
		return
	}
	o, err := c.prepare(call, request)
	switch {
	case err != nil:
	case o.kind() == ast.Mutation && r.Method == http.MethodGet:
		w.Header().Set("Allow", http.MethodPost)
		c.refuse(w, accepted.json, refused(http.StatusMethodNotAllowed, fault.BadInput, "send a mutation by POST"))
		return
	case accepted.onlyEvents || accepted.events && o.kind() == ast.Subscription:
		c.serveEvents(w, o)
		return
	case o.kind() == ast.Subscription:
		err = fault.New(fault.BadInput, "a subscription needs a WebSocket, or the header Accept: text/event-stream")
	default:
		c.reply(w, accepted.json, o.run(r.Context()))
		return
	}
	if accepted.onlyEvents {
		c.sendOneEvent(w, c.failure(err))
	} else {
		c.reply(w, accepted.json, c.failure(err))
	}
}

// reply answers a well-formed request. Clients of the older media type expect 200 even if it could not run.
func (c *client) reply(w http.ResponseWriter, as mediaType, a answer) {
	status := http.StatusOK
	if a.data == nil {
		switch code := a.errors[0].Extensions["code"]; {
		case code == fault.Unavailable:
			status = http.StatusServiceUnavailable
		case code == fault.Internal:
			status = http.StatusInternalServerError
		case as == graphQLJSON:
			status = http.StatusBadRequest
		}
	}
	c.write(w, as, status, a)
}

// refuse answers a request that is malformed, or whose sender is not let in.
func (c *client) refuse(w http.ResponseWriter, as mediaType, err error) {
	status, control := statusOf(err), http.NewResponseController(w)
	unread := c.request.ContentLength > int64(c.config.Limits.BodyBytes) || c.request.ContentLength < 0
	if unread {
		_ = control.EnableFullDuplex()
		w.Header().Set("Connection", "close")
	}
	c.write(w, as, status, c.failure(err))
	if unread && c.request.Header.Get("Expect") == "" {
		// Many clients read nothing until they have sent everything, and would see only a broken pipe.
		_ = control.Flush()
		_ = control.SetReadDeadline(time.Now().Add(2 * time.Second))
		_, _ = io.Copy(io.Discard, c.request.Body)
	}
}

func (c *client) write(w http.ResponseWriter, as mediaType, status int, a answer) {
	body := a.json()
	header := describe(w, as)
	header["Content-Length"] = []string{strconv.Itoa(len(body))}
	switch status {
	case http.StatusUnauthorized:
		header.Set("WWW-Authenticate", "Bearer")
	case http.StatusTooManyRequests, http.StatusServiceUnavailable:
		header.Set("Retry-After", "1")
	}
	c.limitWriting(w)
	w.WriteHeader(status)
	_, _ = w.Write(body) //nolint:gosec // JSON, and marked as such.
}

func describe(w http.ResponseWriter, as mediaType) http.Header {
	header := w.Header()
	header["Content-Type"] = contentTypes[as]
	header["Cache-Control"] = noStore // A kept answer could outlive a revocation.
	header["X-Content-Type-Options"] = noSniff
	return header
}

// acceptance is what a client's Accept header asks for.
type acceptance struct {
	json               mediaType
	events, onlyEvents bool
}

// negotiate falls back on plain JSON, which the specification allows in place of 406.
func negotiate(values []string) acceptance {
	var plain, graphQL, events float64
	for _, value := range values {
		for item := range strings.SplitSeq(value, ",") {
			name, _, hasParameters := strings.Cut(item, ";")
			quality := 1.0
			if hasParameters {
				if _, parameters, _ := mime.ParseMediaType(item); parameters["q"] != "" {
					quality, _ = strconv.ParseFloat(parameters["q"], 64)
				}
			}
			switch mediaType(strings.ToLower(strings.TrimSpace(name))) {
			case plainJSON, "application/*", "*/*":
				plain = max(plain, quality)
			case graphQLJSON:
				graphQL = quality
			case eventStream:
				events = quality
			}
		}
	}
	accepted := acceptance{json: plainJSON, events: events > 0, onlyEvents: events > max(plain, graphQL)}
	if graphQL > 0 && graphQL >= plain {
		accepted.json = graphQLJSON
	}
	return accepted
}
