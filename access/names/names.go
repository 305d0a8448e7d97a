// Package names checks, normalises and compares the names, paths and text that people give to things.
package names

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/limit"
)

// Key is a name or path with letter case and Unicode normal form taken out. Equal keys name the same thing.
type Key string

// Fold gives the key of a name.
func Fold[S ~string](name S) Key {
	for i := range len(name) {
		if name[i] >= utf8.RuneSelf {
			return Key(norm.NFC.String(strings.Map(settleCherokee, cases.Fold().String(norm.NFD.String(string(name))))))
		}
	}
	return Key(strings.ToLower(string(name)))
}

// settleCherokee picks one case for the only script that cases.Fold swaps instead of folding.
func settleCherokee(r rune) rune {
	if unicode.Is(unicode.Cherokee, r) {
		return unicode.ToUpper(r)
	}
	return r
}

// Clean checks the name of a user, group or level, and returns its composed form. what is its label in messages.
func Clean(what, name string) (string, error) {
	name, err := Label(what, name)
	if err == nil && looksLikeID(name) {
		return "", fault.New(fault.BadInput, "%s %s could be read as an id; choose another", what, fault.Quote(name))
	}
	return name, err
}

// Label checks a one-line name that is only displayed, and returns its composed form.
func Label(what, name string) (string, error) {
	if len(name) <= limit.Name*4*utf8.UTFMax {
		name = norm.NFC.String(name)
	}
	if err := Text(what, name, limit.Name); err != nil {
		return "", err
	}
	if strings.TrimSpace(name) == "" {
		return "", fault.New(fault.BadInput, "%s is empty", what)
	}
	if strings.TrimSpace(name) != name {
		return "", fault.New(fault.BadInput, "%s %s begins or ends with a space; remove it", what, fault.Quote(name))
	}
	for _, r := range name {
		if isInvisible(r) {
			return "", fault.New(fault.BadInput, "%s %s contains the control character %U; remove it", what, fault.Quote(name), r)
		}
	}
	return name, nil
}

// isInvisible spares the joiners, which Persian, Indic scripts and emoji need.
func isInvisible(r rune) bool {
	if r < utf8.RuneSelf {
		return unicode.IsControl(r)
	}
	return unicode.In(r, unicode.Cc, unicode.Cf, unicode.Zl, unicode.Zp) && !unicode.Is(unicode.Join_Control, r)
}

// Text checks that free text can be stored and has at most the given number of characters.
func Text(what, text string, most int) error {
	switch {
	case len(text) > max(most*utf8.UTFMax, 16<<10): // Not counted, since a query can pass one variable thousands of times.
		return fault.New(fault.BadInput, "%s is too long: %d bytes, and the limit is %d characters", what, len(text), most)
	case len(text) > most && utf8.RuneCountInString(text) > most:
		return fault.New(fault.BadInput, "%s is too long: %d characters, and the limit is %d", what, utf8.RuneCountInString(text), most)
	case !utf8.ValidString(text):
		return fault.New(fault.BadInput, "%s is not valid UTF-8", what)
	case strings.IndexByte(text, 0) >= 0:
		return fault.New(fault.BadInput, "%s contains a NUL byte; remove it", what)
	}
	return nil
}

// Email checks an address, which may be empty.
func Email(address string) error {
	if err := Text("email", address, limit.Email); err != nil || address == "" {
		return err
	}
	at := strings.LastIndexByte(address, '@')
	if at < 1 || at == len(address)-1 || strings.ContainsFunc(address, unicode.IsSpace) || strings.ContainsFunc(address, isInvisible) {
		return fault.New(fault.BadInput, "email %s is not an address such as name@example.com", fault.Quote(address))
	}
	return nil
}

// Suggest gives `; did you mean "x"?` for the candidate that is a near miss of name, or else nothing.
func Suggest[S ~string](name string, candidates []S) string {
	key := string(Fold(name))
	best, nearest := S(""), min(utf8.RuneCountInString(key)/4+1, 3)+1
	for _, candidate := range candidates {
		if gap := len(candidate) - len(key); gap > 2*nearest || -gap > 2*nearest {
			continue
		}
		if distance := levenshtein.ComputeDistance(key, string(Fold(candidate))); distance < nearest {
			best, nearest = candidate, distance
		}
	}
	if best == "" {
		return ""
	}
	return "; did you mean " + fault.Quote(best) + "?"
}
