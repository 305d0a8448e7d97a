// Package answers_test holds the API to what it tells administrators: why, who, what if and what changed.
package answers_test

import (
	"encoding/json"
	"maps"
	"reflect"
	"testing"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/db/dbtest"
	"github.com/spacekeeper/spacekeeper/server/servertest"
)

func TestMain(m *testing.M) { dbtest.Main(m) }

type vars = servertest.Variables

// start gives a server that holds a community file.
func start(t *testing.T, document string) *servertest.Server {
	t.Helper()
	s := servertest.Start(t, servertest.Options{})
	s.Apply(document)
	return s
}

func as(s *servertest.Server, username string) servertest.Client {
	if username == "anonymous" {
		return s.As("")
	}
	return s.Admin().With("Act-As", username)
}

func decode[T any](t *testing.T, data []byte) (value T) {
	t.Helper()
	if err := json.Unmarshal(data, &value); err != nil {
		t.Fatalf("%v in %.500s", err, data)
	}
	return value
}

// ask runs an operation that has to succeed, and gives the field called it, from within any others of that name.
func ask[T any](t *testing.T, c servertest.Client, query string, variables vars) T {
	t.Helper()
	return it[T](t, []byte(c.Must(query, variables)))
}

func it[T any](t *testing.T, data []byte) T {
	t.Helper()
	for {
		var outer struct{ It json.RawMessage }
		if json.Unmarshal(data, &outer) != nil || outer.It == nil {
			return decode[T](t, data)
		}
		data = outer.It
	}
}

type connection[T any] struct {
	Nodes             []T
	TotalCount        int
	IncludesAnonymous bool
	ResumeCursor      string
	PageInfo          struct {
		HasNextPage bool
		EndCursor   string
	}
}

const paging = ` totalCount pageInfo { hasNextPage endCursor } `

// allPages reads a list whose query takes $first and $after. Every page must be full and have the true count.
func allPages[T any](t *testing.T, c servertest.Client, query string, variables vars, size int) (all connection[T]) {
	t.Helper()
	variables = with(variables, vars{"first": size})
	for first := true; first || all.PageInfo.HasNextPage; first = false {
		page := ask[connection[T]](t, c, query, variables)
		wanted := min(size, page.TotalCount-len(all.Nodes))
		if len(page.Nodes) != wanted || !first && (wanted == 0 || page.TotalCount != all.TotalCount || page.IncludesAnonymous != all.IncludesAnonymous) {
			t.Fatalf("%s with %v: the page %+v does not follow %+v", query, variables, page, all)
		}
		page.Nodes = append(all.Nodes, page.Nodes...)
		all, variables["after"] = page, page.PageInfo.EndCursor
	}
	equal(t, "the count of "+query, all.TotalCount, len(all.Nodes))
	return all
}

func with(variables, more vars) vars {
	joined := vars{}
	maps.Copy(joined, variables)
	maps.Copy(joined, more)
	return joined
}

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("%s:\n got %+v\nwant %+v", what, got, want)
	}
}

// same is equal for lists, of which a nil one is an empty one.
func same[T any](t *testing.T, what string, got, want []T) {
	t.Helper()
	if len(got)+len(want) > 0 {
		equal(t, what, got, want)
	}
}

func refused(t *testing.T, response servertest.Response, code fault.Code) {
	t.Helper()
	if response.Code() != code {
		t.Fatalf("want %s, got %.500s", code, response.Body)
	}
}

func each[From, To any](items []From, convert func(From) To) (converted []To) {
	for _, item := range items {
		converted = append(converted, convert(item))
	}
	return converted
}

func only[T any](items []T, keep func(T) bool) (kept []T) {
	for _, item := range items {
		if keep(item) {
			kept = append(kept, item)
		}
	}
	return kept
}
