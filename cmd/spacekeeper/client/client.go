// Package client speaks to a Spacekeeper server through its public GraphQL API.
package client

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"net"
	"net/http"
	"net/url"
	"strings"
	"time"
	"unicode"

	"github.com/spacekeeper/spacekeeper/access/fault"
)

// Client sends requests to one server with one token.
type Client struct {
	endpoint *url.URL
	token    string
	http     *http.Client
}

// New takes the server's address, with or without /graphql. With no token, the caller is anonymous.
func New(address, token string, timeout time.Duration) (*Client, error) {
	endpoint, err := url.Parse(strings.TrimSpace(address))
	if err != nil || endpoint.Host == "" || endpoint.Scheme != "http" && endpoint.Scheme != "https" {
		return nil, fault.New(fault.BadInput, "SPACEKEEPER_URL or --url must be an address such as http://127.0.0.1:8080")
	}
	endpoint.Path = strings.TrimSuffix(strings.TrimRight(endpoint.Path, "/"), "/graphql") + "/graphql"
	if token = strings.TrimSpace(token); strings.ContainsFunc(token, unicode.IsControl) {
		return nil, fault.New(fault.Unauthenticated, "the token contains a line break or control character; check SPACEKEEPER_TOKEN")
	}
	// A redirect would drop the request's body, or hand it to somebody else.
	stay := func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return &Client{endpoint: endpoint, token: token, http: &http.Client{Timeout: timeout, CheckRedirect: stay}}, nil
}

// variables are those of one operation, which the schema types.
type variables map[string]any

type response struct {
	Data   json.RawMessage
	Errors []struct {
		Message    string
		Extensions struct {
			Code     fault.Code
			Problems []Problem
		}
	}
}

// errNoAnswer is the cause of an error after which it is unknown whether the server acted.
var errNoAnswer = errors.New("no answer")

// do runs an operation, and fills data with what came. Any error in the response fails it whole.
func (c *Client) do(ctx context.Context, query string, vars variables, data any) error {
	var body bytes.Buffer
	encoder := json.NewEncoder(&body)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(map[string]any{"query": query, "variables": vars}); err != nil {
		return err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, c.endpoint.String(), &body)
	if err != nil {
		return err
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("Accept", "application/graphql-response+json, application/json")
	if body.Len() > 1<<20 {
		request.Header.Set("Expect", "100-continue") // So that a refusal arrives as such, and not as a broken pipe.
	}
	if c.token != "" {
		request.Header.Set("Authorization", "Bearer "+c.token)
	}
	answer, err := c.http.Do(request)
	if err != nil {
		return c.unreachable(err)
	}
	defer answer.Body.Close()
	var result response
	err = json.NewDecoder(answer.Body).Decode(&result)
	switch {
	case err == nil && len(result.Errors) > 0:
		_ = json.Unmarshal(result.Data, data) // There may be none.
		first := result.Errors[0]
		return c.withCure(&Error{Code: cmp.Or(first.Extensions.Code, fault.Internal), Message: first.Message, Problems: first.Extensions.Problems})
	case err != nil || answer.StatusCode != http.StatusOK || json.Unmarshal(result.Data, data) != nil:
		return c.unexpected(answer)
	}
	return nil
}

func (c *Client) withCure(failure *Error) error {
	switch {
	case failure.Code != fault.Unauthenticated:
	case c.token == "":
		failure.Message += " (set SPACEKEEPER_TOKEN)"
	default:
		failure.Message += " (check SPACEKEEPER_TOKEN)"
	}
	return failure
}

func (c *Client) unreachable(err error) error {
	if request, ok := errors.AsType[*url.Error](err); ok {
		err = request.Err
	}
	if network, ok := errors.AsType[*net.OpError](err); ok && network.Op == "dial" {
		return fault.New(fault.Unavailable, "cannot reach the server at %s: %v (is it running, and is SPACEKEEPER_URL right?)", c.endpoint.Redacted(), network.Err)
	}
	return &fault.Error{Code: fault.Unavailable, Message: "no answer from the server at " + c.endpoint.Redacted() + ": " + err.Error(), Cause: errNoAnswer}
}

// unexpected explains an answer that is not GraphQL, as a proxy or the wrong server gives.
func (c *Client) unexpected(answer *http.Response) error {
	said := c.endpoint.Redacted() + " answered " + answer.Status
	switch status := answer.StatusCode; {
	case status == http.StatusUnauthorized:
		return c.withCure(&Error{Code: fault.Unauthenticated, Message: said})
	case status == http.StatusRequestEntityTooLarge:
		return fault.New(fault.LimitExceeded, "%s: the file is too large for the server, or for a proxy before it", said)
	case status/100 == 3:
		return fault.New(fault.Unavailable, "%s; set SPACEKEEPER_URL to where it leads, %s", said, answer.Header.Get("Location"))
	case status/100 == 4:
		return fault.New(fault.Unavailable, "%s (is SPACEKEEPER_URL right?)", said)
	}
	return &fault.Error{Code: fault.Unavailable, Message: said + ", but not with a whole GraphQL response", Cause: errNoAnswer}
}

// page is one page of a connection.
type page[T any] struct {
	Nodes      []T
	TotalCount int64
	PageInfo   struct {
		HasNextPage bool
		EndCursor   *string
	}
}

const pageInfo = "pageInfo { hasNextPage endCursor }"

// optional leaves an empty argument out.
func optional(text string) *string {
	if text == "" {
		return nil
	}
	return &text
}

func hidden(kind, name string) error {
	return fault.New(fault.NotFound, "there is no %s %s, or it is hidden from you", kind, fault.Quote(name))
}
