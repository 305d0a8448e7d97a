package manifest

import (
	"strings"
	"testing"
	"time"
)

func TestParseTime(t *testing.T) {
	for text, want := range map[string]string{
		"2030-01-31":                "2030-01-31T00:00:00Z",
		"2030/1/31":                 "2030-01-31T00:00:00Z",
		"31.01.2030":                "2030-01-31T00:00:00Z",
		"1/31/2030":                 "2030-01-31T00:00:00Z",
		"31 jan 2030":               "2030-01-31T00:00:00Z",
		"January 31, 2030":          "2030-01-31T00:00:00Z",
		"04/04/2030":                "2030-04-04T00:00:00Z",
		"2030-01-31 09:30":          "2030-01-31T09:30:00Z",
		"2030-01-31t09:30:00.5z":    "2030-01-31T09:30:00.5Z",
		"1/31/2030 9:30 pm":         "2030-01-31T21:30:00Z",
		"2030-01-31T09:30:00+02:00": "2030-01-31T07:30:00Z",
		"2030-01-31 09:30:00 -0530": "2030-01-31T15:00:00Z",
		"2030-01-31 09:30:00 UTC":   "2030-01-31T09:30:00Z",
		"03/04/2027":                "is ambiguous",
		"03.04.2027 09:00":          "is ambiguous",
		"31/01/30":                  "is not a date",
		"2030-02-30":                "is not a date",
		"47514":                     "day number",
		"2030-01-31 09:30:00 CST":   "is not a date",
		"2030-01-31T25:00:00Z":      "is not a date",
	} {
		parsed, err := parseTime("expiresAt", text)
		got := parsed.UTC().Format(time.RFC3339Nano)
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}
