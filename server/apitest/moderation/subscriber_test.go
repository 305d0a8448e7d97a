package moderation_test

import (
	"bufio"
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/spacekeeper/spacekeeper/server/servertest"
)

// subscription is read over server-sent events.
type subscription struct {
	t        *testing.T
	accepted bool
	body     io.Closer
	lines    *bufio.Reader
}

// subscribe returns once the subscription is open. An empty cursor is now.
func (p person) subscribe(after, fields string) subscription {
	p.t.Helper()
	if after != "" {
		after = `(after: "` + after + `")`
	}
	return p.open(`subscription { moderationEvents`+after+fields+` }`, nil)
}

func (p person) open(query string, variables vars) subscription {
	p.t.Helper()
	body, err := json.Marshal(vars{"query": query, "variables": variables})
	check(p.t, err)
	response := p.With("Accept", "text/event-stream").Open(http.MethodPost, "/graphql", bytes.NewReader(body))
	p.t.Cleanup(func() { _ = response.Body.Close() })
	return subscription{p.t, response.StatusCode == http.StatusOK, response.Body, bufio.NewReader(response.Body)}
}

// next has an empty body at the end of the stream.
func (s subscription) next() (response servertest.Response) {
	s.t.Helper()
	defer time.AfterFunc(patience, func() { _ = s.body.Close() }).Stop()
	for {
		line, err := s.lines.ReadString('\n')
		check(s.t, err)
		if data, found := strings.CutPrefix(line, "data:"); found {
			if response.Body = strings.TrimSpace(data); response.Body != "" {
				check(s.t, json.Unmarshal([]byte(data), &response))
			}
			return response
		}
	}
}

// delivers checks the next events, and gives the last one.
func (s subscription) delivers(want ...string) (got event) {
	s.t.Helper()
	for _, one := range want {
		got = root[event](s.t, s.next())
		equal(s.t, "the next event", got.String(), one)
	}
	return got
}
