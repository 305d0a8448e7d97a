package answers_test

import (
	"cmp"
	"slices"
	"testing"
	"time"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/community/manifest"
	"github.com/spacekeeper/spacekeeper/server/servertest"
)

type finding struct {
	Kind, Message string
	Space         object
	Grant         struct{ Group, Level object }
	Override      struct{ User object }
}

const findingsQuery = `query($kinds: [FindingKind!], $within: ID, $days: Int! = 30, $first: Int, $after: String) {
	it: findings(kinds: $kinds, within: $within, expiringWithinDays: $days, first: $first, after: $after) {
		nodes { kind message space { name: path } grant { group { name } level { name } } override { user { name: username } } }` + paging + `} }`

func TestEachKindOfFinding(t *testing.T) {
	t.Parallel()
	soon := time.Now().UTC().AddDate(0, 0, 10).Format(time.RFC3339)
	s := start(t, `
version: 1
users: [{username: owner}, {username: member}, {username: retired, disabled: true}]
groups: [{name: team, users: [member]}, {name: vacant}, {name: hollow, groups: [vacant]}, {name: staff, groups: [team]}]
spaces:
  - {path: /a, moderation: [POLL], grants: [{group: everyone, level: View}], overrides: [{user: retired, options: [FULL_CONTROL, MODERATE]}]}
  - path: /b
    grants: [{group: hollow, level: View}, {group: staff, level: View, expiresAt: `+soon+`}]
    overrides: [{user: owner, level: Administer}, {user: member, level: View}]
  - path: /b/c
    overrides: [{user: member, level: Create, expiresAt: 2020-01-01}, {user: retired, level: Create, expiresAt: `+soon+`}]
  - {path: /b-c, overrides: [{user: member, level: No Access}]} # Does nothing here, but silences the grant beneath.
  - {path: /b-c/d, grants: [{group: team, level: Administer}]}
`)
	found := map[string]bool{}
	messages := func(caller string, variables vars) []string {
		return each(allPages[finding](t, as(s, caller), findingsQuery, variables, 2).Nodes, func(f finding) string {
			found[f.Kind] = true
			return f.Kind + ": " + f.Message
		})
	}
	inB := []string{
		"EMPTY_GROUP_GRANT: The grant of View to hollow in /b reaches nobody: the group has no users.",
		"EXPIRING_RULE: The grant of View to staff in /b ends at " + soon + ".",
		"USELESS_OVERRIDE: The override for member in /b does nothing: the user would hold the same without it.",
		"USELESS_OVERRIDE: The override for member in /b/c ended at 2020-01-01T00:00:00Z.",
		"EXPIRING_RULE: The override for retired in /b/c ends at " + soon + ".",
	}
	same(t, "within /a", messages("admin", vars{"within": "/a"}), []string{
		"NO_ADMINISTRATOR: Nobody has Full control of /a, other than by the ADMIN role.",
		"NO_MODERATOR: /a is moderated but has no moderator, so its requests go to the root or system queue.",
		"PUBLIC_SPACE: /a is visible to visitors who are not signed in.",
	})
	same(t, "within /b", messages("admin", vars{"within": "/b"}), inB)
	same(t, "for the administrator of /b", messages("owner", nil), inB)
	same(t, "of one kind", messages("admin", vars{"kinds": []string{"USELESS_OVERRIDE"}}), inB[2:4])
	same(t, "ending sooner", messages("admin", vars{"kinds": []string{"EXPIRING_RULE"}, "days": 9}), nil)
	coversEnum(t, s.Admin(), "FindingKind", found)

	refused(t, s.Admin().Do(findingsQuery, vars{"days": -1}), fault.BadInput)
	refused(t, as(s, "member").Do(findingsQuery, nil), fault.Forbidden)
	refused(t, as(s, "anonymous").Do(findingsQuery, nil), fault.Unauthenticated)
	refused(t, as(s, "owner").Do(findingsQuery, vars{"within": "/b-c"}), fault.NotFound)
	refused(t, as(s, "owner").Do(findingsQuery, vars{"within": "/missing"}), fault.NotFound)
}

