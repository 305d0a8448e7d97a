package commandtest

import "testing"

func TestImportAddsToWhatIsThere(t *testing.T) {
	t.Parallel()
	s := start(t, `version: 1
users: [{username: zoë, disabled: true, roles: [DIRECTORY]}, {username: clerk}]
groups: [{name: staff, description: Everybody, users: [clerk]}]
spaces: [{path: /, name: Home, grants: [{group: everyone, level: View}], overrides: [{user: clerk, level: Create}]}]
`)
	args := []string{"import"}
	for _, name := range []string{"grants.csv", "memberships.csv", "users.csv"} {
		args = append(args, s.save(name, sample(t, name)))
	}
	before := s.state()
	s.run(0, append(args, "--dry-run")...).prints("+ user 007", "Impact:", "Nothing has been changed")
	s.stillHas(before)

	s.run(0, args...).prints("Applied ")
	same(t, "the community", s.export(), start(t, `version: 1
users:
  - {username: zoë, name: "Müller, Zoë", email: zoe@example.com, disabled: true, roles: [DIRECTORY]}
  - {username: 007, name: James, email: james@example.com, disabled: true}
  - {username: forum-backend, name: Forum, email: forum@example.com, roles: [INSPECTOR, DELEGATE]}
  - {username: clerk}
groups:
  - {name: staff, description: Everybody, users: [clerk], groups: [rédaction]}
  - {name: rédaction, users: [zoë, 007]}
spaces:
  - path: /
    name: Home
    grants:
      - {group: everyone, level: View}
      - {group: staff, level: Contribute}
      - {group: rédaction, level: Create, startsAt: 2020-04-03T00:00:00Z, expiresAt: 2090-01-31T09:30:00Z}
    overrides: [{user: clerk, level: Create}]
`).export())
	s.run(0, args...).prints("No changes.")
}

func TestImportNamesTheFileAndLineOfEveryMistake(t *testing.T) {
	t.Parallel()
	s := start(t, office)
	defer s.stillHas(s.state())
	failed := s.run(2, "import",
		s.save("a.csv", "username,email\nnewcomer,\nother,nonsense\n"),
		s.save("b.csv", "group,username,memberGroup\nwriters,edittor,\nwriters,newcomer,\n\"two\nlines\",clerk,\neveryone,clerk,\nleads,,leads\n"),
		s.save("c.csv", "space,group,level,expires\n/nwes,writers,View,\n/news,writers,View,03/04/2027\n/news,payroll,no access,\n"),
		s.save("d.csv", "username\n\x1b[0m\n"),
	).complains("a.csv:3: ", "b.csv:2: ", "b.csv:4: ", "b.csv:6: ", "b.csv:7: ", "c.csv:2: ", "c.csv:3: ", "c.csv:4: ", "d.csv:2: ")
	contains(t, failed.stderr, `did you mean "editor"?`, "ambiguous")
}

func TestImportRefusesFilesThatDisagree(t *testing.T) {
	t.Parallel()
	s := start(t, office)
	people, leavers := s.save("a.csv", "username,name,disabled\nclerk,Clerk,no\n"), s.save("b.csv", "username,disabled\nCLERK,yes\n")
	s.run(2, "import", people, leavers).complains(`b.csv:2: line 2 of "a.csv" gives "CLERK" another value for disabled`)
	s.run(2, "import",
		s.save("c.csv", "space,group,level,expiresAt\n/news,payroll,View,2030-01-01\n"), s.save("d.csv", "space,group,level\n/news,payroll,view\n"),
	).complains(`d.csv:2: line 2 of "c.csv" has the same grant with other dates`)

	s.run(0, "import", people, s.save("e.csv", "username,name,email\nclerk,Clerk,clerk@example.com\n"))
	contains(t, s.export(), "{username: clerk, name: Clerk, email: clerk@example.com}")
}
