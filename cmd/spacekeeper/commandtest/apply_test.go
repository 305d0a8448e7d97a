package commandtest

import (
	"fmt"
	"strings"
	"testing"

	"github.com/spacekeeper/spacekeeper/cmd/spacekeeper/client"
)

const openSalaries = `version: 1
users: [{username: editor, name: Chief editor}]
spaces:
  - path: /salaries
    inherits: false
    grants: [{group: everyone, level: View}]
`

func TestPlanShowsTheDiffAndThenTheImpact(t *testing.T) {
	t.Parallel()
	s := start(t, office)
	defer s.stillHas(s.state())
	plan := s.reading(openSalaries).run(0, "plan", "-")
	for _, change := range []string{"~ user editor\n    name: editor -> Chief editor\n", "\n+ grant ", "\n- grant "} {
		plan.prints(change, "Impact:")
	}
	plan.prints("Impact: permissions change for 3 users in 1 space.", "/salaries: clerk loses vote", "/salaries: editor gains view\n",
		"not signed in, in 1 space", "/salaries: anonymous gains view\n", "Warning: ", "Plan: 3 changes")
	s.reading(openSalaries).run(1, "plan", "--exit-code", "-")
	same(t, "no changes", s.reading(office).run(0, "plan", "--exit-code", "-").out, "No changes.\n")
	same(t, "a dry run", s.reading(openSalaries).run(0, "apply", "--dry-run", "-").out, plan.out)
}

func TestPlanReadsAsADiff(t *testing.T) {
	t.Parallel()
	diff, _, _ := strings.Cut(start(t, office).reading(`version: 1
users: [{username: temp, name: Temporary, disabled: true}]
groups: [{name: writers, description: "Say \e[2J", users: [temp]}]
levels: [{name: Voter, content: {POLL: VIEW}}]
spaces:
  - path: /news/local
    inherits: false
    moderation: []
    grants: [{group: leads, level: View, expiresAt: 2090-01-31}]
    overrides: [{user: clerk, level: No Access}]
`).run(0, "plan", "-").out, "\nImpact")
	same(t, "the diff", diff, `+ user temp
    disabled: true
    name: Temporary
+ member temp joins writers
- member editor leaves writers
~ group writers
    description: (none) -> Say \x1b[2J
~ level Voter
    content: {POLL: [VIEW, VOTE]} -> {POLL: [VIEW]}
+ space /news/local
    inherits: false
    moderation: []
+ grant View for leads in /news/local
    expiresAt: 2090-01-31T00:00:00Z
+ override clerk in /news/local
    level: No Access
`)
}

func manyUsers(n int) string {
	var text strings.Builder
	text.WriteString("version: 1\nusers:\n")
	for i := range n {
		fmt.Fprintf(&text, "- {username: user-%04d}\n", i)
	}
	return text.String()
}

func TestPlanListsPastOnePage(t *testing.T) {
	t.Parallel()
	s := start(t, "version: 1\nspaces: [{path: /, grants: [{group: registered, level: View}]}]").reading(manyUsers(1200))
	plan := decode[client.Outcome](t, s.run(0, "plan", "--json", "--list-impact", "1100", "-").out)
	subjects := map[string]bool{}
	for _, change := range plan.Changes {
		subjects[change.Subject] = true
	}
	if plan.ChangeCount != 1200 || len(subjects) != 1200 || plan.Impact.PairCount != 1200 || plan.Impact.Changes[1099].Username != "user-1099" {
		t.Errorf("got %d changes, %d listed, and %d pairs", plan.ChangeCount, len(subjects), plan.Impact.PairCount)
	}
	s.run(0, "plan", "--list-changes", "0", "--list-impact", "0", "-").prints("and 1200 more", "1200 users", "and 1200 more")
	s.run(0, "plan", "--list-changes", "1199", "-").prints("and 200 more; --list-changes 1200")
	s.run(0, "apply", "-").prints("and 200 more, which the audit log lists", "Applied 1200 changes")
}

func TestApplyMakesListedObjectsExactAndLeavesTheRest(t *testing.T) {
	t.Parallel()
	s := start(t, sample(t, "community.yaml"), office)
	const bare = `version: 1
users: [{username: Zoë}, {username: "007"}, {username: forum-backend}]
groups: [{name: Rédaction, users: [clerk]}, {name: staff}]
levels: [{name: blogger, content: {VIDEO: VIEW}}]
spaces: [{path: /café}]
`
	s.reading(bare).run(0, "apply", "-").prints("Applied ")
	want := start(t, office, bare).export()
	same(t, "the community", s.export(), want)
}

func TestApplyRefusesAStalePlan(t *testing.T) {
	t.Parallel()
	s := start(t, office).reading(openSalaries)
	revision := decode[client.Outcome](t, s.run(0, "plan", "--json", "-").out).Revision
	s.server.Apply("version: 1\nusers: [{username: latecomer}]")
	defer s.stillHas(s.state())
	s.run(4, "apply", "--expected-revision", revision, "-").complains("changed")
}

