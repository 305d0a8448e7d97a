package community

import (
	"cmp"
	"context"
	"encoding/base64"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/limit"
)

// Page asks for a part of a list.
type Page struct {
	First *int32
	After *string
}

// Connection is a page of a list.
type Connection[T any] struct {
	Nodes []T
	// IncludesAnonymous is set for the users who hold a permission.
	IncludesAnonymous *bool

	order   *order[T]
	after   string
	hasMore bool
	count   func(context.Context) (int, error)
}

// Edge is an item with its cursor.
type Edge[T any] struct {
	Cursor string
	Node   T
}

// PageInfo says where a page lies in its list.
type PageInfo struct {
	HasNextPage, HasPreviousPage bool
	StartCursor, EndCursor       *string
}

// Edges lists the items with their cursors.
func (c *Connection[T]) Edges() []*Edge[T] {
	return mapped(c.Nodes, func(node T) *Edge[T] { return &Edge[T]{c.order.cursor(node), node} })
}

// PageInfo says where the page lies in its list.
func (c *Connection[T]) PageInfo() *PageInfo {
	info := &PageInfo{HasNextPage: c.hasMore, HasPreviousPage: c.after != ""}
	if len(c.Nodes) > 0 {
		info.StartCursor, info.EndCursor = new(c.order.cursor(c.Nodes[0])), new(c.ResumeCursor())
	}
	return info
}

// ResumeCursor is where the next page begins, even after an empty one.
func (c *Connection[T]) ResumeCursor() string {
	if len(c.Nodes) == 0 {
		return c.order.encode(c.after)
	}
	return c.order.cursor(c.Nodes[len(c.Nodes)-1])
}

// TotalCount goes through the whole list, unless this page is all of it.
func (c *Connection[T]) TotalCount(ctx context.Context) (int, error) {
	if c.after == "" && !c.hasMore {
		return len(c.Nodes), nil
	}
	return c.count(ctx)
}

// order is how one kind of list is sorted. A cursor holds its name and an item's key.
type order[T any] struct {
	name string
	key  func(T) string
	// expect, if set, names what a page's items may ask for.
	expect func(*Session, []T)
}

// numberKey sorts as its number does.
func numberKey[N ~int64 | ~int](number N) string { return fmt.Sprintf("%019d", number) }

// joinKeys sorts as its parts do.
func joinKeys(parts ...string) string { return strings.Join(parts, "\x00") }

func (o *order[T]) encode(key string) string {
	return base64.RawURLEncoding.EncodeToString([]byte(o.name + ":" + key))
}

func (o *order[T]) cursor(item T) string { return o.encode(o.key(item)) }

func badCursor(cursor string) error {
	return fault.New(fault.BadInput, "after: %s is not a cursor of this list; use one that it gave you", fault.Quote(cursor))
}

// decode gives the empty key, which comes before all others, for no cursor.
func (o *order[T]) decode(cursor *string) (string, error) {
	if cursor == nil {
		return "", nil
	}
	const longest = 16 << 10 // Well above any key. A query can pass one variable thousands of times.
	if len(*cursor) > longest {
		return "", badCursor(*cursor)
	}
	text, err := base64.RawURLEncoding.DecodeString(*cursor)
	key, ours := strings.CutPrefix(string(text), o.name+":")
	if err != nil || !ours {
		return "", badCursor(*cursor)
	}
	return key, nil
}

// decodeNumber is decode for lists whose key is a number.
func (o *order[T]) decodeNumber(cursor *string) (int64, error) {
	key, err := o.decode(cursor)
	if err != nil || key == "" {
		return 0, err
	}
	number, err := strconv.ParseInt(key, 10, 64)
	if err != nil || number < 0 || key != numberKey(number) {
		return 0, badCursor(*cursor)
	}
	return number, nil
}

// build takes a function that reads up to most items after a key. s is nil for items that ask for nothing.
func (o *order[T]) build(s *Session, page Page, read func(after string, most int) ([]T, error), count func(context.Context) (int, error)) (*Connection[T], error) {
	size := int(valueOr(page.First, limit.DefaultPage))
	switch {
	case size < 0:
		return nil, fault.New(fault.BadInput, "first is %d; it cannot be negative", size)
	case size > limit.Page:
		return nil, fault.New(fault.LimitExceeded, "first is %d, and the limit is %d; page with after", size, limit.Page)
	}
	after, err := o.decode(page.After)
	if err != nil {
		return nil, err
	}
	items, err := read(after, size+1)
	if err != nil {
		return nil, err
	}
	nodes := items[:min(size, len(items))]
	if s != nil && len(nodes) > 1 {
		if s.FanOut(); o.expect != nil {
			o.expect(s, nodes)
		}
	}
	return &Connection[T]{Nodes: nodes, order: o, after: after, hasMore: len(items) > size, count: count}, nil
}

// scanner hands the items after a key to visit, in order, until it returns false.
type scanner[T any] func(ctx context.Context, after string, visit func(T) bool) error

// scan pages a list that is worked out as it is read.
func (o *order[T]) scan(ctx context.Context, s *Session, page Page, each scanner[T]) (*Connection[T], error) {
	return o.build(s, page, func(after string, most int) (items []T, err error) {
		err = each(ctx, after, func(item T) bool {
			items = append(items, item)
			return len(items) < most
		})
		return items, err
	}, func(ctx context.Context) (count int, err error) {
		err = each(ctx, "", func(T) bool { count++; return true })
		return count, err
	})
}

// slice pages items that are all at hand, in any order.
func (o *order[T]) slice(s *Session, page Page, items []T) (*Connection[T], error) {
	type keyed struct {
		key  string
		item T
	}
	return o.build(s, page, func(after string, most int) ([]T, error) {
		var later []keyed
		for _, item := range items {
			if key := o.key(item); key > after {
				later = append(later, keyed{key, item})
			}
		}
		slices.SortFunc(later, func(a, b keyed) int { return cmp.Compare(a.key, b.key) })
		return mapped(later[:min(most, len(later))], func(k keyed) T { return k.item }), nil
	}, func(context.Context) (int, error) { return len(items), nil })
}

// numbered pages a list that is read by its items' numbers.
func (o *order[T]) numbered(s *Session, page Page, read func(after int64, most int) ([]T, error), count func(context.Context) (int, error)) (*Connection[T], error) {
	after, err := o.decodeNumber(page.After)
	if err != nil {
		return nil, err
	}
	return o.build(s, page, func(_ string, most int) ([]T, error) { return read(after, most) }, count)
}
