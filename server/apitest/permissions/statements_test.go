package permissions_test

import (
	"fmt"
	"strings"
	"testing"
)

// wide has 120 spaces under /s, none of which shares its group, level or overridden user with another.
func wide() string {
	var users, groups, levels, spaces strings.Builder
	for i := range 120 {
		fmt.Fprintf(&users, "\n- {username: u%d}", i)
		fmt.Fprintf(&groups, "\n- {name: g%d, users: [reader]}", i)
		fmt.Fprintf(&levels, "\n- {name: l%d, content: {POLL: VIEW}}", i)
		path := fmt.Sprintf("/s/%02d", i/2) + strings.Repeat("/inner", i%2)
		fmt.Fprintf(&spaces, "\n- {path: %s, grants: [{group: g%[2]d, level: l%[2]d}], overrides: [{user: u%[2]d, level: l%[2]d}]}", path, i)
	}
	return "users:\n- {username: reader}\n- {username: owner}" + users.String() + "\ngroups:" + groups.String() + "\nlevels:" + levels.String() +
		"\nspaces:\n- {path: /s, overrides: [{user: owner, level: Administer}]}" + spaces.String()
}

func TestStatementsDoNotGrowWithThePage(t *testing.T) {
	t.Parallel()
	const space = `{
		path parent { path parent { path } } chain { path }
		viewerPermissions { permissions }
		effectivePermissions(user: "reader") { permissions content { contentType permissions } }
		grants { nodes { group { name } level { name permissions } space { path } } }
		overrides { edges { node { user { username } level { name } } } } }`
	const most = 12
	s := start(t, wide())
	s.as("owner")
	for cache, size := range map[string]int{"cold cache": 0, "tiny cache": 1} {
		for form, items := range map[string]string{"nodes": "nodes " + space, "edges": "edges { node " + space + "}"} {
			count := func(first int) int64 {
				fresh := s.beside(withCache(size))
				defer fresh.Stop()
				before := fresh.Statements.Load()
				answer := fresh.as("owner").Must(fmt.Sprintf(`{ spaces(search: "/s/", first: %d) { %s } }`, first, items), nil)
				same(t, "overrides in the answer", strings.Count(answer, `"username"`), first)
				return fresh.Statements.Load() - before
			}
			few, many := count(2), count(100)
			t.Logf("%s, %s: %d statements for 2 spaces, %d for 100", cache, form, few, many)
			// At any size, reader is fetched with the overrides' users if asked for first, and otherwise after them.
			if many == 0 || many > few+1 || many > most {
				t.Errorf("%s, %s: 100 spaces should take as many statements as 2, give or take one, and at most %d", cache, form, most)
			}
		}
	}
}
