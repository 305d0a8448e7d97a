package client

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/limit"
	"github.com/spacekeeper/spacekeeper/access/names"
)

// Row is what one user holds in one space.
type Row struct {
	Space, Username string
	Held            access.Set
}

// Matrix reads who holds what, page by page, and hands over each row that is not empty as soon as it is known.
type Matrix struct {
	Client *Client
	Use    func(Row) error
	// AllowChanges goes on when the revision moves, which is otherwise a conflict.
	AllowChanges bool
	// First and Last are the revisions of the first and the latest page.
	First, Last string
}

func (m *Matrix) saw(revision string) error {
	if m.Last = revision; m.First == "" {
		m.First = revision
	}
	if m.Last != m.First && !m.AllowChanges {
		return fault.New(fault.Conflict, "the community changed while the report was being read, so it is incomplete; run it again, or add --allow-changes")
	}
	return nil
}

// Within reads a space and those beneath it, by path. begin is told of each before its rows.
func (m *Matrix) Within(ctx context.Context, top string, begin func(number, total int64)) error {
	var after *string
	for number := int64(1); ; {
		var data struct {
			Revision string
			Space    *struct{}
			Spaces   page[struct{ Path string }]
		}
		err := m.Client.do(ctx, fmt.Sprintf(`query($top: ID!, $after: String) { revision space(id: $top) { id }
			spaces(within: $top, first: %d, after: $after) { totalCount nodes { path } %s } }`, limit.Page, pageInfo),
			variables{"top": top, "after": after}, &data)
		if err != nil {
			return err
		}
		if err := m.saw(data.Revision); err != nil {
			return err
		}
		if data.Space == nil {
			return hidden("space", top)
		}
		for _, space := range data.Spaces.Nodes {
			begin(number, data.Spaces.TotalCount)
			// With AllowChanges, a space may have gone since it was listed.
			if err := m.Space(ctx, space.Path); err != nil && fault.CodeOf(err) != fault.NotFound {
				return err
			}
			number++
		}
		if after = data.Spaces.PageInfo.EndCursor; !data.Spaces.PageInfo.HasNextPage {
			return nil
		}
	}
}

// Space reads one space: the visitor who is not signed in, and then the users by username.
func (m *Matrix) Space(ctx context.Context, space string) error {
	return m.merge(ctx, subject{
		kind: "space", name: space, nameField: "path",
		list: "users(%s) { includesAnonymous nodes { name: username } %s }",
		row:  func(space, user string) Row { return Row{Space: space, Username: user} },
	})
}

// User reads one user's spaces by path: all, or those within one.
func (m *Matrix) User(ctx context.Context, user, within string) error {
	return m.merge(ctx, subject{
		kind: "user", name: user, nameField: "username", within: optional(within),
		list: "spaces(%s) { nodes { name: path } %s }",
		row:  func(user, space string) Row { return Row{Space: space, Username: user} },
	})
}

// subject is a space with its lists of users, or a user with their lists of spaces.
type subject struct {
	kind, name, nameField, list string
	within                      *string
	row                         func(subject, listed string) Row
}

// holders is how far the list for one right has been read.
type holders struct {
	right   access.Right
	after   *string
	reached names.Key
}

// merge joins the subject's 28 lists, one for each right. All are in the order of their names' keys,
// so a row is whole once every unfinished list has reached it.
func (m *Matrix) merge(ctx context.Context, s subject) error {
	open := map[access.Right]*holders{}
	for _, right := range access.Rights {
		open[right] = &holders{right: right}
	}
	pending := map[names.Key]Row{}
	for whole := names.Key(""); len(open) > 0; {
		var behind []*holders
		for _, right := range access.Rights {
			if list := open[right]; list != nil && list.reached == whole {
				behind = append(behind, list)
			}
		}
		name, pages, err := m.fetch(ctx, s, behind)
		if err != nil {
			return err
		}
		for i, list := range behind {
			hold := func(key names.Key, listed string) {
				row := s.row(name, listed)
				row.Held = pending[key].Held | list.right.Bit()
				pending[key] = row
			}
			if pages[i].IncludesAnonymous && list.after == nil {
				hold("", access.Anonymous.Username)
			}
			for _, node := range pages[i].Nodes {
				key := names.Fold(node.Name)
				if key <= list.reached {
					return fault.New(fault.Internal, "the server sorts names in another way than this program; use the same version of both")
				}
				list.reached = key
				hold(key, node.Name)
			}
			if list.after = pages[i].PageInfo.EndCursor; !pages[i].PageInfo.HasNextPage {
				delete(open, list.right)
			}
		}
		whole = afterAll
		for _, list := range open {
			whole = min(whole, list.reached)
		}
		if err := m.release(pending, whole); err != nil {
			return err
		}
	}
	return nil
}

// afterAll sorts after every key, since UTF-8 has no such byte.
const afterAll names.Key = "\xff"

func (m *Matrix) release(pending map[names.Key]Row, upTo names.Key) error {
	for _, key := range slices.Sorted(maps.Keys(pending)) {
		if key > upTo {
			break
		}
		if err := m.Use(pending[key]); err != nil {
			return err
		}
		delete(pending, key)
	}
	return nil
}

type holdersPage struct {
	page[struct{ Name string }]
	IncludesAnonymous bool
}

// fetch gets the subject's name as the server writes it, and the next page of each list.
func (m *Matrix) fetch(ctx context.Context, s subject, lists []*holders) (string, []holdersPage, error) {
	vars, declared, scope := variables{"id": s.name}, "$id: ID!", ""
	if s.within != nil {
		vars["within"], declared, scope = s.within, declared+", $within: ID", ", within: $within"
	}
	var fields strings.Builder
	for i, list := range lists {
		alias := fmt.Sprint("list", i)
		vars[alias], declared = list.after, declared+", $"+alias+": String"
		args := fmt.Sprintf("first: %d, after: $%s, permission: %s%s", limit.Page, alias, list.right.Permission, scope)
		if list.right.ContentType != "" {
			args += ", contentType: " + string(list.right.ContentType)
		}
		fmt.Fprintf(&fields, " %s: "+s.list, alias, args, pageInfo)
	}
	var data struct {
		Revision string
		Named    *struct{ Name string }
		Lists    map[string]*holdersPage
	}
	query := fmt.Sprintf("query(%s) { revision named: %s(id: $id) { name: %s } lists: %[2]s(id: $id) {%[4]s } }", declared, s.kind, s.nameField, fields.String())
	if err := m.Client.do(ctx, query, vars, &data); err != nil {
		return "", nil, err
	}
	if err := m.saw(data.Revision); err != nil {
		return "", nil, err
	}
	pages := make([]holdersPage, len(lists))
	for i := range lists {
		list := data.Lists[fmt.Sprint("list", i)]
		if data.Named == nil || list == nil {
			return "", nil, hidden(s.kind, s.name)
		}
		pages[i] = *list
	}
	return data.Named.Name, pages, nil
}
