package commandtest

import (
	"bufio"
	"io"
	"strings"
	"testing"

	"github.com/spacekeeper/spacekeeper/cmd/spacekeeper/client"
	"github.com/spacekeeper/spacekeeper/server/servertest"
)

const newsOnly = `version: 1
users: [{username: editor}]
groups: [{name: writers, users: [editor]}]
spaces:
  - path: /
  - path: /news
    grants: [{group: writers, level: Create}]
`

func TestPruneAsksFirst(t *testing.T) {
	t.Parallel()
	s := start(t, office)
	file, before := s.save("news.yaml", newsOnly), s.state()
	for _, answer := range []string{"", "\n", "n\n", "yesterday\n"} {
		declined := s.reading(answer).run(1, "apply", "--prune", file).prints("- space /salaries", "Impact:")
		contains(t, declined.stderr, "Apply this plan?", "Nothing was changed")
	}
	s.reading(newsOnly).run(2, "apply", "--prune", "-").complains("--yes")
	contains(t, s.with("SPACEKEEPER_PRUNE=true").run(1, "apply", file).stderr, "--prune is on, because SPACEKEEPER_PRUNE is set")
	s.stillHas(before)

	s.reading("y\n").run(0, "apply", "--prune", file).prints("Applied ")
	same(t, "what is left", s.export(), start(t, newsOnly).export())
	s.run(0, "apply", "--prune", file).prints("No changes.")
}

func TestPruneAppliesOnlyThePlanThatWasConfirmed(t *testing.T) {
	t.Parallel()
	s := start(t, office)
	cmd := s.command("apply", "--prune", s.save("news.yaml", newsOnly))
	answer, err := cmd.StdinPipe()
	must(t, err)
	prompt, err := cmd.StderrPipe()
	must(t, err)
	must(t, cmd.Start())
	_, err = bufio.NewReader(prompt).ReadString('?')
	must(t, err)

	s.server.Apply("version: 1\nusers: [{username: latecomer}]")
	defer s.stillHas(s.state())
	_, err = io.WriteString(answer, "y\n")
	must(t, err)
	if err := cmd.Wait(); cmd.ProcessState.ExitCode() != 4 {
		t.Errorf("want a conflict, got %v", err)
	}
}

func TestAnEmptyOrCutOffFileDoesNotPrune(t *testing.T) {
	t.Parallel()
	s := start(t, office)
	defer s.stillHas(s.state())
	whole, asJSON := s.export(), s.run(0, "export", "--json").out
	for text, cause := range map[string]string{
		"":                      "empty",
		"# users:\n":            "empty",
		"version: 1\n":          "lists nothing",
		"version: 1\nusers:\n":  "lists nothing",
		upTo(whole, "spaces:"):  "cut off",
		asJSON[:len(asJSON)/2]:  "cut off",
		upTo(office, "rs, lev"): "cut off",
		s.run(0, "export", "--within", "/news").out: "export of a subtree",
	} {
		contains(t, s.reading(text).run(2, "apply", "--prune", "--yes", "-").stderr, cause)
	}
}

func TestPruneWithoutAskingStillSaysWhatItRemoves(t *testing.T) {
	t.Parallel()
	s := start(t, office)
	pruned := s.reading(upTo(office, "\n  - path: /salaries")).run(0, "apply", "--prune", "--yes", "--json", "-")
	contains(t, pruned.stderr, "ends in the middle of a line", "this removes 1 space\n")
	outcome := decode[client.Outcome](t, pruned.prints("SPACE_DELETED", "/salaries").out)
	if outcome.DryRun || outcome.Impact.UserCount == 0 {
		t.Errorf("got %+v", outcome)
	}
}

func TestPruneKeepsTheCallerAndTheLastAdministrator(t *testing.T) {
	t.Parallel()
	s := start(t, office, "version: 1\nusers: [{username: ci, roles: [ADMIN]}]").as("ci")
	s.reading(newsOnly).run(0, "apply", "--prune", "--yes", "-").prints("- user admin")
	contains(t, s.export(), "{username: ci, roles: [ADMIN]}")

	s = start(t, office)
	defer s.stillHas(s.state())
	for _, admin := range []string{"{username: admin}", "{username: admin, roles: [ADMIN], disabled: true}"} {
		s.reading("version: 1\nusers: ["+admin+"]\n").run(4, "apply", "--prune", "--yes", "-").complains("ADMIN")
	}
}

func TestPruneNeverLeavesAFileThatCannotBeAppliedAgain(t *testing.T) {
	t.Parallel()
	s := start(t, office)
	defer s.stillHas(s.state())
	file := s.save("part.yaml", "version: 1\nspaces:\n- path: /news/sport\n  grants:\n  - {group: writers, level: View}\n")
	contains(t, s.run(2, "apply", "--prune", "--yes", file).stderr, "part.yaml:5: ", "writers", "prune")
}

func TestPruneWithinASubtree(t *testing.T) {
	t.Parallel()
	s := start(t, office)
	want := strings.Replace(s.export(), "  - path: /news/sport\n", "", 1)
	news := strings.Replace(s.run(0, "export", "--within", "/news").out, "  - path: /news/sport\n", "", 1)
	s.reading(office).run(2, "apply", "--prune", "--yes", "--within", "/news", "-")
	s.as("lead").reading(news).run(0, "apply", "--prune", "--yes", "--within", "/news", "-").prints("- space /news/sport", "Applied 1 change.")
	same(t, "the community", s.export(), want)
}

func TestPruneKeepsPendingRequestsUnlessTold(t *testing.T) {
	t.Parallel()
	s := start(t, office, "version: 1\nspaces: [{path: /news/sport, moderation: [POLL]}]")
	s.server.As(s.server.TokenFor("editor")).Must(`mutation($input: SubmitContentInput!) { submitContent(input: $input) { __typename } }`,
		servertest.Variables{"input": servertest.Variables{"space": "/news/sport", "contentType": "POLL", "contentId": "1", "body": "Tea?"}})
	s.reading(newsOnly).run(4, "apply", "--prune", "--yes", "-").complains("pending")
	s.reading(newsOnly).run(0, "apply", "--prune", "--yes", "--withdraw-pending", "-").prints("- space /news/sport")
}
