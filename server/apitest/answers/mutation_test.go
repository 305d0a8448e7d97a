package answers_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/community/communitytest"
	"github.com/spacekeeper/spacekeeper/community/manifest"
	"github.com/spacekeeper/spacekeeper/server/servertest"
)

// mutation is one call of a mutation that takes dryRun.
type mutation struct {
	name  string
	input vars
}

// operation asks for fields of the payload. declared lists the variables that they use.
func (m mutation) operation(declared, fields string) string {
	input := strings.ToUpper(m.name[:1]) + m.name[1:]
	if strings.HasSuffix(m.name, "Members") {
		input = "Members"
	}
	return fmt.Sprintf(`mutation($input: %sInput! %s) { it: %s(input: $input) { %s } }`, input, declared, m.name, fields)
}

func (m mutation) with(more vars) mutation { return mutation{m.name, with(m.input, more)} }

func (m mutation) dry() mutation { return m.with(vars{"dryRun": true}) }

func (m mutation) send(c servertest.Client, fields string) servertest.Response {
	return c.Do(m.operation("", fields), vars{"input": m.input})
}

// must gives fields of the payload of a mutation that has to succeed.
func must[T any](t *testing.T, c servertest.Client, m mutation, fields string) T {
	t.Helper()
	return ask[T](t, c, m.operation("", fields), vars{"input": m.input})
}

func (m mutation) run(t *testing.T, c servertest.Client) {
	t.Helper()
	must[struct{}](t, c, m, "revision")
}

// picker chooses among the objects of a state. It leaves admin alone, who makes the changes.
type picker struct {
	communitytest.Dice
	*state
}

func pick[T any](p picker, values []T) (none T) {
	if len(values) == 0 {
		return none
	}
	return communitytest.Pick(p.Dice, values)
}

func (p picker) fresh() string { return fmt.Sprintf("%c%d", 'a'+p.IntN(26), p.IntN(10_000)) }

func (p picker) user() string {
	return pick(p, only(p.users, func(u object) bool { return u.Name != "admin" })).Name
}

func (p picker) group() string { return pick(p, p.Groups).Name }

func (p picker) space() string { return pick(p, p.spaces).Name }

func (p picker) spaceWhere(keep func(manifest.Space) bool) manifest.Space {
	return pick(p, only(p.Spaces, keep))
}

func (p picker) level() string {
	return pick(p, []string{"Administer", "Moderate", "Create", "View", "Discuss", pick(p, p.Levels).Name})
}

func (p picker) roles() []access.Role {
	return pick(p, [][]access.Role{{}, {access.Admin}, {access.Admin, access.Delegate}, {access.Inspector}})
}

func (p picker) withWindow(input vars) vars {
	window := p.Window()
	return with(input, vars{"startsAt": window.StartsAt, "expiresAt": window.ExpiresAt})
}

func (p picker) withSet(input vars) vars {
	set, content := p.Set(p.OneIn(3)), []vars{}
	for _, part := range set.Content() {
		if part.Held != 0 {
			content = append(content, vars{"contentType": part.ContentType, "level": "ADVANCED", "permissions": part.Permissions()})
		}
	}
	return with(input, vars{"content": content, "options": set.Options()})
}

// maybe leaves out one of the two optional parts of an input, or neither.
func (p picker) maybe(input, one, other vars) vars {
	return with(input, pick(p, []vars{one, other, with(one, other)}))
}

func mentioned(mentions []manifest.Mention) []string {
	return each(mentions, func(m manifest.Mention) string { return m.Name })
}

const issuer = "https://id.example.com"

