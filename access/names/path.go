package names

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/limit"
)

// Path is where a space lies in the tree, such as /news/sport.
type Path string

// Root is the path of the top space.
const Root Path = "/"

// ParsePath checks a path and returns its composed form.
func ParsePath(text string) (Path, error) {
	if err := Text("path", text, limit.Path); err != nil {
		return "", err
	}
	path := Path(norm.NFC.String(text))
	switch {
	case path == Root:
		return Root, nil
	case !strings.HasPrefix(text, "/"):
		return "", fault.New(fault.BadInput, "path %s must begin with /", fault.Quote(text))
	case max(len(path), len(Fold(path))) > limit.Path:
		return "", fault.New(fault.BadInput, "path %s is too long: the limit is %d bytes", fault.Quote(text), limit.Path)
	case strings.Count(text, "/") > limit.Depth:
		return "", fault.New(fault.LimitExceeded, "path %s is too deep: the limit is %d levels", fault.Quote(text), limit.Depth)
	}
	for part := range strings.SplitSeq(string(path[1:]), "/") {
		if err := checkPart(path, part); err != nil {
			return "", err
		}
	}
	return path, nil
}

func checkPart(path Path, part string) error {
	switch part {
	case "":
		return fault.New(fault.BadInput, "path %s has an empty part; remove the extra /", fault.Quote(path))
	case ".", "..":
		return fault.New(fault.BadInput, "path %s has the part %q, which is not allowed", fault.Quote(path), part)
	}
	for i, r := range part {
		// Many scripts write their vowels as marks on a letter.
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) && (i == 0 || !unicode.IsMark(r)) && !strings.ContainsRune("-_.", r) {
			return fault.New(fault.BadInput, "path %s contains %q; use letters, digits, -, _ and .", fault.Quote(path), r)
		}
	}
	return Text("a part of the path", part, limit.PathPart)
}

// Parent is the path one level up. The root is its own parent.
func (p Path) Parent() Path {
	return p[:max(strings.LastIndexByte(string(p), '/'), 1)]
}

// Last is the last part of the path, which is empty for the root.
func (p Path) Last() string {
	return string(p[strings.LastIndexByte(string(p), '/')+1:])
}

// Child is the path of the sub-space with the given last part.
func (p Path) Child(part string) Path {
	return Path(strings.TrimSuffix(string(p), "/") + "/" + part)
}

// DefaultName is what a space at this path is called unless it is given a name.
func (p Path) DefaultName() string {
	if p == Root {
		return "Root"
	}
	return p.Last()
}

// Beneath is the prefix that the keys of all spaces under this key's space share.
func (k Key) Beneath() Key {
	return Key(Path(k).Child(""))
}

// Within reports whether k is the key of the space top or of one beneath it.
func (k Key) Within(top Key) bool {
	return k == top || strings.HasPrefix(string(k), string(top.Beneath()))
}
