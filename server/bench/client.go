package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"strconv"
	"time"

	"github.com/spacekeeper/spacekeeper/access/fault"
)

// connection is one kept-alive HTTP/1.1 connection. It costs far less than http.Client, which would take
// a large share of the cores from the server, and so lower the floor.
type connection struct {
	socket  net.Conn
	reader  *bufio.Reader
	release func() bool
	request []byte
	answer  bytes.Buffer
}

// dial gives a connection that ends with ctx at the latest. It has been used once, so that no timed request
// pays for opening it, and because the server soon closes one that has said nothing.
func dial(ctx context.Context, address string) (*connection, error) {
	socket, err := new(net.Dialer).DialContext(ctx, "tcp", address)
	if err != nil {
		return nil, err
	}
	release := context.AfterFunc(ctx, func() { socket.Close() })
	c := &connection{socket: socket, reader: bufio.NewReaderSize(socket, 64<<10), release: release}
	if _, err := c.get("/healthz"); err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

func (c *connection) Close() {
	c.release()
	c.socket.Close()
}

// caller is the headers that say who is asking.
type caller string

func bearer(token string) caller { return caller("Authorization: Bearer " + token + "\r\n") }

func (c caller) actingAs(username string) caller { return c + caller("Act-As: "+username+"\r\n") }

// get returns a body that is valid until the next request.
func (c *connection) get(path string) ([]byte, error) {
	c.request = append(append(append(c.request[:0], "GET "...), path...), " HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n"...)
	return c.exchange()
}

// post sends the parts as one JSON body, and returns a body that is valid until the next request.
func (c *connection) post(as caller, parts ...string) ([]byte, error) {
	length := 0
	for _, part := range parts {
		length += len(part)
	}
	request := c.request[:0]
	request = append(request, "POST /graphql HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Type: application/json\r\n"...)
	request = strconv.AppendInt(append(append(request, as...), "Content-Length: "...), int64(length), 10)
	request = append(request, "\r\n\r\n"...)
	for _, part := range parts {
		request = append(request, part...)
	}
	c.request = request
	return c.exchange()
}

func (c *connection) exchange() ([]byte, error) {
	if _, err := c.socket.Write(c.request); err != nil {
		return nil, err
	}
	response, err := http.ReadResponse(c.reader, nil)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	c.answer.Reset()
	if _, err := c.answer.ReadFrom(response.Body); err != nil {
		return nil, err
	}
	if response.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("the server answered %s: %.500s", response.Status, c.answer.Bytes())
	}
	return c.answer.Bytes(), nil
}

// object is a JSON object in a request.
type object map[string]any

// ask runs an operation whose one root field is aliased to result. The time runs from sending to the answer's last byte.
func ask[T any](c *connection, as caller, query string, variables object) (result T, took time.Duration, err error) {
	encoded, err := json.Marshal(object{"query": query, "variables": variables})
	if err != nil {
		return result, 0, err
	}
	request, start := string(encoded), time.Now()
	body, err := c.post(as, request)
	if took = time.Since(start); err == nil {
		result, err = decode[T](body)
	}
	return result, took, err
}

var errLimitExceeded = errors.New("the server met a limit")

func decode[T any](body []byte) (result T, err error) {
	var answer struct {
		Data   struct{ Result *T }
		Errors []struct{ Extensions struct{ Code fault.Code } }
	}
	if err := json.Unmarshal(body, &answer); err != nil {
		return result, err
	}
	if len(answer.Errors) > 0 && answer.Errors[0].Extensions.Code == fault.LimitExceeded {
		return result, fmt.Errorf("%w: %.500s", errLimitExceeded, body)
	}
	if answer.Errors != nil || answer.Data.Result == nil {
		return result, fmt.Errorf("the server answered %.500s", body)
	}
	return *answer.Data.Result, nil
}

// listing is one page of a GraphQL connection.
type listing[T any] struct {
	Nodes      []T
	TotalCount int
	PageInfo   struct {
		HasNextPage bool
		EndCursor   *string
	}
}