// randomInputs has every mutation that takes dryRun. An input may well be one that is refused.
var randomInputs = map[string]func(p picker) vars{
	"applyCommunity": func(p picker) vars { return vars{"document": randomFile(p.Uint64()), "prune": !p.OneIn(3)} },
	"importCsv": func(p picker) vars {
		user, group := p.fresh(), pick(p, []string{p.group(), p.fresh()})
		return vars{"files": []vars{
			{"name": "users.csv", "text": "username\n" + user},
			{"name": "memberships.csv", "text": fmt.Sprintf("group,username\n%s,%s\n%s,%s", group, user, p.group(), p.user())},
			{"name": "grants.csv", "text": fmt.Sprintf("space,group,level\n%s,%s,%s", p.space(), group, p.level())},
		}}
	},
	"createUser": func(p picker) vars {
		return vars{"username": p.fresh(), "email": "new@example.com", "disabled": p.OneIn(4), "roles": p.roles()}
	},
	"updateUser": func(p picker) vars {
		return p.maybe(vars{"user": p.user()}, vars{"disabled": !p.OneIn(3)}, vars{"username": p.fresh(), "name": p.fresh()})
	},
	"setUserRoles":   func(p picker) vars { return vars{"user": p.user(), "roles": p.roles()} },
	"deleteUser":     func(p picker) vars { return vars{"user": p.user()} },
	"linkIdentity":   func(p picker) vars { return vars{"user": p.user(), "issuer": issuer, "subject": p.fresh()} },
	"unlinkIdentity": func(p picker) vars { return vars{"user": p.user(), "issuer": issuer} },
	"createGroup": func(p picker) vars {
		return vars{"name": p.fresh(), "description": p.fresh(), "users": []string{p.user()}, "groups": []string{p.group()}}
	},
	"updateGroup": func(p picker) vars { return vars{"group": p.group(), "name": p.fresh(), "description": p.fresh()} },
	"deleteGroup": func(p picker) vars { return vars{"group": p.group()} },
	"addMembers": func(p picker) vars {
		// The users with DIRECTORY join too, to show what their own previews tell them.
		keepers := only(p.Users, func(u manifest.User) bool { return slices.Contains(u.Roles, access.Directory) })
		users := append(each(keepers, func(u manifest.User) string { return u.Username }), p.user())
		return vars{"group": p.group(), "users": users, "groups": pick(p, [][]string{nil, {p.group()}})}
	},
	"removeMembers": func(p picker) vars {
		group := pick(p, p.Groups)
		return p.maybe(vars{"group": group.Name}, vars{"users": mentioned(group.Users)}, vars{"groups": mentioned(group.Groups)})
	},
	"createPermissionLevel": func(p picker) vars { return p.withSet(vars{"name": p.fresh()}) },
	"updatePermissionLevel": func(p picker) vars {
		return p.maybe(p.withSet(vars{"level": pick(p, p.Levels).Name}), vars{"name": p.fresh()}, vars{"description": p.fresh()})
	},
	"deletePermissionLevel": func(p picker) vars { return vars{"level": pick(p, p.Levels).Name, "replacement": p.level()} },
	"createSpace": func(p picker) vars {
		return vars{"path": pick(p, p.Spaces).Path.Child(p.fresh()), "rules": pick(p, []string{"INHERIT", "COPY_PARENT", "COPY_ROOT", "NONE"})}
	},
	"updateSpace": func(p picker) vars { return vars{"space": p.space(), "name": p.fresh(), "description": p.fresh()} },
	"moveSpace": func(p picker) vars {
		return p.maybe(vars{"space": p.space()}, vars{"parent": p.space()}, vars{"slug": p.fresh()})
	},
	"deleteSpace": func(p picker) vars {
		return vars{"space": p.spaceWhere(func(s manifest.Space) bool { return strings.Count(string(s.Path), "/") > 1 }).Path, "includeSubspaces": !p.OneIn(4)}
	},
	"stopInheriting": func(p picker) vars {
		return vars{"space": p.spaceWhere(func(s manifest.Space) bool { return s.Inherits }).Path, "copyRules": p.OneIn(3)}
	},
	"resumeInheriting": func(p picker) vars {
		return vars{"space": p.spaceWhere(func(s manifest.Space) bool { return !s.Inherits }).Path, "clearRules": p.OneIn(2)}
	},
	"setGrant": func(p picker) vars {
		return p.withWindow(vars{"space": p.space(), "group": pick(p, []string{p.group(), p.group(), "everyone", "registered"}), "level": p.level()})
	},
	"removeGrant": func(p picker) vars {
		space := p.spaceWhere(func(s manifest.Space) bool { return len(s.Grants) > 0 })
		return vars{"space": space.Path, "group": pick(p, space.Grants).Group.Name}
	},
	"setOverride": func(p picker) vars {
		input := p.withWindow(vars{"space": p.space(), "user": p.user()})
		return pick(p, []vars{p.withSet(input), with(input, vars{"level": p.level()}), with(input, vars{"level": "No Access"})})
	},
	"removeOverride": func(p picker) vars {
		space := p.spaceWhere(func(s manifest.Space) bool { return len(s.Overrides) > 0 })
		return vars{"space": space.Path, "user": pick(p, space.Overrides).User.Name}
	},
	"setModeration": func(p picker) vars {
		return with(vars{"space": p.space()}, pick(p, []vars{{"inherit": true}, {"contentTypes": access.ContentTypes[:p.IntN(3)]}}))
	},
}

var mutationNames = slices.Sorted(maps.Keys(randomInputs))

func (p picker) mutation(name string) mutation { return mutation{name, randomInputs[name](p)} }

// shuffled lists every mutation once.
func shuffled(dice communitytest.Dice) []string {
	return each(dice.Perm(len(mutationNames)), func(i int) string { return mutationNames[i] })
}

// changeAtRandom tries each of the mutations, and gives the state that they leave.
func changeAtRandom(t *testing.T, s *servertest.Server, dice communitytest.Dice, mutations []string) *state {
	t.Helper()
	for _, name := range mutations {
		m := picker{dice, readState(t, s)}.mutation(name)
		succeeded(t, m, m.send(s.Admin(), "revision"))
	}
	return readState(t, s)
}

// succeeded is false for a refusal. Any other error fails the test.
func succeeded(t *testing.T, m mutation, response servertest.Response) bool {
	t.Helper()
	if code := response.Code(); code != "" && !slices.Contains([]string{"BAD_INPUT", "CONFLICT", "NOT_FOUND", "FORBIDDEN"}, string(code)) || response.Data == nil {
		t.Fatalf("%v: %s", m, response.Body)
	}
	return len(response.Errors) == 0
}

func TestRandomChangesCoverEveryMutationThatTakesDryRun(t *testing.T) {
	t.Parallel()
	type named struct{ Name string }
	type field struct {
		Name string
		Args []struct {
			Type struct{ OfType struct{ InputFields []named } }
		}
	}
	fields := ask[[]field](t, servertest.Start(t, servertest.Options{}).Admin(),
		`{ it: __type(name: "Mutation") { it: fields { name args { type { ofType { inputFields { name } } } } } } }`, nil)
	takes := func(f field) bool { return slices.Contains(f.Args[0].Type.OfType.InputFields, named{"dryRun"}) }
	same(t, "the mutations", mutationNames, slices.Sorted(slices.Values(each(only(fields, takes), func(f field) string { return f.Name }))))
}
