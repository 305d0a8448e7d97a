package community

import (
	"context"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/community/manifest"
)

// AssertionResult is how one assertion of a file fared.
type AssertionResult struct {
	Right
	Line             int
	Username         string
	SpacePath        names.Path
	Expected, Passed bool
	Summary          string
}

// tryAssertions asks the drafted state, with the rights that the caller had before.
func (a *applier) tryAssertions(ctx context.Context, assertions []manifest.Assertion) ([]*AssertionResult, error) {
	users, spaces := make([]*access.User, len(assertions)), make([]*Space, len(assertions))
	for i, assertion := range assertions {
		if users[i] = access.Anonymous; names.Fold(assertion.User.Name) != access.Anonymous.Key {
			users[i] = a.userIndex.need(assertion.User)
		}
		spaces[i] = a.spaceIndex.need(assertion.Space)
		if users[i] != nil && users[i].ID != a.User.ID && spaces[i] != nil && spaces[i].Lineage != nil {
			a.problems.Add(assertion.Line, a.requireRules(spaces[i].Lineage, "ask about other users in"))
		}
	}
	results := make([]*AssertionResult, len(assertions))
	if len(assertions) == 0 || a.problems.Err() != nil {
		return results, nil
	}
	after := a.worldAfter(a.world)
	narrator, lineages := a.narratorAfter(after), lineagesByID(after)
	for i, assertion := range assertions {
		user, lineage := a.users.current(users[i].ID, users[i]), lineages[spaces[i].ID]
		explanation, err := narrator.explain(ctx, after.Subject(user), lineage, assertion.Right)
		if err != nil {
			return nil, err
		}
		results[i] = &AssertionResult{
			Right: explanation.Right, Line: assertion.Line, Username: user.Username, SpacePath: lineage.Space().Path,
			Expected: assertion.Allowed, Passed: explanation.Allowed == assertion.Allowed, Summary: explanation.Summary,
		}
	}
	return results, nil
}

func lineagesByID(world *access.World) map[access.SpaceID]access.Lineage {
	lineages := make(map[access.SpaceID]access.Lineage, len(world.Spaces))
	for _, lineage := range world.Spaces {
		lineages[lineage.Space().ID] = lineage
	}
	return lineages
}

func (a *applier) narratorAfter(after *access.World) narrator {
	before, groups := lineagesByID(a.world), a.groupsAfter()
	asBefore := func(may func(access.Lineage) bool) func(access.Lineage) bool {
		return func(lineage access.Lineage) bool {
			was := before[lineage.Space().ID]
			return was == nil || may(was)
		}
	}
	return narrator{a.Caller, after.Rules, asBefore(a.sees), asBefore(a.readsRules), func(_ context.Context, ids []access.GroupID) ([]*access.Group, error) {
		return mapped(ids, func(id access.GroupID) *access.Group { return groups[id] }), nil
	}}
}
