package manifest

import (
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/limit"
)

func TestReadGivesEveryField(t *testing.T) {
	end := time.Date(2090, 1, 31, 0, 0, 0, 0, time.UTC)
	want := &Document{
		Users: []User{
			{Line: 3, Username: "zoë", Name: "Zoë Müller", Email: "zoe@example.com"},
			{Line: 4, Username: "007", Name: "007", Disabled: true},
			{Line: 5, Username: "forum-backend", Name: "forum-backend", Roles: []access.Role{access.Delegate, access.Inspector}},
		},
		Groups: []Group{
			{Line: 7, Name: "rédaction", Description: "Writes the news", Users: []Mention{{"zoë", 7}, {"007", 7}}},
			{Line: 8, Name: "staff", Groups: []Mention{{"rédaction", 8}}},
		},
		Levels: []Level{{
			Line: 10, Name: "Blogger", Description: "Posts to the blog and comments on documents",
			Set: access.On(access.BlogPost, access.Actions...) | access.On(access.Document, access.View, access.Comment) | access.Everywhere(access.CreateAnnouncement),
		}},
		Spaces: []Space{
			{Line: 15, Path: "/", Name: "Root", Inherits: true, Grants: []Grant{{Line: 16, Group: Mention{"registered", 16}, Level: Mention{"View", 16}}}},
			{
				Line: 17, Path: "/café", Name: "Company news", Moderated: []access.ContentType{access.BlogPost},
				Grants: []Grant{{22, Mention{"rédaction", 22}, Mention{"Blogger", 22}, access.Window{ExpiresAt: &end}}},
				Overrides: []Override{
					{Line: 24, User: Mention{"007", 24}, Level: &Mention{"No Access", 24}},
					{Line: 25, User: Mention{"forum-backend", 25}, OneOff: access.On(access.Poll, access.Actions...) | access.Everywhere(access.CreateProject)},
				},
			},
		},
		Assertions: []Assertion{{27, Mention{"zoë", 27}, Mention{"/café", 27}, access.Right{Permission: access.Create, ContentType: access.BlogPost}, true}},
	}
	if got := mustRead(t, sample(t, "community.yaml")); !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	clean := sample(t, "community.yaml")
	edit := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	want := meaning(t, mustRead(t, clean))
	for form, text := range map[string]string{
		"byte-order mark": byteOrderMark + clean,
		"CRLF":            edit("\n", "\r\n"),
		"CR":              edit("\n", "\r"),
		"no last newline": strings.TrimSpace(clean),
		"document marks":  "# Ours\n---\n" + clean + "...\n",
		"empty rows":      edit("\n", "  \n\n"),
		"decomposed":      edit("ë", "e\u0308", "é", "e\u0301"),
		"enum values":     edit("BLOG_POST", "blog post", "CREATE_PROJECT", "Create-project", "INSPECTOR", "inspector", "POLL: CREATE", "Poll: create"),
		"spaces":          edit("username: zoë", `username: " zoë "`, "level: View", "level: View\u00a0"),
		"yes and no":      edit("true", "Yes", "false", "no"),
		"unquoted number": edit(`"007"`, "007"),
		"date alone":      edit("T00:00:00Z", ""),
		"member twice":    edit(`[zoë, "007"]`, `[zoë, "007", ZOË]`),
		"anchors":         edit("username: zoë", "username: &z zoë", "[zoë", "[*z", "{user: zoë, space", "{<<: {user: *z , allowed: false}, space"),
		"JSON":            asJSON(t, clean),
	} {
		if got := meaning(t, mustRead(t, text)); got != want || text == clean {
			t.Errorf("%s: got %s", form, got)
		}
	}
}

func TestNamesStayTheTextThatWasTyped(t *testing.T) {
	for _, name := range []string{"007", "no", "1e3", "0x1F", "1.10", "null", "~", "true", "2030-01-01", "12:30", ".inf", "1_000"} {
		document := mustRead(t, fmt.Sprintf("version: 1\nusers:\n- username: %s\ngroups:\n- name: %[1]s\n  users:\n  - %[1]s\n", name))
		for _, document := range []*Document{document, mustRead(t, Write(document))} {
			if document.Users[0].Username != name || document.Groups[0].Name != name || document.Groups[0].Users[0].Name != name {
				t.Errorf("%s was read as %+v", name, document)
			}
		}
	}
	if got := mustRead(t, `{"version": 1, "users": [{"username": 1e3, "name": "\ud83d\ude00"}]}`).Users[0]; got.Username != "1e3" || got.Name != "😀" {
		t.Errorf("JSON was read as %+v", got)
	}
}

func TestModerationTellsAbsentFromEmpty(t *testing.T) {
	spaces := mustRead(t, "version: 1\nspaces: [{path: /a}, {path: /b, moderation: []}]").Spaces
	if spaces[0].Moderated != nil || spaces[1].Moderated == nil {
		t.Errorf("got %#v", spaces)
	}
}

func TestAnAnchorReachesLaterPieces(t *testing.T) {
	text := "version: 1\ngroups:\n- {name: a, users: &team [x]}\n- {name: b, users: *team}\n- {name: c, users: &team [y]}\n- {name: d}\n- {name: e, users: *team}\n"
	var problems fault.Problems
	groups := read(text, 1, &problems).Groups
	if got := fmt.Sprint(groups[1].Users, groups[4].Users, groups[4].Line, problems.Err()); got != "[{x 3}] [{y 5}] 7 <nil>" {
		t.Errorf("got %s", got)
	}
}

