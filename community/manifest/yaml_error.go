package manifest

import (
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/spacekeeper/spacekeeper/access/fault"
)

// checkCharacters refuses those that the library refuses without saying where, and those that it takes for line ends
// though editors do not: they could hide an entry in a comment.
func checkCharacters(text string) error {
	at := strings.IndexFunc(text, func(r rune) bool {
		return r >= '\x7f' && (r <= '\u009f' || strings.ContainsRune("\u2028\u2029\ufffe\uffff", r))
	})
	if at < 0 {
		return nil
	}
	r, _ := utf8.DecodeRuneInString(text[at:])
	return errorAt(lineOf(text, at), `the file contains the unseen character %U; remove it, or write \u%04X inside double quotes`, r, r)
}

var (
	libraryError  = regexp.MustCompile(`(?s)^yaml: (?:line (\d+): )?(.*)$`)
	unknownAnchor = regexp.MustCompile(`^unknown anchor '(.*)' referenced$`)
	// The library counts lines from 0 in the errors of its parser, and from 1 in those of its scanner.
	parserError = regexp.MustCompile(`^did not find expected (key|node content|'-' indicator|',' or|<document)`)
)

// slips are what often lies behind a syntax error near them.
var slips = []struct {
	sign *regexp.Regexp
	cure string
}{
	{regexp.MustCompile(`(?m)^ *\t+[^\s#]`), "indent with spaces, not tabs"},
	{regexp.MustCompile(`(?m)^[ -]*(\w+:)?\x{a0}`), "this line has a no-break space, as pasted text often does; type an ordinary one"},
	{regexp.MustCompile(`(?m)^[ \t]*(//|/\*)`), "a comment begins with #"},
}

func syntaxError(err error, text string, offset int) error {
	parts := libraryError.FindStringSubmatch(err.Error())
	if parts == nil {
		return errorAt(0, "the file is not valid YAML")
	}
	line, _ := strconv.Atoi(parts[1])
	cause := parts[2]
	if anchor := unknownAnchor.FindStringSubmatch(cause); anchor != nil {
		line = lineOf(text, max(strings.Index(text, "*"+anchor[1]), 0))
		return errorAt(line+offset, "the alias %s has no anchor before it; if it is text, put it in quotes", fault.Quote("*"+anchor[1]))
	}
	if parserError.MatchString(cause) {
		line++
	}
	cure := "check the indentation, quotes and brackets from here on, and that the file is not cut off"
	line = max(line, 1) // The library does not name the first line.
	for _, slip := range slips {
		const reach = 3 // The library often stumbles a few lines from the cause.
		if at := slip.sign.FindStringIndex(text); at != nil && max(line-lineOf(text, at[0]), lineOf(text, at[0])-line) <= reach {
			line, cure = lineOf(text, at[0]), slip.cure
			break
		}
	}
	return errorAt(line+offset, "this is not valid YAML (%s); %s", cause, cure)
}
