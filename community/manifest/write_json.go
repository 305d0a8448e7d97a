package manifest

import (
	"encoding/json"
	"fmt"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"
	"golang.org/x/text/unicode/norm"
)

// ToJSON turns the text that Write gives into JSON that reads as the same document.
func ToJSON(text string) (string, error) {
	var tree map[string]any
	if err := yaml.Unmarshal([]byte(text), &tree); err != nil {
		return "", err
	}
	var plain, escaped strings.Builder
	encoder := json.NewEncoder(&plain)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	if err := encoder.Encode(tree); err != nil {
		return "", err
	}
	for line := range strings.Lines(plain.String()) {
		if norm.NFC.IsNormalString(line) {
			escaped.WriteString(line)
			continue
		}
		for _, unit := range utf16.Encode([]rune(line)) { // Read composes the accents that are not escaped.
			if unit < utf8.RuneSelf {
				escaped.WriteByte(byte(unit))
			} else {
				fmt.Fprintf(&escaped, `\u%04x`, unit)
			}
		}
	}
	return escaped.String(), nil
}
