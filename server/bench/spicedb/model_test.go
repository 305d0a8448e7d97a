package main

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/spacekeeper/spacekeeper/server/bench/workload"
)

func TestRulesAreStoredOnceAndLinksSkipEmptySpaces(t *testing.T) {
	community := &workload.Community{
		Memberships: [][]int{{1}},
		Inside:      []int{workload.None, 0},
		Spaces: []workload.Space{
			{Parent: workload.None, Inherits: true},
			{Parent: 0, Inherits: true, Grants: []workload.Rule{{Holder: 0, Level: workload.Administer}}, Overrides: []workload.Rule{{Holder: 0, Level: workload.NoAccess}}},
			{Parent: 1, Inherits: true},
			{Parent: 2, Inherits: true, Overrides: []workload.Rule{{Holder: 0, Level: workload.Administer}}},
			{Parent: 3, Grants: []workload.Rule{{Holder: 1, Level: "View"}}},
		},
	}
	got := map[string][]string{}
	for _, r := range translate(community) {
		resource, subject := r.GetResource(), r.GetSubject().GetObject()
		key := resource.GetObjectType() + resource.GetObjectId()
		got[key] = append(got[key], fmt.Sprintf("%s=%s%s", r.GetRelation(), subject.GetObjectType(), subject.GetObjectId()))
	}
	for resource, want := range map[string]string{
		"group0": "member=group1",
		"group1": "member=user0",
		"space0": "viewer=user* chain=space0",
		"space1": "viewer=group0 administering=group0 overridden=user0 denied=user0 chain=space1 chain=space0",
		"space2": "chain=space1 chain=space0 next=space1 above=space1",
		"space3": "overridden=user0 viewer=user0 administrator=user0 chain=space3 chain=space1 chain=space0 next=space1 above=space1",
		"space4": "viewer=group1 chain=space4 above=space3 above=space1",
	} {
		if !slices.Equal(got[resource], strings.Fields(want)) {
			t.Errorf("%s has %v, want %s", resource, got[resource], want)
		}
	}
}
