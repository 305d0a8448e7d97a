package chaos

import (
	"fmt"
	"reflect"
	"strings"
)

// ledger names a part of the community that one writer takes through numbered generations. Each generation changes
// users, a group, a level, spaces and grants together, so an answer shows which one it is of, and whether it is whole.
type ledger string

// In generation n the group's only member is user n % members, and its only grant is in room n % rooms.
const (
	members = 3
	rooms   = 5
)

func (l ledger) member(n int) string { return fmt.Sprintf("%s-user-%d", l, n%members) }
func (l ledger) room(n int) string   { return fmt.Sprintf("/%s/room-%d", l, n%rooms) }

// entriesPerChange is how many audit entries a generation after the first makes: the user, the group, the level and
// the space that bear its number, two memberships, and two grants.
const entriesPerChange = 8

type applied struct {
	ApplyCommunity struct{ Revision string }
}

func (l ledger) write(n int) operation {
	var file strings.Builder
	line := func(format string, args ...any) { fmt.Fprintf(&file, format+"\n", args...) }
	line("version: 1")
	line("groups: [{name: %s, description: '%d', users: [%s]}]", l, n, l.member(n))
	line("levels: [{name: %s, description: '%d', content: {POLL: VIEW}}]", l, n)
	line("users:\n- {username: %s, name: '%d'}", l, n)
	for i := range members {
		line("- {username: %s}", l.member(i))
	}
	line("spaces:\n- {path: /%s, description: '%d'}", l, n)
	line("- {path: %s, grants: [{group: %s, level: %[2]s}]}", l.room(n), l)
	for i := 1; i < rooms; i++ {
		line("- {path: %s}", l.room(n+i))
	}
	return apply(file.String())
}

func apply(file string) operation {
	o := newOperation(`mutation($file: String!) { applyCommunity(input: {document: $file}) { revision } }`)
	o.Variables = map[string]any{"file": file}
	return o
}

// verdict is the answer of check.
type verdict struct{ Check bool }

// check asks what is true in generation n, and in none near it.
func (l ledger) check(n int) operation {
	return newOperation(`{ check(user: %q, space: %q, permission: VIEW, contentType: POLL) }`, l.member(n), l.room(n))
}

// possible reports whether some generation in a range gives this answer to check(n).
func (v verdict) possible(n, oldest, newest int) bool {
	for generation := oldest; generation <= newest; generation++ {
		if v.Check == ((generation-n)%(members*rooms) == 0) {
			return true
		}
	}
	return false
}

type (
	numbered struct {
		N int `json:",string"`
	}
	named struct{ Name string }
	list  struct{ Nodes []named }

	// survey is all of a ledger, by checks and by both lists.
	survey struct {
		Space, User, Group, Level numbered
		Checks                    []struct{ Allowed bool }
		Members                   struct{ Users list }
		Rooms                     struct{ Nodes []struct{ Users list } }
		People                    struct{ Nodes []struct{ Spaces list } }
	}
)

func (l ledger) survey() operation {
	var questions strings.Builder
	for n := range members * rooms {
		fmt.Fprintf(&questions, "{user: %q, space: %q, permission: VIEW, contentType: POLL}", l.member(n), l.room(n))
	}
	return newOperation(`{
		space(id: "/%[1]s") { n: description }
		user(id: "%[1]s") { n: name }
		group(id: "%[1]s") { n: description }
		level: permissionLevel(id: "%[1]s") { n: description }
		checks: checkMany(questions: [%[2]s]) { allowed }
		members: group(id: "%[1]s") { users { nodes { name: username } } }
		rooms: spaces(search: "room-", within: "/%[1]s", first: 10) { nodes { users(permission: VIEW, contentType: POLL) { nodes { name: username } } } }
		people: users(search: "%[1]s-user-", first: 10) { nodes { spaces(permission: VIEW, contentType: POLL, within: "/%[1]s") { nodes { name: path } } } }
	}`, l, &questions)
}

// surveyOf is what a survey must say in a generation.
func (l ledger) surveyOf(n int) survey {
	s := survey{Space: numbered{n}, User: numbered{n}, Group: numbered{n}, Level: numbered{n}}
	for i := range members * rooms {
		s.Checks = append(s.Checks, struct{ Allowed bool }{i == n%(members*rooms)})
	}
	s.Members.Users.Nodes = []named{{l.member(n)}}
	for i := range rooms {
		users := list{[]named{{"admin"}}}
		if i == n%rooms {
			users.Nodes = append(users.Nodes, named{l.member(n)})
		}
		s.Rooms.Nodes = append(s.Rooms.Nodes, struct{ Users list }{users})
	}
	for i := range members {
		spaces := list{[]named{}}
		if i == n%members {
			spaces.Nodes = append(spaces.Nodes, named{l.room(n)})
		}
		s.People.Nodes = append(s.People.Nodes, struct{ Spaces list }{spaces})
	}
	return s
}

// judge accepts a survey that is all of one generation in a range.
func (l ledger) judge(s survey, oldest, newest int) error {
	switch n := s.Space.N; {
	case n < oldest:
		return fmt.Errorf("stale or lost: %s was answered from generation %d, though %d was known before the request began", l, n, oldest)
	case n > newest:
		return fmt.Errorf("%s was answered from generation %d, though the latest is %d", l, n, newest)
	case !reflect.DeepEqual(s, l.surveyOf(n)):
		return fmt.Errorf("half applied: %s is\n%+v\nand generation %d is\n%+v", l, s, n, l.surveyOf(n))
	}
	return nil
}
