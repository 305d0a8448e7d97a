package answers_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/community/communitytest"
	"github.com/spacekeeper/spacekeeper/server/servertest"
)

func TestStoppingInheritanceWithACopyChangesNobodysAccess(t *testing.T) {
	t.Parallel()
	s := servertest.Start(t, servertest.Options{})
	for seed := range uint64(8) {
		now := load(t, s, seed+300)
		// Children go first, while they still have a long chain to copy.
		for _, space := range slices.Backward(now.spaces[1:]) {
			now = stopWithCopy(t, s, now, space.Name)
		}
	}
}

func TestACopyOfRulesThatCompeteForOnePlace(t *testing.T) {
	t.Parallel()
	windows := []string{"", ", expiresAt: 2001-01-01", ", expiresAt: 2091-01-01", ", startsAt: 2090-01-01, expiresAt: 2093-01-01", ", startsAt: 2092-01-01"}
	file := "version: 1\nusers: [{username: member}]\nspaces:\n"
	var children []string
	for kind, rules := range map[string][2]string{
		"grants":    {"group: registered, level: View", "group: registered, level: View"},
		"overrides": {"user: member, level: Create", "user: member, level: View"},
	} {
		for i, far := range windows {
			file += fmt.Sprintf("  - {path: /%s%d, %[1]s: [{%[3]s}]}\n", kind, i, rules[0]+far)
			for j, near := range windows {
				child := fmt.Sprintf("/%s%d/%d", kind, i, j)
				file, children = file+fmt.Sprintf("  - {path: %s, %s: [{%s}]}\n", child, kind, rules[1]+near), append(children, child)
			}
		}
	}
	s := start(t, file)
	now := readState(t, s)
	for _, child := range children {
		now = stopWithCopy(t, s, now, child)
	}
}

// stopWithCopy checks that everybody holds the same afterwards and, unless there is a warning, in later years too.
func stopWithCopy(t *testing.T, s *servertest.Server, before *state, space string) *state {
	made := must[report](t, s.Admin(), mutation{"stopInheriting", vars{"space": space, "copyRules": true}}, payloadFields)
	after, what := readState(t, s), "the copy to "+space+" in\n"+before.Export
	equal(t, "inherits after "+what, after.spaceAt(space).Inherits, false)
	equal(t, "the impact of "+what, made.Impact.PairCount+made.Impact.Anonymous.TotalCount, 0)
	years := []int{time.Now().Year(), 2090, 2091, 2092, 2093}
	if slices.Contains(made.Warnings, warning{"SCHEDULE_NOT_COPIED", space}) {
		years = years[:1]
	}
	for _, year := range years {
		sameMatrix(t, what, before, after, time.Date(year, time.June, 1, 0, 0, 0, 0, time.UTC))
	}
	return after
}

func sameMatrix(t *testing.T, what string, before, after *state, at time.Time) {
	was, is := communitytest.NewNaive(before.Document, at), communitytest.NewNaive(after.Document, at)
	for _, user := range before.everybody() {
		for _, space := range before.spaces {
			if path := names.Path(space.Name); was.Held(user.Name, path) != is.Held(user.Name, path) {
				t.Fatalf("in %d, %s holds something else in %s after %s", at.Year(), user.Name, path, what)
			}
		}
	}
}
