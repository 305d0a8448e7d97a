package answers_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/spacekeeper/spacekeeper/community/communitytest"
	"github.com/spacekeeper/spacekeeper/community/manifest"
	"github.com/spacekeeper/spacekeeper/server/servertest"
)

type change struct{ Kind, Subject, SpacePath string }

// report is what a payload says of its change.
type report struct {
	ChangeCount int
	Changes     list[change]
	Impact      impact
	Warnings    []warning
}

type payload struct {
	DryRun   bool
	Revision string
	report
}

const (
	accessChangeFields = ` nodes { username spacePath gained { permission contentType } lost { permission contentType } } `
	payloadFields      = `dryRun revision changeCount changes(first: 1000) { totalCount nodes { kind subject spacePath } } warnings { kind spacePath }` + impactFields
	impactFields       = ` impact { pairCount largePairCount userCount spaceCount complete
			changes(first: 1000) { totalCount` + accessChangeFields + `} anonymous { totalCount` + accessChangeFields + `} }`
)

func TestImpactIsTheDifferenceOfTheWholeMatrix(t *testing.T) {
	eachSeed(t, 4, func(t *testing.T, seed uint64) {
		s := servertest.Start(t, servertest.Options{CacheSize: []int{0, 0, 0, 2}[seed%4]})
		dice, now := communitytest.NewDice(seed), load(t, s, seed+200)
		for _, name := range shuffled(dice) {
			if name == "unlinkIdentity" {
				for _, user := range now.users {
					mutation{"linkIdentity", vars{"user": user.ID, "issuer": issuer, "subject": user.ID}}.run(t, s.Admin())
				}
				now = readState(t, s)
			}
			before := now
			for attempt := 0; now.Revision == before.Revision; attempt++ {
				if attempt == 20 {
					t.Fatalf("no %s changes anything in:\n%s", name, now.Export)
				}
				if attempt == 10 { // Earlier changes have left it nothing to work on.
					before = load(t, s, dice.Uint64())
				}
				now = tryChange(t, s, before, picker{dice, before}.mutation(name))
			}
		}
	})
}

// tryChange previews a change as each user who may, makes it as admin, and checks what each of them was told.
func tryChange(t *testing.T, s *servertest.Server, before *state, m mutation) *state {
	what := fmt.Sprintf("%v on\n%s", m, before.Export)
	previews := map[string]payload{}
	var refusal []servertest.Error
	for _, caller := range before.callers() {
		if response := m.dry().send(as(s, caller), payloadFields); succeeded(t, m, response) {
			previews[caller] = it[payload](t, response.Data)
		} else if caller == "admin" {
			refusal = response.Errors
		}
	}
	if refusal != nil {
		equal(t, "the refusal of "+what, m.send(s.Admin(), payloadFields).Errors, refusal)
	} else {
		checkPages(t, s.Admin(), m.dry(), previews["admin"].report)
	}
	equal(t, "the data, revision and log after previews of "+what, ask[stored](t, s.Admin(), `{`+storedFields+`}`, nil), before.stored)
	if refusal != nil {
		return before
	}

	made := must[payload](t, s.Admin(), m.with(vars{"expectedRevision": before.Revision}), payloadFields)
	after := readState(t, s)
	equal(t, "the payload of "+what, made, payload{false, after.Revision, previews["admin"].report})
	equal(t, "the new audit entries of "+what, after.Log.TotalCount-before.Log.TotalCount, made.ChangeCount)
	for caller, preview := range previews {
		if m.name == "applyCommunity" && caller != "admin" {
			continue // A prune spares its caller, so it is not the same change.
		}
		x, what := transition{before, after, caller}, "as "+caller+", "+what
		equal(t, "the state previewed "+what, payload{DryRun: preview.DryRun, Revision: preview.Revision}, payload{DryRun: true, Revision: before.Revision})
		equal(t, "the impact "+what, preview.Impact, x.impact())
		same(t, "the warnings "+what, only(preview.Warnings, func(w warning) bool { return w.Kind != "SCHEDULE_NOT_COPIED" }), x.warnings())
		readable := only(made.Changes.Nodes, func(c change) bool {
			return c.SpacePath == "" || slices.ContainsFunc(x.spaces(), func(space lifetime) bool { return space.last() == c.SpacePath && x.inFull(space) })
		})
		equal(t, "the changes "+what, preview.Changes, listOf(readable))
		equal(t, "their count", preview.ChangeCount, len(readable))
	}
	return after
}

func checkPages(t *testing.T, c servertest.Client, m mutation, whole report) {
	const declared, page = `$first: Int, $after: String`, `(first: $first, after: $after) {` + paging
	input := vars{"input": m.input}
	for field, want := range map[string][]accessChange{"changes": whole.Impact.Changes.Nodes, "anonymous": whole.Impact.Anonymous.Nodes} {
		if len(want) > 1 {
			query := m.operation(declared, `it: impact { it: `+field+page+accessChangeFields+`} }`)
			same(t, "the pages of impact."+field, allPages[accessChange](t, c, query, input, (len(want)+2)/3).Nodes, want)
		}
	}
	if want := whole.Changes.Nodes; len(want) > 1 {
		query := m.operation(declared, `it: changes`+page+`nodes { kind subject spacePath } }`)
		same(t, "the pages of changes", allPages[change](t, c, query, input, (len(want)+2)/3).Nodes, want)
	}
}

// A preview of a whole community on an empty server lists its whole matrix, which makes many communities quick to try.
func TestImpactOfANewCommunityIsItsMatrix(t *testing.T) {
	t.Parallel()
	s := servertest.Start(t, servertest.Options{})
	empty := readState(t, s)
	for seed := range uint64(100) {
		document := communitytest.Random(seed + 1000)
		// Here the names serve as ids, except for what exists already.
		after := &state{Document: document, naive: communitytest.NewNaive(document, time.Now())}
		after.users = append(each(document.Users, func(u manifest.User) object { return object{u.Username, u.Username} }), empty.users...)
		after.spaces = append(each(document.Spaces[1:], func(s manifest.Space) object { return object{string(s.Path), string(s.Path)} }), empty.spaces...)
		file := manifest.Write(document)
		preview := must[report](t, s.Admin(), mutation{"applyCommunity", vars{"document": file}}.dry(), impactFields)
		equal(t, "the impact of\n"+file, preview.Impact, transition{empty, after, "admin"}.impact())
	}
}
