package main

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

func TestTheManualHasEveryServeFlagOnceWithItsDefault(t *testing.T) {
	var manual string
	for _, page := range []string{"operations.md", "limits.md"} {
		text, err := os.ReadFile("../../docs/" + page)
		if err != nil {
			t.Fatal(err)
		}
		manual += string(text)
	}
	flags := newServeCommand().Flags()
	flags.VisitAll(func(flag *pflag.Flag) {
		row := fmt.Sprintf("\n| `--%s` | `%s` |", flag.Name, flag.DefValue)
		if slices.Contains([]string{"", "false", "[]"}, flag.DefValue) {
			row = fmt.Sprintf("\n| `--%s` | |", flag.Name)
		}
		if n := strings.Count(manual, row); n != 1 {
			t.Errorf("the manual has %d rows that begin %q", n, row)
		}
	})
	for _, row := range regexp.MustCompile("\n\\| `--([a-z-]+)`").FindAllStringSubmatch(manual, -1) {
		if flags.Lookup(row[1]) == nil {
			t.Errorf("the manual has --%s, and serve does not", row[1])
		}
	}
}
