package main

import (
	"context"
	"math/rand/v2"
	"runtime"
	"slices"
	"time"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/server/bench/workload"
)

const pageSize = 100

// named is a user or a space.
type named struct{ Name string }

// questions draws the same ones whichever rows are run. A page is 100 spaces in the order of Query.spaces.
func (s *site) questions(ctx context.Context, count int) (q workload.Questions, err error) {
	const query = `query($after: String) { result: spaces(first: 1000, after: $after) { edges { cursor node { name: path } } pageInfo { hasNextPage } } }`
	type edge struct {
		Cursor *string
		Node   named
	}
	var order []int
	s.cursorBefore = map[int]*string{}
	err = s.connected(ctx, func(c *connection) error {
		for after, more := (*string)(nil), true; more; {
			page, _, err := ask[struct {
				Edges    []edge
				PageInfo struct{ HasNextPage bool }
			}](c, s.reader, query, object{"after": after})
			if err != nil {
				return err
			}
			for _, edge := range page.Edges {
				space := s.spaceAt[edge.Node.Name]
				order, s.cursorBefore[space], after = append(order, space), after, edge.Cursor
			}
			more = page.PageInfo.HasNextPage
		}
		if len(order) != len(s.Spaces) || len(s.cursorBefore) != len(s.Spaces) {
			return wrong("%d spaces are listed, of %d", len(order), len(s.Spaces))
		}
		return nil
	})
	if err != nil {
		return q, err
	}
	random := rand.New(rand.NewPCG(s.lab.seed, 5))
	for range count {
		first := random.IntN(len(order) - pageSize + 1)
		q.Pages = append(q.Pages, workload.Page{User: random.IntN(s.Shape.Users), Spaces: order[first : first+pageSize]})
		q.SpacesOf, q.UsersOf = append(q.SpacesOf, random.IntN(s.Shape.Users)), append(q.UsersOf, random.IntN(s.Shape.Spaces))
	}
	return q, nil
}

// permissions is all 28 of them, as the API gives them.
type permissions struct {
	Permissions []access.Permission
	Content     []struct {
		ContentType access.ContentType
		Permissions []access.Permission
	}
}

func (p permissions) set() access.Set {
	set := access.Everywhere(p.Permissions...) & access.Everywhere(access.Options...)
	for _, content := range p.Content {
		set |= access.On(content.ContentType, content.Permissions...)
	}
	return set
}

// page verifies all that the user holds in the spaces, and lists those that they may view.
func (s *site) page(c *connection, page workload.Page) (viewable []int, took time.Duration, err error) {
	const query = `query($user: ID!, $first: Int, $after: String) { result: spaces(first: $first, after: $after) {
		nodes { path effectivePermissions(user: $user) { permissions content { contentType permissions } } } } }`
	answer, took, err := ask[listing[struct {
		Path                 string
		EffectivePermissions permissions
	}]](c, s.reader, query, object{"user": s.usernames[page.User], "first": pageSize, "after": s.cursorBefore[page.Spaces[0]]})
	if err != nil {
		return nil, 0, err
	}
	if len(answer.Nodes) != pageSize {
		return nil, 0, wrong("a page has %d spaces", len(answer.Nodes))
	}
	for i, space := range page.Spaces {
		path, held := answer.Nodes[i].Path, answer.Nodes[i].EffectivePermissions.set()
		if path != s.Spaces[space].Path || held != s.held(page.User, space) {
			return nil, 0, wrong("a page gives %s %v in %s", s.usernames[page.User], held.Rights(), path)
		}
		if held.Has(viewDocuments) {
			viewable = append(viewable, space)
		}
	}
	slices.Sort(viewable)
	return viewable, took, nil
}

const viewingPage = `(permission: VIEW, contentType: DOCUMENT, first: 1000, after: $after) { pageInfo { hasNextPage endCursor } nodes`

func (s *site) spacesOf(c *connection, user int) ([]int, time.Duration, error) {
	const query = `query($id: ID!, $after: String) { result: user(id: $id) { list: spaces` + viewingPage + ` { name: path } } } }`
	return s.list(c, query, s.usernames[user], s.spaceAt)
}

func (s *site) usersOf(c *connection, space int) ([]int, time.Duration, error) {
	const query = `query($id: ID!, $after: String) { result: space(id: $id) { list: users` + viewingPage + ` { name: username } } } }`
	return s.list(c, query, s.Spaces[space].Path, s.userAt)
}

// list reads every page, and adds up their times.
func (s *site) list(c *connection, query, id string, numbers map[string]int) (listed []int, total time.Duration, err error) {
	for after, more := (*string)(nil), true; more; {
		answer, took, err := ask[struct{ List listing[named] }](c, s.reader, query, object{"id": id, "after": after})
		if err != nil {
			return nil, 0, err
		}
		for _, node := range answer.List.Nodes {
			number, known := numbers[node.Name]
			if !known || len(listed) == len(numbers) {
				return nil, 0, wrong("the list for %s has %s, which is unknown or repeated", id, node.Name)
			}
			listed = append(listed, number)
		}
		total, after, more = total+took, answer.List.PageInfo.EndCursor, answer.List.PageInfo.HasNextPage
	}
	slices.Sort(listed)
	return listed, total, nil
}

// verifyList tries every number below limit.
func verifyList(owner string, listed []int, limit int, belongs func(int) bool) error {
	var want []int
	for number := range limit {
		if belongs(number) {
			want = append(want, number)
		}
	}
	if !slices.Equal(listed, want) {
		return wrong("the list for %s differs from the rules': it has %d entries, and they give %d", owner, len(listed), len(want))
	}
	return nil
}

func askEach[Q any](ctx context.Context, s *site, questions []Q, ask func(*connection, Q) ([]int, time.Duration, error)) (answers [][]int, timing workload.Timing, err error) {
	runtime.GC()
	err = s.connected(ctx, func(c *connection) error {
		return s.serving(func() (err error) {
			answers, timing, err = workload.AskEach(questions, func(question Q) ([]int, time.Duration, error) { return ask(c, question) })
			return err
		})
	})
	return answers, timing, err
}

// measureLists keeps the answers, to compare with the peer's.
func (s *site) measureLists(ctx context.Context, q workload.Questions) (err error) {
	f, a := &s.figures, &s.figures.answers
	if a.Pages, f.page, err = askEach(ctx, s, q.Pages, s.page); err != nil {
		return err
	}
	if a.SpacesOf, f.spacesOf, err = askEach(ctx, s, q.SpacesOf, s.spacesOf); err != nil {
		return err
	}
	if a.UsersOf, f.usersOf, err = askEach(ctx, s, q.UsersOf, s.usersOf); err != nil {
		return err
	}
	for i, user := range q.SpacesOf {
		if err := verifyList(s.usernames[user], a.SpacesOf[i], len(s.Spaces), func(space int) bool { return s.mayView(user, space) }); err != nil {
			return err
		}
	}
	for i, space := range q.UsersOf {
		if err := verifyList(s.Spaces[space].Path, a.UsersOf[i], len(s.usernames), func(user int) bool { return s.mayView(user, space) }); err != nil {
			return err
		}
	}
	f.verified += len(q.Pages) + len(q.SpacesOf) + len(q.UsersOf)
	return nil
}
