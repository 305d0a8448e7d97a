package permissions_test

import (
	"fmt"
	"sync"
	"testing"

	"github.com/99designs/gqlgen/graphql"
	"github.com/99designs/gqlgen/graphql/executor"

	"github.com/spacekeeper/spacekeeper/community"
	"github.com/spacekeeper/spacekeeper/db"
	"github.com/spacekeeper/spacekeeper/resolvers"
)

// In either state u may view /a and not /b. The memberships of one with the grants of the other give the opposite.
func sided(in, out string) string {
	return fmt.Sprintf(`
users: [{username: u}]
groups: [{name: %[1]s, users: [u]}, {name: %[2]s}]
spaces:
  - {path: /a, grants: [{group: %[1]s, level: View}]}
  - {path: /b, grants: [{group: %[2]s, level: View}]}`, in, out)
}

const whichSide = `{
	a: check(user: "u", space: "/a", permission: VIEW, contentType: VIDEO)
	b: check(user: "u", space: "/b", permission: VIEW, contentType: VIDEO)
	viewer { groups { nodes { name } } } }`

func TestRule12AnswersAmongChangesAreEachTrueOfOneState(t *testing.T) {
	t.Parallel()
	first := start(t, sided("left", "right"))
	written := make(chan struct{})
	var readers sync.WaitGroup
	defer readers.Wait()
	defer close(written)
	for name, size := range cacheSizes {
		reader := first.beside(withCache(size)).as("u")
		readers.Go(func() {
			for last := false; !last; {
				select {
				case <-written:
					last = true
				default:
				}
				if got := leaves(reader.Do(whichSide, nil).Body); got != "true false left" && got != "true false right" {
					t.Errorf("%s: %s", name, got)
					return
				}
			}
		})
	}
	for range 15 {
		first.apply(sided("right", "left"))
		first.apply(sided("left", "right"))
	}
}

// Chance seldom puts a change between a request's reading of its user and of its spaces, so this takes the two apart.
func TestRule12AChangeInTheMiddleOfARequestDoesNotSplitItsAnswer(t *testing.T) {
	t.Parallel()
	s := start(t, sided("left", "right"))
	s.as("u")
	database, err := db.Open(t.Context(), db.Config{URL: s.DatabaseURL})
	must(t, err)
	defer database.Close()
	service := community.New(database, community.Config{})
	defer service.Close()
	api := executor.New(resolvers.NewSchema())
	api.Use(resolvers.Extension{})

	call, err := service.Authenticate(t.Context(), community.Credentials{Token: s.tokens["u"]})
	must(t, err)
	s.apply(sided("right", "left"))

	ctx := graphql.StartOperationTrace(resolvers.WithCall(t.Context(), call))
	operation, invalid := api.CreateOperationContext(ctx, &graphql.RawParams{Query: whichSide})
	if invalid != nil {
		t.Fatal(invalid)
	}
	respond, ctx := api.DispatchOperation(ctx, operation)
	same(t, "the answer", leaves(string(respond(ctx).Data)), "true false right")
}
