package manifest

import (
	"fmt"
	"reflect"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/names"
)

// readsWell fails unless a reader gave a result, or problems that are the file's own.
func readsWell(t *testing.T, gaveResult bool, problems *fault.Problems) bool {
	t.Helper()
	err := problems.Err()
	if err == nil && !gaveResult || err != nil && fault.CodeOf(err) == fault.Internal {
		t.Fatalf("result: %t, error: %v", gaveResult, err)
	}
	return err == nil
}

// FuzzRead holds that cutting a file into pieces never changes what it says, and that what is written reads back.
func FuzzRead(f *testing.F) {
	for text := range mistakes {
		f.Add(text)
	}
	f.Add(sample(f, "community.yaml"))
	f.Add(sample(f, "export.yaml"))
	f.Add(asJSON(f, sample(f, "community.yaml")))
	f.Add("version: 1\ngroups:\n- &g {name: a, users: &u [x]}\n- {<<: *g, name: b}\n- name: c\n  users: *u\n  description: \"one\n- two\"\n- name: d\n")
	f.Fuzz(func(t *testing.T, text string) {
		var wholeProblems, cutProblems fault.Problems
		whole, cut := Read(text, &wholeProblems), read(text, 1, &cutProblems)
		ok := readsWell(t, whole != nil, &wholeProblems)
		if readsWell(t, cut != nil, &cutProblems) != ok || ok && !reflect.DeepEqual(whole, cut) {
			t.Fatalf("whole: %+v, %v\nin pieces: %+v, %v", whole, wholeProblems.Err(), cut, cutProblems.Err())
		}
		if ok {
			if first := Write(whole); Write(mustRead(t, first)) != first {
				t.Fatalf("this does not read back:\n%s", first)
			}
		}
	})
}

// FuzzWrite holds that any name and description that the server accepts comes back from a file unchanged.
func FuzzWrite(f *testing.F) {
	for _, text := range []string{"007", "no", "a: b", "a #b", "[x]", "- x", "'q'", `"q"`, "*a", "<<", "e\u0301", "a\nb ", "\u0085", "\u2028", "😀"} {
		f.Add(text, text)
	}
	f.Fuzz(func(t *testing.T, name, description string) {
		name, err := names.Clean("name", name)
		if err != nil {
			name = "plain"
		}
		if names.Text("description", description, 100) != nil {
			description = ""
		}
		document := &Document{
			Users:  []User{{Username: name, Name: name}},
			Groups: []Group{{Name: name, Description: description, Users: []Mention{{Name: name}}}},
		}
		for _, text := range []string{Write(document), asJSON(t, Write(document))} {
			if got := mustRead(t, text); meaning(t, got) != meaning(t, document) {
				t.Fatalf("wrote %+v, read %+v", document, got)
			}
		}
	})
}

// FuzzReadCSV holds that every row comes from a line of the file, and that line ends make no difference.
func FuzzReadCSV(f *testing.F) {
	for _, name := range []string{"users.csv", "memberships.csv", "grants.csv"} {
		f.Add(sample(f, name))
	}
	f.Add("Title\n\nGroup;User\n\"a\n;b\";'007\n;;\nspace;group;level\n")
	f.Fuzz(func(t *testing.T, text string) {
		text = strings.ReplaceAll(text, "\r", "")
		var problems, otherProblems fault.Problems
		sheet, other := ReadCSV(text, &problems), ReadCSV(strings.ReplaceAll(text, "\n", "\r\n"), &otherProblems)
		if !reflect.DeepEqual(sheet, other) || fmt.Sprint(problems.Err()) != fmt.Sprint(otherProblems.Err()) {
			t.Fatalf("LF: %+v, %v\nCRLF: %+v, %v", sheet, problems.Err(), other, otherProblems.Err())
		}
		if readsWell(t, sheet != nil, &problems) && len(sheet.Users)+len(sheet.Memberships)+len(sheet.Grants) > strings.Count(text, "\n") {
			t.Fatalf("more rows than lines: %+v", sheet)
		}
	})
}

// FuzzDecode holds that the result is always text, and that UTF-8 is left alone.
func FuzzDecode(f *testing.F) {
	for _, data := range []string{"Zoë", "Zo\xeb", "\xff\xfea\x00\x3d\xd8\x00\xde", "\x00a", "\xff\xfe\x00\x00a\x00\x00\x00"} {
		f.Add([]byte(data))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		text, err := Decode(data)
		isUTF8 := utf8.Valid(data) && !strings.Contains(string(data), "\x00")
		if err == nil && (!utf8.ValidString(text) || strings.Contains(text, "\x00") || isUTF8 && text != strings.TrimLeft(string(data), byteOrderMark)) {
			t.Fatalf("got %q", text)
		}
	})
}

// FuzzAsText holds that no name starts a formula in a spreadsheet, and that an import gets the name back.
func FuzzAsText(f *testing.F) {
	for _, name := range []string{"ada", "007", "=1+1", "+1", "-1", "@a", "'a", "'007", `="a"`, "TRUE", "mar-1"} {
		f.Add(name)
	}
	f.Fuzz(func(t *testing.T, name string) {
		if cell := AsText(name); fromText(cell) != name || cell != "" && strings.ContainsAny(cell[:1], "=+-@\t\r0123456789") {
			t.Fatalf("the cell %q reads back as %q", cell, fromText(cell))
		}
	})
}
