package servertest

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"testing"

	"github.com/spacekeeper/spacekeeper/access/fault"
)

// Variables are those of one operation.
type Variables map[string]any

// Client sends requests to a server with the same headers each time.
type Client struct {
	Header http.Header
	tb     testing.TB
	url    string
}

// NewClient is for a server that Start did not start, such as the built program. An empty token is anonymous.
func NewClient(tb testing.TB, url, token string) Client {
	c := Client{Header: http.Header{"Content-Type": {"application/json"}}, tb: tb, url: url}
	if token != "" {
		c.Header.Set("Authorization", "Bearer "+token)
	}
	return c
}

// As is the holder of a token, or the anonymous visitor if it is empty.
func (s *Server) As(token string) Client { return NewClient(s.tb, s.URL, token) }

// Admin is the user admin.
func (s *Server) Admin() Client { return s.As(AdminToken) }

// Apply applies a community file as admin.
func (s *Server) Apply(document string) {
	s.tb.Helper()
	s.Admin().Must(`mutation($d: String!) { applyCommunity(input: {document: $d}) { revision } }`, Variables{"d": document})
}

// TokenFor makes a token for a user.
func (s *Server) TokenFor(username string) string {
	s.tb.Helper()
	var data struct{ CreateToken struct{ Secret string } }
	text := s.Admin().Must(`mutation($u: ID) { createToken(input: {user: $u, name: "test"}) { secret } }`, Variables{"u": username})
	s.check(json.Unmarshal([]byte(text), &data))
	return data.CreateToken.Secret
}

// With is the same client with a header set or, given no value, removed.
func (c Client) With(name string, values ...string) Client {
	c.Header = c.Header.Clone()
	c.Header[http.CanonicalHeaderKey(name)] = values
	return c
}

// Response is an HTTP response, with its GraphQL parts if it has them.
type Response struct {
	Status int         `json:"-"`
	Header http.Header `json:"-"`
	Body   string      `json:"-"`
	Data   json.RawMessage
	Errors []Error
}

// Error is an item of a response's errors.
type Error struct {
	Message    string
	Path       []any
	Extensions struct {
		Code     fault.Code
		Problems []fault.Problem
	}
}

// Code is that of the first error, or empty.
func (r Response) Code() fault.Code {
	if len(r.Errors) == 0 {
		return ""
	}
	return r.Errors[0].Extensions.Code
}

// Do posts an operation.
func (c Client) Do(query string, variables Variables) Response {
	c.tb.Helper()
	body, err := json.Marshal(map[string]any{"query": query, "variables": variables})
	if err != nil {
		c.tb.Fatal(err)
	}
	return c.Send(http.MethodPost, "/graphql", bytes.NewReader(body))
}

// Must posts an operation that has to succeed, and gives its data as JSON text.
func (c Client) Must(query string, variables Variables) string {
	c.tb.Helper()
	response := c.Do(query, variables)
	if response.Status != http.StatusOK || len(response.Errors) > 0 {
		c.tb.Fatalf("%.200s: status %d: %.1000s", query, response.Status, response.Body)
	}
	return string(response.Data)
}

// Send makes any request, and reads all of the response.
func (c Client) Send(method, path string, body io.Reader) Response {
	c.tb.Helper()
	answer := c.Open(method, path, body)
	defer answer.Body.Close()
	text, err := io.ReadAll(answer.Body)
	if err != nil {
		c.tb.Fatal(err)
	}
	response := Response{Status: answer.StatusCode, Header: answer.Header, Body: string(text)}
	_ = json.Unmarshal(text, &response) // Not every route answers in JSON.
	return response
}

// Open makes any request, and leaves the response to be read. It is cut off when the test ends.
func (c Client) Open(method, path string, body io.Reader) *http.Response {
	c.tb.Helper()
	request, err := http.NewRequestWithContext(c.tb.Context(), method, c.url+path, body)
	if err != nil {
		c.tb.Fatal(err)
	}
	request.Header = c.Header
	answer, err := http.DefaultClient.Do(request)
	if err != nil {
		c.tb.Fatal(err)
	}
	return answer
}
