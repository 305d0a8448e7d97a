package names

import (
	"strconv"
	"strings"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/limit"
)

// Kind is the first half of an id such as User:17.
type Kind string

// The kinds of object that have an id.
const (
	User     Kind = "User"
	Group    Kind = "Group"
	Level    Kind = "Level"
	Space    Kind = "Space"
	Grant    Kind = "Grant"
	Override Kind = "Override"
	Token    Kind = "Token"
	Identity Kind = "Identity"
	Request  Kind = "Request"
	Audit    Kind = "Audit"
)

var kinds = []Kind{User, Group, Level, Space, Grant, Override, Token, Identity, Request, Audit}

// Ref is how a client points at an object: by its id, or by its name or path.
type Ref string

// ID is the id that clients see for an object's number.
func ID[N ~int64](kind Kind, number N) Ref {
	return Ref(string(kind) + ":" + strconv.FormatInt(int64(number), 10))
}

// Split takes an id apart. ok is false for a name.
func (r Ref) Split() (kind Kind, number int64, ok bool) {
	prefix, digits, found := strings.Cut(string(r), ":")
	if !found || digits == "" || strings.Trim(digits, "0123456789") != "" {
		return "", 0, false
	}
	for _, kind := range kinds {
		if strings.EqualFold(prefix, string(kind)) {
			number, _ = strconv.ParseInt(digits, 10, 64) // An overflow gives the largest number, which nothing has.
			return kind, number, true
		}
	}
	return "", 0, false
}

// Check refuses a reference that no id or name could ever match.
func (r Ref) Check() error {
	if r == "" {
		return fault.New(fault.BadInput, "an id or name is empty")
	}
	return Text("an id or name", string(r), limit.Path)
}

func looksLikeID(name string) bool {
	_, _, ok := Ref(Fold(name)).Split()
	return ok
}
