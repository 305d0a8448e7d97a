package manifest

import (
	"encoding/json"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/fault"
)

func mustReadCSV(t *testing.T, text string) *Sheet {
	t.Helper()
	var problems fault.Problems
	sheet := ReadCSV(text, &problems)
	if err := problems.Err(); err != nil {
		t.Fatalf("%v\nin:\n%s", err, text)
	}
	return sheet
}

var lineField = regexp.MustCompile(`"Line":\d+,?`)

// meaning shows what was read, apart from where it stood.
func meaning[T *Sheet | *Document](t testing.TB, read T) string {
	t.Helper()
	data, err := json.Marshal(read)
	if err != nil {
		t.Fatal(err)
	}
	return lineField.ReplaceAllString(string(data), "")
}

func TestReadCSVOfEachKind(t *testing.T) {
	start, end := time.Date(2020, 4, 3, 0, 0, 0, 0, time.UTC), time.Date(2090, 1, 31, 9, 30, 0, 0, time.UTC)
	for name, want := range map[string]*Sheet{
		"users.csv": {Users: []UserRow{
			{2, "zoë", new("Müller, Zoë"), new("zoe@example.com"), nil, nil},
			{3, "007", new("James"), new("james@example.com"), new(true), nil},
			{4, "forum-backend", new("Forum"), new("forum@example.com"), new(false), []access.Role{access.Delegate, access.Inspector}},
		}},
		"memberships.csv": {Memberships: []MembershipRow{
			{2, Mention{"rédaction", 2}, &Mention{"zoë", 2}, nil},
			{3, Mention{"rédaction", 3}, &Mention{"007", 3}, nil},
			{4, Mention{"staff", 4}, nil, &Mention{"rédaction", 4}},
		}},
		"grants.csv": {Grants: []GrantRow{
			{2, Mention{"/", 2}, Mention{"staff", 2}, Mention{"Contribute", 2}, access.Window{}},
			{3, Mention{"/", 3}, Mention{"rédaction", 3}, Mention{"Create", 3}, access.Window{StartsAt: &start, ExpiresAt: &end}},
		}},
	} {
		if got := mustReadCSV(t, sample(t, name)); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}

func TestCSVAsPeopleSaveIt(t *testing.T) {
	want := meaning(t, mustReadCSV(t, "username,name,disabled\n007,Zoë,true\nno,,\n"))
	for form, text := range map[string]string{
		"mark and CRLF":     "\ufeffusername,name,disabled\r\n007,Zoë,true\r\nno,,\r\n",
		"CR":                "username,name,disabled\r007,Zoë,true\rno,,",
		"semicolons":        "sep=;\nusername;name;disabled\n007;Zoë;true\nno;;\n",
		"tabs":              "username\tname\tdisabled\n007\tZoë\ttrue\nno\t\t\n",
		"title":             "\"Name, and more\",,\nUser\n\nusername,name,disabled\n007,Zoë,true\nno,,\n",
		"empty rows":        "\n,,\nusername,name,disabled\n\n007,Zoë,true\n , ,\nno,,\n,,\n",
		"empty columns":     ",username,name,disabled,\n,007,Zoë,true,\n,no,,,\n",
		"order":             "disabled,name,username\ntrue,Zoë,007\n,,no\n",
		"spaces and case":   " User Name , FULL_NAME ,Disabled\n 007\u00a0, \"Zoë\", YES \nno,,\n",
		"decomposed":        "username,name,disabled\n007,Zoe\u0308,true\nno,,\n",
		"short rows":        "username,name,disabled\n007,Zoë,true\nno\n",
		"kept as text":      "username,name,disabled\n'007,Zoë,true\n\"=\"\"no\"\"\",,\n",
		"notes":             "username,Notes,name,disabled,# desk\n007,\"two\nlines\",Zoë,true,4\nno,,,,\n",
		"two files, joined": "username,name,disabled\n007,Zoë,true\nusername,name,disabled\nno,,\n",
	} {
		if got := meaning(t, mustReadCSV(t, text)); got != want {
			t.Errorf("%s: got %s", form, got)
		}
	}
}

func TestCSVRowsThatRepeatAreOne(t *testing.T) {
	if got := mustReadCSV(t, "group,user\ng h,a\nG\u00a0H,A\n").Memberships; len(got) != 1 {
		t.Errorf("got %+v", got)
	}
	if got := mustReadCSV(t, "space,group,level\n/,g,View\n/,G,view\n").Grants; len(got) != 1 {
		t.Errorf("got %+v", got)
	}
}

func TestCSVMistakes(t *testing.T) {
	for text, want := range map[string][]string{
		" \n":                          {"the file is empty"},
		"a,b\n1,2\n":                   {"line 1: the file has no header"},
		"name,email\nA,a@b\n":          {"line 1: a file of users needs the column username"},
		"group\ng\n":                   {"line 1: a file of memberships needs the column username or memberGroup"},
		"user,username\na,b\n":         {"line 1: the column username is there twice"},
		"space,group,level,expiresA\n": {`line 1: in a file of grants, unknown column "expiresA"; did you mean "expiresAt"?`},
		"Title\nuser,disabled,roles,email\na,maybe,ADMN,x\nA,,,\n,true,,\n": {
			`line 3: email "x"`, "line 3: disabled must be true or false", `line 3: unknown role "ADMN"; did you mean "ADMIN"?`,
			`line 4: user "A" is defined twice; the first is on line 3`, "line 5: username is empty",
		},
		"user,name\na,Smith, Jo\nb,\"open\nc,d\n":    {`line 2: the cell "Jo" is in a column with no heading`, "line 3: a quotation mark"},
		"group,user,member group\ng,a,h\ng,,\n,a,\n": {"line 2: a membership names one member", "line 3: a membership names one", "line 4: group is empty"},
		"space,group,level,expires\n/,g,View,03/04/2027\n/,h,View,2030-01-01\n/,h,View,\n/,i,View": {
			`line 2: expiresAt "03/04/2027" is ambiguous: write 2027-04-03 for 3 April, or 2027-03-04 for 4 March`,
			"line 4: line 3 has the same grant with other dates", "line 5: the file seems cut off",
		},
		"user,name\na,A\n\nspace,group,level\n/,g,View\n": {"line 4: a second table begins here"},
		"```csv\nuser\na\n```\n":                          {"line 4: the file is wrapped in Markdown"},
		"user\na\ngroup,user\ng,a\n":                      {"line 3: a second table begins here"},
		"user,name\na,A\nname,user\nB,b\n":                {"line 3: a second table begins here"},
		"user\n" + strings.Repeat(",", mostCells):         {"the file has more than 4000000 cells"},
	} {
		var problems fault.Problems
		ReadCSV(text, &problems)
		wantProblems(t, text, &problems, want)
	}
}

// wantProblems checks that there are exactly these problems, each by how it begins.
func wantProblems(t *testing.T, text string, problems *fault.Problems, want []string) {
	t.Helper()
	var got []string
	if err := problems.Err(); err != nil {
		got = strings.Split(err.Error(), "\n")
	}
	same := len(got) == len(want)
	for i := 0; same && i < len(got); i++ {
		same = strings.HasPrefix(got[i], want[i])
	}
	if !same {
		t.Errorf("for %.300q\ngot:\n%s\nwant:\n%s", text, strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}
