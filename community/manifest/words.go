package manifest

import (
	"slices"
	"strings"
	"unicode"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/names"
)

// Choose finds the value that text names, whatever its letter case and spacing: "blog post" is BLOG_POST.
// what is the kind of value, for the message.
func Choose[S ~string](what, text string, values []S) (S, error) {
	if slices.Contains(values, S(text)) {
		return S(text), nil
	}
	wanted := squash(text)
	for _, value := range values {
		if squash(string(value)) == wanted {
			return value, nil
		}
	}
	return "", unknown(what, text, values)
}

func unknown[S ~string](what, text string, values []S) error {
	cure := names.Suggest(text, values)
	if cure == "" {
		cure = "; use one of " + access.Join(values)
	}
	return fault.New(fault.BadInput, "unknown %s %s%s", what, fault.Quote(text), cure)
}

// squash drops letter case and whatever people put between words.
func squash(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || strings.ContainsRune("_-()", r) {
			return -1
		}
		return unicode.ToLower(r)
	}, text)
}

// trim drops the spaces around a value, and the unseen ones that come along when it is pasted.
func trim(text string) string {
	return strings.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff' })
}

func parseBool(what, text string) (bool, error) {
	switch strings.ToLower(trim(text)) {
	case "true", "yes", "y", "on", "1":
		return true, nil
	case "false", "no", "n", "off", "0":
		return false, nil
	}
	return false, fault.New(fault.BadInput, "%s must be true or false, not %s", what, fault.Quote(text))
}

// inOrder lists the chosen values once each, in the order of all. It is never nil.
func inOrder[S ~string](chosen, all []S) []S {
	return slices.DeleteFunc(slices.Clone(all), func(value S) bool { return !slices.Contains(chosen, value) })
}

// firstLines remembers where each object was first defined.
type firstLines map[names.Key]int

// define refuses a second definition.
func (f firstLines) define(what, name string, line int) error {
	key := names.Fold(name)
	if first, defined := f[key]; defined {
		return fault.New(fault.BadInput, "%s %s is defined twice; the first is on line %d", what, fault.Quote(name), first)
	}
	f[key] = line
	return nil
}
