package manifest

import (
	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/names"
)

// Agreement holds the files of one import to each other, so that their order cannot decide what is true.
type Agreement struct {
	users  map[names.Key][]inFile[UserRow]
	grants map[[3]names.Key]inFile[GrantRow]
}

type inFile[Row any] struct {
	file string
	row  *Row
}

// Check adds a problem for each row that contradicts an earlier sheet. problems.File names the sheet.
func (a *Agreement) Check(sheet *Sheet, problems *fault.Problems) {
	if a.users == nil {
		a.users, a.grants = map[names.Key][]inFile[UserRow]{}, map[[3]names.Key]inFile[GrantRow]{}
	}
	for i := range sheet.Users {
		user, key := &sheet.Users[i], names.Fold(sheet.Users[i].Username)
		for _, earlier := range a.users[key] {
			if name := user.contradicts(earlier.row); name != "" {
				problems.Addf(user.Line, "line %d of %s gives %s another value for %s; keep one", earlier.row.Line, fault.Quote(earlier.file), fault.Quote(user.Username), name)
				break
			}
		}
		a.users[key] = append(a.users[key], inFile[UserRow]{problems.File, user})
	}
	for i, grant := range sheet.Grants {
		if earlier, found := a.grants[grant.key()]; !found {
			a.grants[grant.key()] = inFile[GrantRow]{problems.File, &sheet.Grants[i]}
		} else if !earlier.row.Window.Equal(grant.Window) {
			problems.Addf(grant.Line, "line %d of %s has the same grant with other dates; keep one", earlier.row.Line, fault.Quote(earlier.file))
		}
	}
}

// contradicts gives a column that both rows fill in differently, if there is one.
func (u *UserRow) contradicts(other *UserRow) column {
	switch {
	case differ(u.Name, other.Name):
		return columnName
	case differ(u.Email, other.Email):
		return columnEmail
	case differ(u.Disabled, other.Disabled):
		return columnDisabled
	}
	return ""
}

func differ[T comparable](a, b *T) bool { return a != nil && b != nil && *a != *b }
