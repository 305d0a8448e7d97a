package answers_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/community/communitytest"
	"github.com/spacekeeper/spacekeeper/community/manifest"
	"github.com/spacekeeper/spacekeeper/server/servertest"
)

// object is a user with their username, or a space with its path. The id follows it through renames and moves.
type object struct{ ID, Name string }

func nameOf(o object) string { return o.Name }

var visitor = object{"anonymous", "anonymous"}

// state is what a server holds, with the naive evaluator's opinion of it.
type state struct {
	*manifest.Document
	naive *communitytest.Naive
	// users and spaces are sorted by name.
	users, spaces []object
	stored
}

// stored differs after any change to the data, the revision or the log.
type stored struct {
	Export, Revision string
	Log              struct{ TotalCount int }
}

const storedFields = ` export: exportCommunity revision log: auditLog(first: 0) { totalCount } `

func readState(t *testing.T, s *servertest.Server) *state {
	t.Helper()
	data := ask[struct {
		stored
		Users, Spaces connection[object]
	}](t, s.Admin(), `{ users { nodes { id name: username } } spaces { nodes { id name: path } }`+storedFields+`}`, nil)
	var problems fault.Problems
	document := manifest.Read(data.Export, &problems)
	if err := problems.Err(); err != nil {
		t.Fatal(err)
	}
	byName := func(a, b object) int { return strings.Compare(a.Name, b.Name) }
	slices.SortFunc(data.Users.Nodes, byName)
	slices.SortFunc(data.Spaces.Nodes, byName)
	return &state{document, communitytest.NewNaive(document, time.Now()), data.Users.Nodes, data.Spaces.Nodes, data.stored}
}

// randomFile is a random community that is sure to have a member with the DIRECTORY role.
func randomFile(seed uint64) string {
	document := communitytest.Random(seed)
	document.Users[0].Roles, document.Users[0].Disabled = []access.Role{access.Directory}, false
	document.Users = append(document.Users, manifest.User{Username: "admin", Roles: []access.Role{access.Admin}})
	return manifest.Write(document)
}

// eachSeed runs a property test for each seed below count.
func eachSeed(t *testing.T, count uint64, test func(t *testing.T, seed uint64)) {
	t.Parallel()
	for seed := range count {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			test(t, seed)
		})
	}
}

// load replaces all that a server holds. It is quicker than a new database.
func load(t *testing.T, s *servertest.Server, seed uint64) *state {
	t.Helper()
	file := randomFile(seed)
	s.Admin().Must(`mutation($d: String!) { applyCommunity(input: {document: $d, prune: true}) { revision } }`, vars{"d": file})
	loaded := readState(t, s)
	equal(t, "the export of a random community", loaded.Export, file)
	return loaded
}

func (s *state) held(user, space string) access.Set { return s.naive.Held(user, names.Path(space)) }

func (s *state) everybody() []object { return append([]object{visitor}, s.users...) }

// callers are the users who can sign in.
func (s *state) callers() []string {
	return each(only(s.Users, func(u manifest.User) bool { return !u.Disabled }), func(u manifest.User) string { return u.Username })
}

func (s *state) readsEverything(caller string) bool {
	return slices.ContainsFunc(s.Users, func(u manifest.User) bool {
		return u.Username == caller && (slices.Contains(u.Roles, access.Admin) || slices.Contains(u.Roles, access.Inspector))
	})
}

func (s *state) sees(caller, space string) bool {
	return s.readsEverything(caller) || s.held(caller, space) != 0
}

func (s *state) readsRules(caller, space string) bool {
	return s.readsEverything(caller) || s.held(caller, space)&access.FullControlBit != 0
}

// byRulesAlone is the naive evaluator with the roles taken away, after any further edit to a copy of the community.
func (s *state) byRulesAlone(edit func(*manifest.Document)) *communitytest.Naive {
	document := *s.Document
	document.Users, document.Spaces = slices.Clone(s.Users), slices.Clone(s.Spaces)
	for i := range document.Users {
		document.Users[i].Roles = nil
	}
	if edit != nil {
		edit(&document)
	}
	return communitytest.NewNaive(&document, time.Now())
}

// staffed gives a test of whether a rule gives some user a managing permission in a space.
func (s *state) staffed(permission access.Permission) func(space string) bool {
	naive := s.byRulesAlone(nil)
	return func(space string) bool {
		return slices.ContainsFunc(s.users, func(user object) bool {
			return naive.Held(user.Name, names.Path(space)).Has(access.Right{Permission: permission})
		})
	}
}

func rightVars(right access.Right) vars {
	if right.ContentType == "" {
		return vars{"permission": right.Permission}
	}
	return vars{"permission": right.Permission, "contentType": right.ContentType}
}