// noted is a finding without its message. Who is the group and level of a grant, or the user of an override.
type noted struct{ Space, Kind, Who string }

func sortedFindings(findings []noted) []noted {
	return slices.SortedFunc(slices.Values(findings), func(a, b noted) int {
		return cmp.Or(cmp.Compare(a.Space, b.Space), cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Who, b.Who))
	})
}

func TestFindingsAreThoseOfTheNaiveEvaluator(t *testing.T) {
	eachSeed(t, 1, func(t *testing.T, seed uint64) {
		s := servertest.Start(t, servertest.Options{})
		horizon := time.Date(2090, time.June, 1, 0, 0, 0, 0, time.UTC)
		for round := range uint64(25) {
			now := load(t, s, 600+seed*20+round)
			all := now.findings(horizon)
			for _, caller := range now.callers() {
				if !slices.ContainsFunc(now.spaces, func(space object) bool { return now.readsRules(caller, space.Name) }) {
					refused(t, as(s, caller).Do(findingsQuery, nil), fault.Forbidden)
					continue
				}
				got := allPages[finding](t, as(s, caller), findingsQuery, vars{"days": int(time.Until(horizon).Hours() / 24)}, 12)
				same(t, "the findings for "+caller+" in\n"+now.Export, sortedFindings(each(got.Nodes, func(f finding) noted {
					return noted{f.Space.Name, f.Kind, f.Grant.Group.Name + f.Grant.Level.Name + f.Override.User.Name}
				})), sortedFindings(only(all, func(f noted) bool { return now.readsRules(caller, f.Space) })))
			}
		}
	})
}

func (s *state) findings(horizon time.Time) (findings []noted) {
	administered, hasModerator := s.staffed(access.FullControl), s.staffed(access.Moderate)
	expiring := func(w access.Window) bool { return !ended(w) && w.ExpiresAt != nil && w.ExpiresAt.Before(horizon) }
	for _, space := range s.Spaces {
		path := string(space.Path)
		note := func(kind, who string, due bool) {
			if due {
				findings = append(findings, noted{path, kind, who})
			}
		}
		setting := space
		for setting.Moderated == nil && setting.Path != names.Root {
			setting = s.spaceAt(string(setting.Path.Parent()))
		}
		note("PUBLIC_SPACE", "", s.held(visitor.Name, path) != 0)
		note("NO_ADMINISTRATOR", "", !administered(path))
		note("NO_MODERATOR", "", len(setting.Moderated) > 0 && !hasModerator(path))
		for _, g := range space.Grants {
			note("EXPIRING_RULE", g.Group.Name+g.Level.Name, expiring(g.Window))
			note("EMPTY_GROUP_GRANT", g.Group.Name+g.Level.Name, !slices.ContainsFunc(s.users, func(user object) bool { return s.naive.In(user.Name, g.Group.Name) }))
		}
		for _, o := range space.Overrides {
			upcoming := o.Window.StartsAt != nil && o.Window.StartsAt.After(time.Now())
			note("EXPIRING_RULE", o.User.Name, expiring(o.Window))
			note("USELESS_OVERRIDE", o.User.Name, !upcoming && !s.overrideMatters(o.User.Name, space.Path))
		}
	}
	return findings
}

// overrideMatters reports whether the user, were they enabled, would hold something else anywhere without it.
func (s *state) overrideMatters(user string, path names.Path) bool {
	enable := func(document *manifest.Document) {
		for i := range document.Users {
			document.Users[i].Disabled = false
		}
	}
	kept, removed := s.byRulesAlone(enable), s.byRulesAlone(func(document *manifest.Document) {
		enable(document)
		document.Spaces[slices.IndexFunc(document.Spaces, func(space manifest.Space) bool { return space.Path == path })].Overrides = nil
	})
	return slices.ContainsFunc(s.Spaces, func(space manifest.Space) bool { return kept.Held(user, space.Path) != removed.Held(user, space.Path) })
}
