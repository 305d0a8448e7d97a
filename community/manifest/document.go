// Package manifest reads and writes the community file, and reads CSV. It knows nothing of what a server holds.
package manifest

import (
	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/names"
)

// Document is a community file. Names are cleaned, defaults are filled in and no object is defined twice;
// whether the names that it refers to exist is for the server to say. Line fields are 1-based.
type Document struct {
	Users      []User
	Groups     []Group
	Levels     []Level
	Spaces     []Space
	Assertions []Assertion
}

// Mention is the name or path of an object that the file or the server defines.
type Mention struct {
	Name string
	Line int
}

// User is an entry of users. Name defaults to the username, and Roles is sorted.
type User struct {
	Line     int
	Username string
	Name     string
	Email    string
	Disabled bool
	Roles    []access.Role
}

// Group is an entry of groups. Users and Groups are its direct members, each once.
type Group struct {
	Line        int
	Name        string
	Description string
	Users       []Mention
	Groups      []Mention
}

// Level is an entry of levels. Set is completed.
type Level struct {
	Line        int
	Name        string
	Description string
	Set         access.Set
}

// Space is an entry of spaces. Moderated is nil when inherited, and otherwise in the order of access.ContentTypes.
type Space struct {
	Line        int
	Path        names.Path
	Name        string
	Description string
	Inherits    bool
	Moderated   []access.ContentType
	Grants      []Grant
	Overrides   []Override
}

// Grant is an entry of a space's grants, which name each pair of group and level once.
type Grant struct {
	Line   int
	Group  Mention
	Level  Mention
	Window access.Window
}

// Override is an entry of a space's overrides, which name each user once. With no level it gives OneOff, completed.
type Override struct {
	Line   int
	User   Mention
	Level  *Mention
	OneOff access.Set
	Window access.Window
}

// Assertion says what a check should answer once the file is applied.
type Assertion struct {
	Line    int
	User    Mention
	Space   Mention
	Right   access.Right
	Allowed bool
}
