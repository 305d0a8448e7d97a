package manifest

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

// wordAsValue matches what begins with a letter, and still is a truth value or a date to a spreadsheet.
var wordAsValue = regexp.MustCompile(`(?i)^(true|false|wahr|falsch|vrai|faux|verdadero|falso|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?[-/. ]*\d[-/., \d]*)$`)

func needsApostrophe(text string) bool {
	first, _ := utf8.DecodeRuneInString(text)
	return text != "" && (!unicode.IsLetter(first) || wordAsValue.MatchString(text))
}

// AsText puts an apostrophe before a name that a spreadsheet would run as a formula, or turn into a number or a date.
func AsText(name string) string {
	if needsApostrophe(name) {
		return "'" + name
	}
	return name
}

// fromText undoes AsText, and the ="007" that other programs write for the same purpose.
func fromText(cell string) string {
	if len(cell) > 2 && strings.HasPrefix(cell, `="`) && strings.HasSuffix(cell, `"`) {
		return strings.ReplaceAll(cell[2:len(cell)-1], `""`, `"`)
	}
	if name, marked := strings.CutPrefix(cell, "'"); marked && needsApostrophe(name) {
		return name
	}
	return cell
}
