package commandtest

import (
	"strings"
	"testing"
)

func TestASpaceAdministratorAppliesTheirOwnSpaces(t *testing.T) {
	t.Parallel()
	s := start(t, office)
	lead := s.as("lead")
	lead.reading(lead.run(0, "export", "--within", "/news").out).run(0, "apply", "-").prints("No changes.")
	file := lead.save("news.yaml", `version: 1
spaces:
  - path: /news/sport/chess/club
  - path: /news/sport/chess
    inherits: false
    moderation: [POLL]
    grants: [{group: payroll, level: Voter}]
    overrides: [{user: editor, level: No Access}]
assertions:
  - {user: clerk, space: /news/sport/chess/club, permission: VOTE, contentType: POLL, allowed: true}
`)
	lead.run(0, "test", file).prints("1 passed")
	lead.run(0, "plan", file).prints("clerk gains", "only what you may see")
	lead.run(0, "apply", file)
	s.run(0, "check", "clerk", "/news/sport/chess/club", "vote", "poll")
}

func TestASpaceAdministratorCanHandOver(t *testing.T) {
	t.Parallel()
	s := start(t, office)
	s.as("lead").reading("version: 1\nspaces: [{path: /news, grants: [{group: writers, level: Administer}]}, {path: /news/local}]").run(0, "apply", "-")
	s.run(1, "check", "lead", "/news", "full control")
	s.run(0, "check", "editor", "/news/local", "full control")
}

func TestASpaceAdministratorIsRefusedElsewhere(t *testing.T) {
	t.Parallel()
	s := start(t, office, "version: 1\nusers: [{username: clerk, email: clerk@example.com}]")
	lead := s.as("lead")
	defer s.stillHas(s.state())
	lead.run(3, "export")
	lead.run(3, "export", "--within", "/")
	lead.reading(office).run(3, "apply", "--prune", "--yes", "-")
	for _, text := range []string{
		"spaces: [{path: /mine}]",
		"spaces: [{path: /news/mine}, {path: /}]",
		"users: [{username: lead, roles: [ADMIN]}]",
		"users: [{username: accomplice}]",
		"groups: [{name: payroll, users: [lead]}]",
		"levels: [{name: Voter, options: [FULL_CONTROL]}]",
		"assertions: [{user: clerk, space: /, permission: MODERATE, allowed: false}]",
		// A right guess changes nothing, but accepting it would confirm what is private.
		"users: [{username: clerk, email: clerk@example.com}]",
		"groups: [{name: payroll, users: [clerk]}]",
		"spaces: [{path: /, grants: [{group: everyone, level: View}]}]",
	} {
		for _, command := range []string{"plan", "apply"} {
			contains(t, lead.reading("version: 1\n"+text).run(3, command, "-").stderr, "<stdin>:2: ")
		}
	}
}

// Whatever a caller tries, a server with the hidden space answers just as one without it.
func TestAFileDoesNotRevealAHiddenSpace(t *testing.T) {
	t.Parallel()
	with := start(t, office, "version: 1\nspaces: [{path: /salaries/board}]").as("lead")
	without := start(t, upTo(office, "  - path: /salaries"), "version: 1\nspaces: [{path: /news/sport, name: Sport}]").as("lead")
	defer with.stillHas(with.state())
	for _, try := range []struct{ args, input string }{
		{"apply -", "spaces: [{path: /salaries}]"},
		{"apply -", "spaces: [{path: /salaries, inherits: false, grants: [{group: payroll, level: Voter}]}]"},
		{"apply -", "spaces: [{path: /salaries/mine}]"},
		{"apply -", "spaces: [{path: /salaries/board}, {path: /salaries/board/mine}]"},
		{"apply -", "spaces: [{path: /salarie/mine}]"},
		{"apply --within /salaries -", "spaces: [{path: /salaries}]"},
		{"apply --prune --yes -", "spaces: [{path: /news}]\n"},
		{"apply --prune --yes --within / -", "spaces: [{path: /news}]\n"},
		{"test -", "assertions: [{user: clerk, space: /salaries, permission: MODERATE, allowed: false}]"},
		{"test -", "assertions: [{user: lead, space: /salaries, permission: MODERATE, allowed: false}]"},
		{"test -", "assertions: [{user: lead, space: /salarie, permission: MODERATE, allowed: false}]"},
		{"import -", "space,group,level\n/salaries,leads,View\n/salarie,leads,View\n"},
		{"export --within /salaries", ""},
		{"report --space /salaries", ""},
		{"check lead /salaries", ""},
	} {
		if !strings.HasPrefix(try.args, "import") {
			try.input = "version: 1\n" + try.input
		}
		answer := func(s shell) string {
			cmd := s.command(strings.Fields(try.args)...)
			cmd.Stdin = strings.NewReader(try.input)
			output, _ := cmd.CombinedOutput()
			return string(output) + cmd.ProcessState.String()
		}
		same(t, try.args+" of "+try.input, answer(with), answer(without))
	}
}

func TestRolesLimitWhatAFileMayChange(t *testing.T) {
	t.Parallel()
	s := start(t, office, "version: 1\nusers: [{username: auditor, roles: [INSPECTOR]}, {username: sync, roles: [DIRECTORY]}]")
	auditor, sync := s.as("auditor"), s.as("sync")
	same(t, "an inspector's export", auditor.export(), s.export())
	auditor.reading(openSalaries).run(3, "apply", "-")
	auditor.reading("username\nnewcomer\n").run(3, "import", "-")

	sync.reading("version: 1\nusers: [{username: newcomer}]\ngroups: [{name: writers, users: [newcomer]}]").run(0, "apply", "-")
	sync.reading("group,username\ninterns,newcomer\n").run(0, "import", "-")
	defer s.stillHas(s.state())
	for _, text := range []string{"users: [{username: newcomer, roles: [ADMIN]}]", "users: [{username: auditor}]", "spaces: [{path: /news}]"} {
		sync.reading("version: 1\n"+text).run(3, "apply", "-")
	}
	for _, text := range []string{"username,roles\nsync,ADMIN\n", "username,disabled\nauditor,true\n", "space,group,level\n/news,interns,View\n"} {
		sync.reading(text).run(3, "import", "-")
	}
}