// aliasBomb is some 500 bytes that expand to a thousand million values.
func aliasBomb() string {
	text := "version: 1\ngroups:\n- &a0 [x, x, x, x, x, x, x, x, x, x]\n"
	for i := range 8 {
		text += fmt.Sprintf("- &a%d [%s]\n", i+1, strings.Repeat(fmt.Sprintf("*a%d, ", i), 10))
	}
	return text
}

var mistakes = map[string][]string{
	"```yaml\nversion: 1\n```\n":   {"line 3: the file is wrapped in Markdown"},
	"@version: 1\n":                {"line 1: this is not valid YAML"},
	"version:\u00a01\nusers: []\n": {"line 1: this is not valid YAML (mapping values are not allowed in this context); this line has a no-break space"},
	"// ours\n{\n\"version\": 1}":  {"line 1: this is not valid YAML (mapping values are not allowed in this context); a comment begins with #"},
	"version: 1\n# note\u2028users: [{username: a, roles: [ADMIN]}]\n": {"line 2: the file contains the unseen character U+2028"},
	"":                             {"the file is empty"},
	"# nothing\n---\n":             {"the file is empty"},
	"- a\n":                        {"line 1: a community file must be keys with values, not a list"},
	"users: []\n":                  {"line 1: the file has no version"},
	"version: 2\n":                 {`line 1: version "2" is not known`},
	"version: 1\nuser: []\n":       {`line 2: unknown key "user" in the file; did you mean "users"?`},
	"version: 1\nusers: ada\n":     {"line 2: users must be a list"},
	"version: 1\nversion: 1\n":     {`line 2: the key "version" is defined twice`},
	"version: 1\n---\na: 1\n":      {"line 2: a second YAML document begins here"},
	"version: 1\nusers:\n\t- a":    {"line 3: this is not valid YAML"},
	"version: 1\nusers: *x\n":      {`line 2: the alias "*x" has no anchor`},
	"version: 1\nusers: &x [*x]\n": {"the file is too large with its aliases expanded"},
	"version: 1\n\x1b[0m":          {"line 2: the file contains the control character U+001B"},
	"version: 1\nusers:\n- {username: a}\n- {userna":   {"line 4: this is not valid YAML"},
	beginMarker + "\nversion: 1\n":                     {"line 2: the file is cut off"},
	"version: 1\nusers:\n- username: !env USER\n":      {`line 3: username has the YAML tag "!env"`},
	"version: 1\nusers:\n- username: a\n  username: b": {"line 4: a user has the key username twice"},
	`version: 1
users:
- {username: a, email: x}
- {username: A}
- {usrname: b}
- {username: c, roles: [ADMN], disabled: maybe}
levels:
- {name: L, content: {POLL: [RATE], VIDEO: create for discussions}, options: [VIEW]}
spaces:
- path: news
- path: /a
  grants:
  - {group: g, level: View, expiresAt: 03/04/2027}
  - {group: G, level: view}
  - {group: h, level: View, startsAt: 2031-01-01, expiresAt: 2030-01-01}
  overrides:
  - {user: a}
  - {user: b, level: View, options: [MODERATE]}
assertions:
- {user: a, space: /, permission: VIEW, allowed: true}
- {user: a, space: /, permission: MODERATE}
`: {
		`line 3: email "x"`, `line 4: user "A" is defined twice; the first is on line 3`,
		`line 5: unknown key "usrname" in a user; did you mean "username"?`, "line 6: disabled must be true or false", `line 6: unknown role "ADMN"`,
		`line 8: unknown option "VIEW"`, "line 8: RATE does not exist for POLL", "line 8: CREATE_FOR_DISCUSSIONS is accepted for DISCUSSION only",
		`line 10: path "news" must begin with /`, `line 13: expiresAt "03/04/2027" is ambiguous`, "line 14: the grant of", "line 15: expiresAt (2030",
		"line 17: an override needs a level", "line 18: an override has either", "line 20: VIEW is an action on content", "line 21: an assertion needs",
	},
}

func TestMistakesComeTogetherWithTheirLines(t *testing.T) {
	for text, want := range mistakes {
		for _, size := range []int{1, pieceSize} {
			var problems fault.Problems
			read(text, size, &problems)
			wantProblems(t, text, &problems, want)
		}
	}
}

func TestFilesPastALimitAreRefused(t *testing.T) {
	for form, text := range map[string]string{
		"size":    strings.Repeat("#", limit.File+1),
		"aliases": aliasBomb(),
		"values":  "version: 1\nusers: [" + strings.Repeat("a,", pieceValues) + "]",
	} {
		var problems fault.Problems
		if document := Read(text, &problems); document != nil || fault.CodeOf(problems.Err()) != fault.LimitExceeded {
			t.Errorf("%s: got %v", form, problems.Err())
		}
	}
}

func TestAnExportThatIsCutOffAnywhereIsRefused(t *testing.T) {
	whole := strings.TrimSpace(sample(t, "export.yaml"))
	for end := range len(whole) {
		var problems fault.Problems
		if Read(whole[:end], &problems) != nil || problems.Err() == nil {
			t.Fatalf("the first %d bytes were read", end)
		}
	}
}

func TestIsSubtreeExport(t *testing.T) {
	subtree := Write(&Document{Spaces: []Space{{Path: "/news"}}})
	for text, want := range map[string]bool{subtree: true, sample(t, "export.yaml"): false, "version: 1\nspaces: []\n": false} {
		for _, lineEnd := range []string{"\n", "\r\n", "\r"} {
			if text := byteOrderMark + strings.ReplaceAll(text, "\n", lineEnd); IsSubtreeExport(text) != want {
				t.Errorf("want %t for %q", want, text)
			}
		}
	}
}
