package answers_test

import (
	"strings"
	"testing"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/server/servertest"
)

// office has a hidden space, /hq, above one that owner administers.
const office = `
version: 1
users: [{username: owner}, {username: member}, {username: guest}, {username: boss}, {username: barred}, {username: sync, roles: [DIRECTORY]}]
groups:
  - {name: team, users: [member]}
  - {name: insiders, groups: [team]}
  - {name: board, users: [boss, barred]}
  - {name: lapsed, users: [member]}
spaces:
  - path: /hq
    grants:
      - {group: insiders, level: View}
      - {group: board, level: Administer}
      - {group: lapsed, level: Create, expiresAt: 2020-01-01}
    overrides: [{user: barred, level: No Access}]
  - path: /hq/team
    overrides: [{user: owner, level: Administer}]
  - path: /hq/team/notes
    inherits: false
    grants: [{group: team, level: View}, {group: board, level: View}]
  - path: /hq/vault
    inherits: false
    grants: [{group: board, level: Moderate}]
  - path: /hq/vault/leaflets
    inherits: false
    grants: [{group: team, level: View}]
  - path: /lobby
    grants: [{group: team, level: Create}, {group: registered, level: View}]
`

// why takes a question as "user space PERMISSION TYPE".
func why(t *testing.T, c servertest.Client, question string) explanation {
	t.Helper()
	words := append(strings.Fields(question), "")
	right := access.Right{Permission: access.Permission(words[2]), ContentType: access.ContentType(words[3])}
	return ask[explanation](t, c, `query($user: ID!, $space: ID!, $permission: Permission!, $contentType: ContentType) { it: space(id: $space) {
		it: effectivePermissions(user: $user) { it: explain(permission: $permission, contentType: $contentType) {`+explanationFields+`} } } }`,
		with(rightVars(right), vars{"user": words[0], "space": words[1]}))
}

func (e explanation) inWords() []string {
	return each(e.Reasons, func(r reason) string { return r.Kind + ": " + r.Sentence })
}

const noRule = "NO_RULE: No rule in force gives it."

func TestEachKindOfReasonHasItsSentence(t *testing.T) {
	t.Parallel()
	admin := servertest.Start(t, servertest.Options{Demo: true}).Admin()
	told := map[string]bool{}
	for question, want := range map[string][]string{
		"former-employee /news VIEW BLOG_POST": {"DISABLED: The account is disabled."},
		"admin /people MODERATE":               {"ADMIN_ROLE: The ADMIN role holds everything."},
		"admin /news VOTE VIDEO":               {"NO_SUCH_PAIR: The type VIDEO has no action VOTE."},
		"customer /news CREATE POLL":           {noRule},
		"developer /engineering/sdk VIEW DOCUMENT": {
			"GRANT: The grant of View to the group staff (through developers, then engineering) in /engineering gives it.",
			"GRANT: The grant of Create to the group engineering (through developers) in /engineering gives it.",
			"INHERITANCE_BREAK: The grant of View to the group registered in / would give it, but /engineering does not inherit.",
		},
		"contractor /engineering CREATE DOCUMENT": {
			"OVERRIDE: The override of Contribute in /engineering decides, and does not give it.",
			"SILENCED: The grant of Create to the group engineering (through developers) in /engineering would give it, but is silenced by the override that decides.",
		},
		"spammer /support/billing VIEW DOCUMENT": {
			"OVERRIDE: The override with a one-off set in /support/billing gives it.",
			"SILENCED: The grant of Discuss to the group everyone in /support would give it, but is silenced by the override that decides.",
			"SILENCED: The grant of View to the group registered in / would give it, but is silenced by the override that decides.",
		},
		"engineering-lead /engineering/security FULL_CONTROL": {
			"FULL_CONTROL_ABOVE: The grant of Administer to the group engineering-leads in /engineering gives Full control, which reaches every space beneath.",
			"OVERRIDE: The override of No Access in /engineering/security decides, and does not give it.",
		},
		"support-agent /support/partners MODERATE": {
			"INHERITANCE_BREAK: The grant of Moderate to the group support in /support would give it, but /support/partners does not inherit.", noRule,
		},
		// Inheriting would not help, so the break is not blamed.
		"contractor /engineering/security COMMENT DOCUMENT": {"OVERRIDE: The override of No Access in /engineering/security decides, and does not give it."},
		"anonymous /support/partners REPLY DISCUSSION":      {noRule},
		"partner /engineering/sdk CREATE DOCUMENT": {
			"EXPIRED: The grant of Create to the group partners in /engineering/sdk ended at 2020-04-01T00:00:00Z.", noRule,
		},
		"intern /engineering MODERATE": {"EXPIRED: The override of View in /engineering ended at 2020-09-01T00:00:00Z.", noRule},
		"community-manager /people/time-capsule VIEW POLL": {
			"NOT_STARTED: The grant of View to the group staff in /people/time-capsule does not start until 2090-01-01T00:00:00Z.",
			"INHERITANCE_BREAK: The grant of View to the group staff in /people would give it, but /people/time-capsule does not inherit.",
			"INHERITANCE_BREAK: The grant of View to the group registered in / would give it, but /people does not inherit.",
			"INHERITANCE_BREAK: The grant of Moderate to the group site-moderators in / would give it, but /people does not inherit.",
			noRule,
		},
		"anonymous /support REPLY DISCUSSION": {
			"ANONYMOUS_VIEWS_ONLY: A visitor who is not signed in can only view, in spite of the grant of Discuss to the group everyone in /support.", noRule,
		},
	} {
		answer := why(t, admin, question)
		t.Run(question, func(t *testing.T) { same(t, "the reasons", answer.inWords(), want) })
		for _, r := range answer.Reasons {
			told[r.Kind] = true
		}
	}
	coversEnum(t, admin, "ReasonKind", told)

	equal(t, "a yes", why(t, admin, "customer /ideas CREATE DISCUSSION").Summary,
		"customer holds CREATE on DISCUSSION in /ideas, because the grant of Discuss to the group registered in /ideas gives it.")
	equal(t, "a no", why(t, admin, "customer /ideas FULL_CONTROL POLL").Summary,
		"customer does not hold FULL_CONTROL in /ideas, because no rule in force gives it.")
}

