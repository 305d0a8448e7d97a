package manifest

import (
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/names"
)

// mostCells bounds the memory that a file of nothing but separators could take.
const mostCells = 4_000_000

type sheetReader struct {
	sheet    Sheet
	problems *fault.Problems
	users    firstLines
	members  map[[3]names.Key]bool
	grants   map[[3]names.Key]GrantRow
}

// ReadCSV reads users, memberships or grants, as the header shows. It adds every mistake to problems, and returns
// all that could be read. It returns nil, with a problem, if the file as a whole cannot be read.
func ReadCSV(text string, problems *fault.Problems) *Sheet {
	text, err := tidy(text)
	if problems.Add(0, err) {
		return nil
	}
	head, found := findHeader(text)
	switch {
	case trim(text) == "":
		problems.Addf(0, "the file is empty")
		return nil
	case !found:
		problems.Addf(1, "the file has no header; begin with a row such as username,name,email or group,username or space,group,level")
		return nil
	case strings.Count(text, string(head.separator))+strings.Count(text, "\n") > mostCells:
		problems.Add(0, fault.New(fault.LimitExceeded, "the file has more than %d cells; split it", mostCells))
		return nil
	}
	kind := head.kind(problems)
	if kind == nil {
		return nil
	}
	r := &sheetReader{problems: problems, users: firstLines{}, members: map[[3]names.Key]bool{}, grants: map[[3]names.Key]GrantRow{}}
	for records := newCSVReader(head.rest, head.separator); ; {
		cells, err := records.Read()
		if errors.Is(err, io.EOF) {
			return new(r.sheet)
		}
		if parse, ok := errors.AsType[*csv.ParseError](err); ok {
			problems.Addf(head.line+parse.StartLine, `a quotation mark is out of place or never closed; put the whole cell in quotes, and double each " in it`)
			continue
		}
		line, _ := records.FieldPos(0)
		unfinished := int(records.InputOffset()) == len(head.rest) && !strings.HasSuffix(text, "\n")
		next := row{head.line + line, head.columns, cells}
		if next.beginsAnotherTable() {
			problems.Addf(next.line, "a second table begins here, with other columns; put each table in a file of its own")
			return new(r.sheet)
		}
		if r.isData(next, unfinished) {
			kind.read(r, next)
		}
	}
}

func (r row) beginsAnotherTable() bool {
	columns, known := nameColumns(r.cells)
	if known < 2 || !(header{cells: r.cells, columns: columns}).usable() {
		return false
	}
	for i, name := range columns {
		if name != "" && (i >= len(r.columns) || r.columns[i] != name) {
			return true
		}
	}
	return false
}

// isData passes over empty rows and repeats of the header, and refuses a row whose cells do not fit.
func (r *sheetReader) isData(row row, unfinished bool) bool {
	filled, repeated := 0, 0
	for i, cell := range row.cells {
		if cell = trim(cell); cell == "" {
			continue
		}
		if i >= len(row.columns) || row.columns[i] == "" {
			r.problems.Addf(row.line, "the cell %s is in a column with no heading; if a cell contains the separator, put it in quotes", fault.Quote(cell))
			return false
		}
		if row.columns[i] != columnNotes {
			filled++
			if filled == repeated+1 && headings[squash(cell)] == row.columns[i] {
				repeated++
			}
		}
	}
	if filled > 0 && unfinished && len(row.cells) < len(row.columns) {
		r.problems.Addf(row.line, "the file seems cut off: its last row has %d of %d cells, and no line end", len(row.cells), len(row.columns))
		return false
	}
	return filled > 0 && (repeated < filled || filled == 1)
}

type row struct {
	line    int
	columns []column
	cells   []string
}

// get gives a cell's text, which is empty if the column is absent.
func (r row) get(name column) string {
	at := slices.Index(r.columns, name)
	if at < 0 || at >= len(r.cells) {
		return ""
	}
	// A pasted no-break space would make a second group that looks like the first.
	return fromText(strings.ReplaceAll(trim(r.cells[at]), "\u00a0", " "))
}

func (r *sheetReader) mention(row row, name column) (Mention, bool) {
	text := row.get(name)
	return Mention{text, row.line}, !r.problems.Add(row.line, checkMention(string(name), text))
}

func (r *sheetReader) user(row row) {
	user := UserRow{Line: row.line}
	if text := row.get(columnName); text != "" {
		if name, err := names.Label("name", text); !r.problems.Add(row.line, err) {
			user.Name = &name
		}
	}
	if email := row.get(columnEmail); email != "" && !r.problems.Add(row.line, names.Email(email)) {
		user.Email = &email
	}
	if text := row.get(columnDisabled); text != "" {
		if disabled, err := parseBool("disabled", text); !r.problems.Add(row.line, err) {
			user.Disabled = &disabled
		}
	}
	for text := range strings.FieldsFuncSeq(row.get(columnRoles), func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(",;|", r) }) {
		if role, err := Choose("role", text, access.Roles); !r.problems.Add(row.line, err) {
			user.Roles = inOrder(append(user.Roles, role), access.Roles)
		}
	}
	var err error
	user.Username, err = names.Clean("username", row.get(columnUsername))
	if !r.problems.Add(row.line, err) && !r.problems.Add(row.line, r.users.define("user", user.Username, row.line)) {
		r.sheet.Users = append(r.sheet.Users, user)
	}
}

func (r *sheetReader) membership(row row) {
	user, memberGroup := row.get(columnUsername), row.get(columnMemberGroup)
	if (user == "") == (memberGroup == "") {
		r.problems.Addf(row.line, "a membership names one member: either a %s or a %s", columnUsername, columnMemberGroup)
		return
	}
	group, groupOK := r.mention(row, columnGroup)
	membership := MembershipRow{Line: row.line, Group: group}
	member := &Mention{user + memberGroup, row.line}
	if user != "" {
		membership.User = member
	} else {
		membership.MemberGroup = member
	}
	key := [3]names.Key{names.Fold(group.Name), names.Fold(user), names.Fold(memberGroup)}
	if !r.problems.Add(row.line, checkMention("a member", member.Name)) && groupOK && !r.members[key] {
		r.members[key] = true
		r.sheet.Memberships = append(r.sheet.Memberships, membership)
	}
}

func (r *sheetReader) grant(row row) {
	space, spaceOK := r.mention(row, columnSpace)
	group, groupOK := r.mention(row, columnGroup)
	level, levelOK := r.mention(row, columnLevel)
	window, err := access.NewWindow(r.time(row, columnStartsAt), r.time(row, columnExpiresAt))
	r.problems.Add(row.line, err)
	if !spaceOK || !groupOK || !levelOK {
		return
	}
	grant := GrantRow{Line: row.line, Space: space, Group: group, Level: level, Window: window}
	if first, found := r.grants[grant.key()]; !found {
		r.grants[grant.key()] = grant
		r.sheet.Grants = append(r.sheet.Grants, grant)
	} else if !first.Window.Equal(window) {
		r.problems.Addf(row.line, "line %d has the same grant with other dates; keep one", first.Line)
	}
}

func (r *sheetReader) time(row row, name column) *time.Time {
	return optionalTime(string(name), row.get(name), func(err error) { r.problems.Add(row.line, err) })
}
