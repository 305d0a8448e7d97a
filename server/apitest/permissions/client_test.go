package permissions_test

import (
	"encoding/json"
	"fmt"
	"regexp"
	"strings"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/server/servertest"
)

// client reads answers as their leaves, so that a test can spell one out on a line.
type client struct {
	servertest.Client
	site *site
}

func (c client) actingAs(username string) client { return client{c.With("Act-As", username), c.site} }

// leaves lists the plain values in some JSON, in order. An empty list shows as [].
func leaves(text string) string {
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	var found []string
	var walk func()
	walk = func() {
		switch token, _ := decoder.Token(); token {
		case nil:
			found = append(found, "null")
		case json.Delim('['), json.Delim('{'):
			if !decoder.More() {
				found = append(found, "[]")
			}
			for decoder.More() {
				if token == json.Delim('{') {
					_, _ = decoder.Token()
				}
				walk()
			}
			_, _ = decoder.Token()
		default:
			found = append(found, fmt.Sprint(token))
		}
	}
	walk()
	return strings.Join(found, " ")
}

// ask gives the leaves of an operation that must succeed.
func (c client) ask(operation string) string {
	c.site.t.Helper()
	return leaves(c.Must(operation, nil))
}

func (c client) expect(operation, want string) {
	c.site.t.Helper()
	same(c.site.t, operation, c.ask(operation), want)
}

func mutation(name, input, selection string) string {
	return fmt.Sprintf("mutation { %s(input: {%s}) { %s } }", name, input, selection)
}

// change runs a mutation that must succeed, and gives the leaves of what is selected from its payload.
func (c client) change(name, input string, selection ...string) string {
	c.site.t.Helper()
	if len(selection) == 0 {
		selection = []string{"__typename"}
	}
	return c.ask(mutation(name, input, strings.Join(selection, " ")))
}

func (c client) expectChange(name, input, selection, want string) {
	c.site.t.Helper()
	c.expect(mutation(name, input, selection), want)
}

var internals = regexp.MustCompile(`SELECT |INSERT |SQLSTATE|pq:|sql:|constraint|goroutine|\.go:\d|%!`)

// fails expects an operation to give the code, with a message that has the cause in it, and to change nothing.
func (c client) fails(operation string, code fault.Code, cause string) {
	t := c.site.t
	t.Helper()
	before := c.site.rows()
	response := c.Do(operation, nil)
	if response.Code() != code || !strings.Contains(response.Errors[0].Message, cause) || internals.MatchString(response.Body) {
		t.Errorf("%.300s\n got: %.500s\nwant: %s, saying %s", operation, response.Body, code, cause)
	}
	if c.site.rows() != before {
		t.Errorf("%.300s changed the database", operation)
	}
}

// refused is fails for a mutation.
func (c client) refused(name, input string, code fault.Code, cause string) {
	c.site.t.Helper()
	c.fails(mutation(name, input, "__typename"), code, cause)
}