func coversEnum(t *testing.T, c servertest.Client, enum string, seen map[string]bool) {
	t.Helper()
	values := map[string]bool{}
	for _, value := range ask[[]object](t, c, `query($enum: String!) { it: __type(name: $enum) { it: enumValues { name } } }`, vars{"enum": enum}) {
		values[value.Name] = true
	}
	equal(t, "the values of "+enum+" that were seen", seen, values)
}

func TestReasonsAsData(t *testing.T) {
	t.Parallel()
	admin := start(t, office).Admin()
	reasons := why(t, admin, "member /hq/team/notes VIEW DOCUMENT").Reasons
	cutOff := reasons[len(reasons)-1]
	equal(t, "the grant above", cutOff, reason{
		Kind: "INHERITANCE_BREAK", Sentence: cutOff.Sentence, RuleID: cutOff.RuleID,
		Space: object{Name: "/hq"}, BrokenAt: object{Name: "/hq/team/notes"}, Level: object{Name: "View"},
		Group: object{Name: "insiders"}, Via: []object{{Name: "team"}, {Name: "insiders"}},
	})
	equal(t, "its id leads to", ask[object](t, admin, `query($id: ID!) { it: node(id: $id) { ... on Grant { it: group { name } } } }`, vars{"id": cutOff.RuleID}).Name, "insiders")
	equal(t, "the end of a grant", why(t, admin, "member /hq CREATE POLL").Reasons[0].ExpiresAt, "2020-01-01T00:00:00Z")

	same(t, "Full control that is silenced where it is granted", why(t, admin, "barred /hq/team/notes FULL_CONTROL").inWords(), []string{
		"SILENCED: The grant of Administer to the group board in /hq would give it, but is silenced by the override that decides.", noRule,
	})
	refused(t, admin.Do(`{ space(id: "/hq") { viewerPermissions { explain(permission: VIEW) { allowed } } } }`, nil), fault.BadInput)
}

func TestReasonsOwnUpToAHiddenRuleWithoutNamingIt(t *testing.T) {
	t.Parallel()
	s := start(t, office)
	for question, want := range map[string]reason{
		"member /hq/team VIEW DOCUMENT": {Kind: "GRANT", Allows: true, Sentence: "A grant in a space above gives it."},
		"barred /hq/team VIEW DOCUMENT": {Kind: "OVERRIDE", Sentence: "An override in a space above decides, and does not give it."},
		"member /hq/team CREATE POLL":   {Kind: "NO_RULE", Sentence: "No rule in force gives it."},
		"boss /hq/team/notes FULL_CONTROL": {
			Kind: "FULL_CONTROL_ABOVE", Allows: true, Sentence: "A grant in a space above gives Full control, which reaches every space beneath.",
		},
	} {
		same(t, "what owner is told of "+question, why(t, as(s, "owner"), question).Reasons, []reason{want})
	}
	same(t, "a break in a hidden space", why(t, as(s, "member"), "member /hq/vault/leaflets VIEW POLL").inWords(), []string{
		"GRANT: The grant of View to the group team in /hq/vault/leaflets gives it.",
		"INHERITANCE_BREAK: The grant of View to the group insiders (through team) in /hq would give it, but a space on the way does not inherit.",
	})
	equal(t, "another user's way into a group", why(t, as(s, "boss"), "member /hq VIEW POLL").Reasons[0].Sentence,
		"The grant of View to the group insiders in /hq gives it.")
}
