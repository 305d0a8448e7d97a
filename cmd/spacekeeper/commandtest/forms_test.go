package commandtest

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/unicode/norm"

	"github.com/spacekeeper/spacekeeper/access/limit"
)

// form saves a text in another way.
type form func(string) string

func replacing(pairs ...string) form { return strings.NewReplacer(pairs...).Replace }

func encoded(t *testing.T, as encoding.Encoding) form {
	return func(text string) string {
		data, err := as.NewEncoder().String(text)
		must(t, err)
		return data
	}
}

// formsOfAnyFile adds to the given forms those that both kinds of file come in.
func formsOfAnyFile(t *testing.T, forms map[string]form) map[string]form {
	forms["byte-order mark"] = encoded(t, unicode.UTF8BOM)
	forms["UTF-16LE"] = encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM))
	forms["UTF-16BE"] = encoded(t, unicode.UTF16(unicode.BigEndian, unicode.UseBOM))
	forms["Windows-1252"] = encoded(t, charmap.Windows1252)
	forms["CRLF"] = replacing("\n", "\r\n")
	forms["empty rows"] = replacing("\n", "\n\n")
	forms["decomposed accents"] = norm.NFD.String
	return forms
}

// planOf leaves out the revision, so that two plans are equal if they would do the same.
func (s shell) planOf(args ...string) string {
	s.t.Helper()
	plan, _, _ := strings.Cut(s.run(0, args...).prints("+ user zoë", "Plan: ").out, "Plan: ")
	return plan
}

func TestCommunityFilesAsPeopleSaveThem(t *testing.T) {
	t.Parallel()
	s, clean := start(t), sample(t, "community.yaml")
	want := s.reading(clean).planOf("plan", "-")
	for name, save := range formsOfAnyFile(t, map[string]form{
		"letter case":  replacing("BLOG_POST", "blog post", "No Access", "no access", "group: rédaction", "group: RÉDACTION", "users: [zoë", "users: [Zoë"),
		"spaces":       replacing("level: View", `level: " View "`, "username: zoë", `username: "zoë "`),
		"bare number":  replacing(`"007"`, "007"),
		"anchors":      replacing("name: rédaction", "name: &team rédaction", "group: rédaction", "group: *team "),
		"a date alone": replacing("T00:00:00Z", ""),
		"no zone":      replacing("T00:00:00Z", " 00:00"),
	}) {
		same(t, name, s.with("TZ=Pacific/Auckland").planOf("plan", s.save("community.yaml", save(clean))), want)
	}
}

func TestCSVFilesAsPeopleSaveThem(t *testing.T) {
	t.Parallel()
	s := start(t)
	plan := func(save form) string {
		return s.with("TZ=America/Los_Angeles").planOf("import", "--dry-run",
			s.save("users.csv", save("username,name\nzoë,Zoë Müller\n007,James\n")),
			s.save("members.csv", save("group,username\nrédaction,zoë\nrédaction,007\n")),
			s.save("grants.csv", save("space,group,level,expiresAt\n/,rédaction,Create,2090-01-31T00:00:00Z\n")))
	}
	want := plan(replacing())
	for name, save := range formsOfAnyFile(t, map[string]form{
		"semicolons":   replacing(",", ";"),
		"tabs":         replacing(",", "\t"),
		"spaces":       replacing(",", " , "),
		"letter case":  replacing("username", "User Name", "group", "GROUP", "expiresAt", "Expires at", "Create", "create", ",zoë", ",ZOË"),
		"a date alone": replacing("2090-01-31T00:00:00Z", "31.01.2090"),
		"a title":      func(text string) string { return "Access review, spring\n\n" + text },
		"column order": func(text string) (moved string) {
			for line := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == '\n' }) {
				first, rest, _ := strings.Cut(line, ",")
				moved += rest + "," + first + "\n"
			}
			return moved
		},
	}) {
		same(t, name, plan(save), want)
	}
}

func TestNamesThatLookLikeValuesStayText(t *testing.T) {
	t.Parallel()
	s := start(t)
	s.reading("version: 1\nusers: [{username: 007}, {username: no}, {username: 1e3}]").run(0, "apply", "-")
	s.reading("username\n0042\nnull\n").run(0, "import", "-")
	s.run(0, "export").prints(`"0042"`, `"007"`, `"1e3"`, `"no"`, `"null"`)
	s.run(0, "export", "--json").prints(`"0042"`, `"007"`, `"1e3"`, `"no"`, `"null"`)
}

func TestFilesPastTheLimitAreRefused(t *testing.T) {
	t.Parallel()
	s := start(t)
	s.reading(strings.Repeat("#", limit.File+1)).run(2, "apply", "-").complains("the limit is 64 MiB")
	long, often := strings.Repeat("x", 100_000), strings.Repeat("*long, ", 1000)
	s.reading("version: 1\ngroups: [{name: &long "+long+", users: ["+often+"]}]").run(2, "apply", "-").complains("aliases expanded")
}
