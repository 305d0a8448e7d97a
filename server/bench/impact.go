package main

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/server/bench/workload"
)

// unanswered is the time of a preview that the server gave up on: a missed target, not the end of the run.
const unanswered time.Duration = math.MaxInt64

// impactCounts is what a change does.
type impactCounts struct {
	Pairs         float64
	Users, Spaces int
}

// measureImpact previews the change at the root that reaches the most users, and the one that reaches the most spaces.
func (s *site) measureImpact(ctx context.Context) (err error) {
	members := s.Members()
	group := s.random.IntN(s.Shape.Groups)
	revoke := `removeGrant(input: {space: "/", group: "registered", dryRun: true})`
	if s.figures.revoking, err = s.preview(ctx, revoke, s.impactOfRevokingView(members)); err != nil {
		return err
	}
	grant := `setGrant(input: {space: "/", group: "` + workload.GroupName(group) + `", level: "Administer", dryRun: true})`
	s.figures.granting, err = s.preview(ctx, grant, s.impactOfAdministering(members[group]))
	return err
}

func (s *site) preview(ctx context.Context, change string, want impactCounts) (median time.Duration, err error) {
	query := `mutation { result: ` + change + ` { impact { pairs: largePairCount users: userCount spaces: spaceCount
		changes { nodes { username spacePath gained { permission contentType } lost { permission contentType } } } } } }`
	type accessChange struct {
		Username, SpacePath string
		Gained, Lost        []access.Right
	}
	type impact struct {
		impactCounts
		Changes listing[accessChange]
	}
	err = s.connected(ctx, func(c *connection) error {
		var times []time.Duration
		for !s.lab.enough(times) {
			answer, took, err := ask[struct{ Impact impact }](c, s.admin, query, nil)
			if errors.Is(err, errLimitExceeded) {
				s.lab.say("no impact: %v", err)
				median = unanswered
				return nil
			}
			if err != nil {
				return err
			}
			got := answer.Impact
			if got.impactCounts != want || len(got.Changes.Nodes) != min(pageSize, int(want.Pairs)) {
				return wrong("the impact of %s is %+v with %d shown, not %+v", change, got.impactCounts, len(got.Changes.Nodes), want)
			}
			for _, shown := range got.Changes.Nodes {
				before := s.held(s.userAt[shown.Username], s.spaceAt[shown.SpacePath])
				administer := access.FullControlBit.Completed()
				if !slices.Equal(shown.Lost, before.Rights()) && !slices.Equal(shown.Gained, (administer&^before).Rights()) || len(shown.Lost)+len(shown.Gained) == 0 {
					return wrong("the impact of %s shows %+v", change, shown)
				}
			}
			times = append(times, took)
			s.figures.verified++
		}
		median = workload.Median(times)
		return nil
	})
	return median, err
}

// impactOfRevokingView counts without evaluating, as there are too many pairs for that. Every grant includes View,
// so it is lost in the spaces whose chain reaches the root, by all whom no other rule in the chain names.
func (m *model) impactOfRevokingView(members [][]int) impactCounts {
	want := impactCounts{Users: len(m.usernames) - 1} // All but admin lose it in the root itself.
	for space := range m.Spaces {
		chain := m.Chain(space)
		if chain[len(chain)-1] != 0 {
			continue
		}
		named := map[int]bool{}
		for _, link := range chain {
			for _, grant := range m.Spaces[link].Grants {
				for _, user := range members[grant.Holder] {
					named[user] = true
				}
			}
			for _, override := range m.Spaces[link].Overrides {
				named[override.Holder] = true
			}
		}
		want.Pairs += float64(want.Users - len(named))
		want.Spaces++
	}
	return want
}

// impactOfAdministering counts the spaces where the users do not have Full control yet. It begins only
// at a rule that gives it, and then reaches down.
func (m *model) impactOfAdministering(users []int) impactCounts {
	want, affected := impactCounts{Users: len(users)}, map[int]bool{}
	for _, user := range users {
		controls := make([]bool, len(m.Spaces))
		for i, space := range m.Spaces {
			controls[i] = i > 0 && controls[space.Parent] || m.mayGiveControl(space, user) && m.held(user, i)&access.FullControlBit != 0
			if !controls[i] {
				want.Pairs, affected[i] = want.Pairs+1, true
			}
		}
	}
	want.Spaces = len(affected)
	return want
}

func (m *model) mayGiveControl(space workload.Space, user int) bool {
	for _, group := range m.Memberships[user] {
		for ; group != workload.None; group = m.Inside[group] {
			if slices.Contains(space.Grants, workload.Rule{Holder: group, Level: workload.Administer}) {
				return true
			}
		}
	}
	return slices.Contains(space.Overrides, workload.Rule{Holder: user, Level: workload.Administer})
}
