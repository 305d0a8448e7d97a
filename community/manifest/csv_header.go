package manifest

import (
	"encoding/csv"
	"slices"
	"strings"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/fault"
)

type column string

const (
	columnUsername    column = "username"
	columnName        column = "name"
	columnEmail       column = "email"
	columnDisabled    column = "disabled"
	columnRoles       column = "roles"
	columnGroup       column = "group"
	columnMemberGroup column = "memberGroup"
	columnSpace       column = "space"
	columnLevel       column = "level"
	columnStartsAt    column = "startsAt"
	columnExpiresAt   column = "expiresAt"
	// columnNotes is for people, and is not read.
	columnNotes column = "notes"
)

// headings maps each accepted heading, squashed, to its column.
var headings = func() map[string]column {
	all := map[string]column{}
	for name, others := range map[column][]string{
		columnUsername:    {"user", "login", "member"},
		columnName:        {"displayname", "fullname"},
		columnEmail:       {"emailaddress", "mail"},
		columnDisabled:    nil,
		columnRoles:       {"role"},
		columnGroup:       {"groupname"},
		columnMemberGroup: {"subgroup"},
		columnSpace:       {"path", "spacepath"},
		columnLevel:       {"permissionlevel"},
		columnStartsAt:    {"starts", "start", "startdate"},
		columnExpiresAt:   {"expires", "expiry", "expirydate"},
		columnNotes:       {"note", "comment", "comments", "remark", "remarks"},
	} {
		for _, heading := range append(others, squash(string(name))) {
			all[heading] = name
		}
	}
	return all
}()

// sheetKind is what the rows of a file are.
type sheetKind struct {
	name string
	// signs are the columns that mark a file as this kind, unless it is of an earlier one.
	signs, required, columns []column
	read                     func(*sheetReader, row)
}

var sheetKinds = []sheetKind{
	{
		name:     "grants",
		signs:    []column{columnSpace, columnLevel},
		required: []column{columnSpace, columnGroup, columnLevel},
		columns:  []column{columnSpace, columnGroup, columnLevel, columnStartsAt, columnExpiresAt},
		read:     (*sheetReader).grant,
	}, {
		name:     "memberships",
		signs:    []column{columnGroup, columnMemberGroup},
		required: []column{columnGroup},
		columns:  []column{columnGroup, columnUsername, columnMemberGroup},
		read:     (*sheetReader).membership,
	}, {
		name:     "users",
		signs:    []column{columnUsername, columnName, columnEmail, columnDisabled, columnRoles},
		required: []column{columnUsername},
		columns:  []column{columnUsername, columnName, columnEmail, columnDisabled, columnRoles},
		read:     (*sheetReader).user,
	},
}

// header is the row that names the columns.
type header struct {
	line      int
	separator rune
	cells     []string
	// columns has the column of each cell, or "" for one that names none.
	columns []column
	// rest is the text after the header.
	rest string
}

// findHeader picks, from the first lines and the usual separators, the earliest reading that names most columns.
// It stops at the first row under a usable header, so that no row is taken for part of a title.
func findHeader(text string) (best header, found bool) {
	const mostLines, longestLine = 100, 64 << 10
	most, number, end := 0, 0, 0
	for line := range strings.Lines(text) {
		if number, end = number+1, end+len(line); number > mostLines {
			break
		}
		if len(line) > longestLine {
			continue
		}
		for _, separator := range ",;\t|" {
			cells, _ := newCSVReader(line, separator).Read()
			if columns, known := nameColumns(cells); known > most {
				best, most = header{line: number, separator: separator, cells: cells, columns: columns, rest: text[end:]}, known
			}
		}
		if most > 0 && best.line < number && strings.Trim(trim(line), ",;|\t \"") != "" && best.usable() {
			break
		}
	}
	return best, most > 0
}

// nameColumns reads cells as headings, and counts the different columns of data among them.
func nameColumns(cells []string) (columns []column, known int) {
	for _, cell := range cells {
		name := headings[squash(trim(cell))]
		if name != "" && name != columnNotes && !slices.Contains(columns, name) {
			known++
		}
		columns = append(columns, name)
	}
	return columns, known
}

// usable reports whether the header is free of mistakes.
func (h header) usable() bool {
	var problems fault.Problems
	h.columns = slices.Clone(h.columns)
	return h.kind(&problems) != nil && problems.Err() == nil
}

func newCSVReader(text string, separator rune) *csv.Reader {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma, reader.FieldsPerRecord, reader.ReuseRecord = separator, -1, true
	reader.TrimLeadingSpace = separator != '\t'
	return reader
}

func (h header) has(name column) bool { return slices.Contains(h.columns, name) }

// kind checks the headings, and marks the columns to ignore. It is nil if the rows cannot be read. An unknown column
// is a mistake, not something to pass over: a misspelt expiresAt would make a grant last for ever.
func (h header) kind(problems *fault.Problems) *sheetKind {
	at := slices.IndexFunc(sheetKinds, func(kind sheetKind) bool { return slices.ContainsFunc(kind.signs, h.has) })
	kind := &sheetKinds[max(at, 0)]
	for i, name := range h.columns {
		switch cell := trim(h.cells[i]); {
		case name == columnNotes, strings.HasPrefix(cell, "#"):
			h.columns[i] = columnNotes
		case cell == "":
		case !slices.Contains(kind.columns, name):
			problems.Addf(h.line, "in a file of %s, %v (a column whose heading begins with # is ignored)", kind.name, unknown("column", cell, kind.columns))
			h.columns[i] = columnNotes
		case slices.Index(h.columns, name) < i:
			problems.Addf(h.line, "the column %s is there twice", name)
		}
	}
	if missing := slices.DeleteFunc(slices.Clone(kind.required), h.has); len(missing) > 0 {
		problems.Addf(h.line, "a file of %s needs the column %s", kind.name, access.Join(missing))
		return nil
	}
	if h.has(columnGroup) && !h.has(columnSpace) && !h.has(columnUsername) && !h.has(columnMemberGroup) {
		problems.Addf(h.line, "a file of memberships needs the column %s or %s", columnUsername, columnMemberGroup)
		return nil
	}
	return kind
}