func TestAllMistakesComeTogetherAndNothingIsApplied(t *testing.T) {
	t.Parallel()
	s := start(t, office)
	defer s.stillHas(s.state())
	file := s.save("bad.yaml", `version: 1
users:
  - {username: newcomer}
  - {username: other, email: nonsense}
groups:
  - {name: interns, users: [edittor, newcomer]}
  - {name: registered, users: [clerk]}
  - {name: loop, groups: [loop]}
levels:
  - {name: View, content: {POLL: VIEW}}
spaces:
  - path: /nwes/local
  - path: /news
    inherit: false
    grants:
      - {group: writerz, level: View}
      - {group: writers, level: Votr}
      - {group: writers, level: No Access}
      - {group: everyone, level: Moderate}
      - {group: writers, level: View, expiresAt: 03/04/2027}
    overrides:
      - {user: anonymous, level: View}
assertions:
  - {user: clerc, space: /news, permission: MODERATE, allowed: false}
`)
	for _, command := range []string{"plan", "test", "apply"} {
		failed := s.run(2, command, file).complains(
			"bad.yaml:4: ", "bad.yaml:6: ", "bad.yaml:7: ", "bad.yaml:8: ", "bad.yaml:10: ", "bad.yaml:12: ", "bad.yaml:14: ",
			"bad.yaml:16: ", "bad.yaml:17: ", "bad.yaml:18: ", "bad.yaml:19: ", "bad.yaml:20: ", "bad.yaml:22: ", "bad.yaml:24: ")
		contains(t, failed.stderr, `mean "editor"?`, `mean "inherits"?`, `mean "writers"?`, `mean "Voter"?`, "ambiguous", `mean "clerk"?`)
	}
}

func TestTheOrderOfObjectsDoesNotMatter(t *testing.T) {
	t.Parallel()
	s := start(t, "version: 1\ngroups: [{name: a, groups: [b]}, {name: b}]")
	s.reading(`spaces: [{path: /x/y/z, grants: [{group: b, level: L}]}, {path: /X/y}, {path: /x}]
levels: [{name: L, options: [MODERATE]}]
groups: [{name: b, groups: [a], users: [u]}, {name: a}]
users: [{username: u}]
version: 1
`).run(0, "apply", "-")
	s.run(0, "check", "u", "/x/y/z", "moderate")
	s.reading("version: 1\ngroups: [{name: a, groups: [b]}]").run(2, "apply", "-").complains("<stdin>:2: ")
}

func TestAssertionsAreTriedOnTheStateAfterTheFile(t *testing.T) {
	t.Parallel()
	s := start(t, office)
	defer s.stillHas(s.state())
	holds := openSalaries + "assertions:\n  - {user: anonymous, space: /salaries, permission: VIEW, contentType: POLL, allowed: true}\n"
	same(t, "output", s.reading(holds).run(0, "test", "-").out, "1 passed, 0 failed.\n")
	fails := holds + "  - {user: editor, space: /news/sport, permission: CREATE, contentType: POLL, allowed: false}\n"
	s.reading(fails).run(1, "test", "-").prints(`FAIL <stdin>:9: "editor" should not have CREATE on POLL in /news/sport`, "writers", "1 passed, 1 failed.")
	s.reading(fails).run(1, "test", "--json", "-").prints(`"failed": 1`)
	contains(t, s.reading(office).run(0, "test", "-").stderr, "has no assertions")
}

func TestCheck(t *testing.T) {
	t.Parallel()
	s := start(t, office)
	s.run(0, "check", "EDITOR", "/news/sport", "create", "blog post").prints("yes: ", "writers")
	s.run(1, "check", "editor", "/news", "moderate").prints("no: ")
	s.run(1, "check", "editor", "/news", "vote", "document").prints("no: ")
	s.run(1, "check", "--json", "anonymous", "/salaries", "view", "poll").prints(`"allowed": false`, "INHERITANCE_BREAK")
	matrix := s.run(0, "check", "clerk", "/salaries").prints("Reasons:", "payroll")
	contains(t, strings.Join(strings.Fields(matrix.out), " "), "document no no - no no no no -", "poll yes no - no - - - yes", "moderate no")

	s.run(2, "check", "editor", "/news", "view").complains("needs a TYPE")
	s.run(2, "check", "editor", "/news", "moderat").complains(`did you mean "MODERATE"?`)
	s.run(2, "check", "nobody", "/news", "moderate").complains("nobody")
	s.run(2, "check", "editor", "/nowhere", "moderate").complains("/nowhere")

	editor := s.as("editor")
	editor.run(3, "check", "clerk", "/news", "moderate")
	hidden, missing := editor.run(1, "check", "editor", "/salaries", "moderate"), editor.run(1, "check", "editor", "/nowhere", "moderate")
	same(t, "a hidden space", hidden.out, strings.ReplaceAll(missing.out, "/nowhere", "/salaries"))
}
