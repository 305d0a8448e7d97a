package commandtest

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/community/manifest"
)

var (
	awkwardNames = []string{"007", "no", "1e3", "null", "~", "Zoë", "ß", "İ", "a: b", "a #b", "[x]", "- x", "*a", `"q"`, "it's", "=1+1", "名前", "👩‍💻", "a\u00a0b", "Mixed", "x\\y", "2030-01-01"}
	awkwardTexts = []string{"", "", "plain", " padded ", "two\nlines\r\n", "tab\t", "e\u0301", "\u2028\u0085\x1b", "# End of export.", "null"}
	awkwardParts = []string{"a", "a-b", "a.b", "B", "café", "007", ".git", "新闻"}
)

type generator struct{ *rand.Rand }

func pick[T any](g generator, values []T) T { return values[g.IntN(len(values))] }

// some picks each value with the given chance. It is never nil.
func some[T any](g generator, chance float64, values []T) []T {
	picked := []T{}
	for _, value := range values {
		if g.Float64() < chance {
			picked = append(picked, value)
		}
	}
	return picked
}

func mentions(names []string) (all []manifest.Mention) {
	for _, name := range names {
		all = append(all, manifest.Mention{Name: name})
	}
	return all
}

func (g generator) set(chance float64) (set access.Set) {
	for _, right := range some(g, chance, access.Rights) {
		set |= right.Bit()
	}
	return set.Completed()
}

func (g generator) window() (window access.Window) {
	at := time.UnixMicro(g.Int64N(4e15))
	if g.IntN(3) == 0 {
		window.StartsAt = &at
	}
	if g.IntN(3) == 0 {
		window.ExpiresAt = new(at.Add(time.Hour))
	}
	return window
}

func (g generator) community() *manifest.Document {
	document := &manifest.Document{Users: []manifest.User{{Username: "admin", Roles: []access.Role{access.Admin}}}}
	users, groups, levels := some(g, 0.6, awkwardNames), some(g, 0.4, awkwardNames), some(g, 0.2, awkwardNames)
	g.Shuffle(len(groups), func(i, j int) { groups[i], groups[j] = groups[j], groups[i] })
	for _, name := range users {
		document.Users = append(document.Users, manifest.User{
			Username: name, Name: pick(g, awkwardNames), Email: pick(g, []string{"", "a@example.com"}), Disabled: g.IntN(5) == 0, Roles: some(g, 0.1, access.Roles),
		})
	}
	for i, name := range groups {
		document.Groups = append(document.Groups, manifest.Group{
			Name: name, Description: pick(g, awkwardTexts), Users: mentions(some(g, 0.3, users)), Groups: mentions(some(g, 0.3, groups[:i])),
		})
	}
	for _, name := range levels {
		document.Levels = append(document.Levels, manifest.Level{Name: name, Description: pick(g, awkwardTexts), Set: g.set(0.3) | access.On(access.Poll, access.View)})
	}
	levels = append(levels, "Administer", "Discuss")
	for paths := []names.Path{names.Root}; len(paths) > 0; paths = paths[1:] {
		document.Spaces = append(document.Spaces, g.space(paths[0], users, groups, levels))
		for _, part := range some(g, 2/float64(3+len(document.Spaces)*2), awkwardParts) {
			paths = append(paths, paths[0].Child(part))
		}
	}
	return document
}

func (g generator) space(path names.Path, users, groups, levels []string) manifest.Space {
	space := manifest.Space{Path: path, Name: pick(g, append(awkwardNames[:2:2], "")), Description: pick(g, awkwardTexts), Inherits: g.IntN(3) > 0}
	if g.IntN(2) == 0 {
		space.Moderated = some(g, 0.3, access.ContentTypes)
	}
	for _, group := range mentions(some(g, 0.3, groups)) {
		for _, level := range mentions(some(g, 0.3, levels)) {
			space.Grants = append(space.Grants, manifest.Grant{Group: group, Level: level, Window: g.window()})
		}
	}
	for _, group := range mentions(some(g, 0.2, []string{"everyone", "registered"})) {
		space.Grants = append(space.Grants, manifest.Grant{Group: group, Level: manifest.Mention{Name: "View"}})
	}
	for _, user := range mentions(some(g, 0.2, users)) {
		override := manifest.Override{User: user, Window: g.window()}
		if g.IntN(2) == 0 {
			override.OneOff = g.set(0.08)
		} else {
			override.Level = &manifest.Mention{Name: pick(g, append(levels, "No Access"))}
		}
		space.Overrides = append(space.Overrides, override)
	}
	return space
}

func TestRoundTrip(t *testing.T) {
	t.Parallel()
	used := start(t)
	for seed := range uint64(8) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			file := manifest.Write(generator{rand.New(rand.NewPCG(seed, 5))}.community())
			used.t = t
			used.reading(file).run(0, "apply", "--prune", "--yes", "-")
			exported := used.export()
			same(t, "pruning the last community to this one", exported, file)

			empty := start(t)
			empty.reading(exported).run(0, "apply", "-")
			same(t, "an empty server", empty.export(), exported)

			defer empty.stillHas(empty.state())
			empty.reading(exported).run(0, "apply", "-").prints("No changes.")
			empty.reading(empty.run(0, "export", "--json").out).run(0, "apply", "--prune", "--yes", "-").prints("No changes.")
		})
	}
}
