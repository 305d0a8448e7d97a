package permissions_test

import "testing"

// people is added to every scenario. u is in outer only through two other groups.
const people = `
users: [{username: u}, {username: other}, {username: off, disabled: true}, {username: off-admin, disabled: true, roles: [ADMIN]},
  {username: staff, roles: [INSPECTOR, DIRECTORY, DELEGATE]}]
groups: [{name: g, users: [u, off]}, {name: middle, groups: [g]}, {name: outer, users: [other], groups: [middle]}]
levels: [{name: Polls, content: {POLL: CREATE}}, {name: Videos, content: {VIDEO: CREATE}}]
spaces:`

type holding struct{ user, space, grid string }

var scenarios = []struct {
	name, spaces string
	want         []holding
}{
	{"a new installation grants nothing", ` []`, []holding{{"u", "/", nothing}, {"anonymous", "/", nothing}, {"staff", "/", nothing}}},
	{"rule 6: a disabled user holds nothing", `
- {path: /, grants: [{group: everyone, level: View}, {group: g, level: Administer}]}
- {path: /a, overrides: [{user: off, level: Moderate}]}`,
		[]holding{{"off", "/", nothing}, {"off", "/a", nothing}, {"off-admin", "/a", nothing}}},
	{"rule 6: an ADMIN holds everything", `
- {path: /a, inherits: false, overrides: [{user: admin, level: No Access}]}`,
		[]holding{{"admin", "/", everything}, {"admin", "/a", everything}, {"staff", "/a", nothing}}},
	{"rule 7: an override is the whole result", `
- {path: /a, grants: [{group: g, level: Moderate}, {group: everyone, level: View}], overrides: [{user: u, level: Polls}]}
- {path: /b, grants: [{group: g, level: Administer}], overrides: [{user: u, level: No Access}]}
- {path: /c, overrides: [{user: u, content: {VIDEO: CREATE}}]}`,
		[]holding{{"u", "/a", polls}, {"other", "/a", view}, {"u", "/b", nothing}, {"u", "/c", videos}, {"other", "/c", nothing}}},
	{"rule 7: the nearest override in the chain decides, even against nearer grants", `
- {path: /a, overrides: [{user: u, level: No Access}]}
- {path: /a/b, grants: [{group: g, level: Create}]}
- {path: /a/b/c, overrides: [{user: u, level: Polls}]}
- {path: /a/b/c/d}
- {path: /a/cut, inherits: false, grants: [{group: g, level: View}]}`,
		[]holding{{"u", "/a/b", nothing}, {"u", "/a/b/c", polls}, {"u", "/a/b/c/d", polls}, {"u", "/a/cut", view}}},
	{"rule 8: the grants in the chain add up", `
- {path: /, grants: [{group: g, level: Polls}]}
- {path: /a, grants: [{group: g, level: Videos}, {group: g, level: View}]}
- {path: /a/b}
- {path: /a/cut, inherits: false, grants: [{group: g, level: Videos}]}
- {path: /a/cut/c}`,
		[]holding{{"u", "/", polls}, {"u", "/a/b", "x....... x....... x....... xx.x...x xx.x..x. ...."}, {"other", "/a/b", nothing}, {"u", "/a/cut/c", videos}}},
	{"rule 8: a grant reaches the groups inside, not those around", `
- {path: /outer, grants: [{group: outer, level: Contribute}]}
- {path: /middle, grants: [{group: middle, level: Contribute}]}`,
		[]holding{{"u", "/outer", contribute}, {"other", "/outer", contribute}, {"u", "/middle", contribute}, {"other", "/middle", nothing}}},
	{"rule 9: Full control reaches down through anything", `
- {path: /a, grants: [{group: outer, level: Administer}]}
- {path: /a/cut, inherits: false}
- {path: /a/cut/shut, overrides: [{user: u, level: No Access}]}
- {path: /a/judged, overrides: [{user: u, level: Moderate}]}
- {path: /ab}`,
		[]holding{{"u", "/a/cut", administer}, {"u", "/a/cut/shut", administer}, {"u", "/a/judged", everything}, {"u", "/ab", nothing}, {"u", "/", nothing}}},
	{"rule 9: only the local result reaches down", `
- {path: /a, grants: [{group: g, level: Administer}], overrides: [{user: u, level: View}, {user: other, options: [FULL_CONTROL]}]}
- {path: /a/cut, inherits: false}`,
		[]holding{{"u", "/a", view}, {"u", "/a/cut", nothing}, {"other", "/a/cut", administer}}},
	{"rule 9: Moderate travels only along the chain", `
- {path: /a, grants: [{group: g, level: Moderate}], overrides: [{user: other, options: [FULL_CONTROL, MODERATE]}]}
- {path: /a/b}
- {path: /a/cut, inherits: false}
- {path: /a/shut, overrides: [{user: u, level: No Access}]}`,
		[]holding{{"u", "/a/b", moderate}, {"u", "/a/cut", nothing}, {"u", "/a/shut", nothing}, {"other", "/a/b", everything}, {"other", "/a/cut", administer}}},
	{"rule 10: anonymous only views what everyone is granted", `
- {path: /open, grants: [{group: everyone, level: Create}]}
- {path: /polls, grants: [{group: everyone, level: Polls}, {group: registered, level: Create}]}
- {path: /members, grants: [{group: registered, level: View}]}`,
		[]holding{
			{"anonymous", "/open", view}, {"u", "/open", create}, {"anonymous", "/polls", "........ ........ ........ x....... ........ ...."},
			{"anonymous", "/members", nothing}, {"staff", "/members", view},
		}},
	{"rule 11: nothing is needed in the parent", `
- {path: /a}
- {path: /a/b, grants: [{group: g, level: Create}, {group: everyone, level: View}]}`,
		[]holding{{"u", "/a", nothing}, {"u", "/a/b", create}, {"anonymous", "/a", nothing}, {"anonymous", "/a/b", view}}},
	{"a grant outside its time is absent", `
- {path: /past, grants: [{group: g, level: Administer, expiresAt: 2001-01-01T00:00:00Z}]}
- {path: /past/b}
- {path: /now, grants: [{group: g, level: View, startsAt: 2001-01-01T00:00:00Z, expiresAt: 2999-01-01T00:00:00Z}]}
- {path: /future, grants: [{group: g, level: View, startsAt: 2999-01-01T00:00:00Z}]}`,
		[]holding{{"u", "/past", nothing}, {"u", "/past/b", nothing}, {"u", "/now", view}, {"u", "/future", nothing}}},
	{"an override outside its time is absent", `
- {path: /, grants: [{group: g, level: View}]}
- {path: /past, overrides: [{user: u, level: No Access, expiresAt: 2001-01-01T00:00:00Z}]}
- {path: /now, overrides: [{user: u, level: Polls, startsAt: 2001-01-01T00:00:00Z, expiresAt: 2999-01-01T00:00:00Z}]}
- {path: /now/future, overrides: [{user: u, level: Administer, startsAt: 2999-01-01T00:00:00Z}]}`,
		[]holding{{"u", "/past", view}, {"u", "/now", polls}, {"u", "/now/future", polls}}},
}

func TestRules6To11(t *testing.T) {
	t.Parallel()
	s := start(t, "")
	restore := s.checkpoint()
	for _, scenario := range scenarios {
		t.Run(scenario.name, func(t *testing.T) {
			defer restore()
			s := s.in(t)
			s.apply(people + scenario.spaces)
			for _, want := range scenario.want {
				s.holds(want.user, want.space, want.grid)
			}
		})
	}
}
