package answers_test

import (
	"encoding/json"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spacekeeper/spacekeeper/server/servertest"
)

const troubleshooting = "docs/troubleshooting.md"

func manualPage(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile("../../../" + path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestExamplesGiveTheAnswersThatAreQuoted(t *testing.T) {
	t.Parallel()
	for _, path := range []string{"README.md", "docs/api.md", troubleshooting} {
		t.Run(path, func(t *testing.T) { runExamples(t, manualPage(t, path)) })
	}
}

func runExamples(t *testing.T, page string) {
	admin := servertest.Start(t, servertest.Options{Demo: true}).Admin()
	examples := regexp.MustCompile("(?s)```graphql\n(.*?)```\n\n((?:> [^\n]*\n)*)").FindAllStringSubmatch(page, -1)
	if len(examples) == 0 {
		t.Fatal("the page has no examples")
	}
	for _, example := range examples {
		data, quoted := admin.Must(example[1], nil), strings.Join(strings.Fields(strings.ReplaceAll(example[2], ">", "")), " ")
		if !strings.Contains(data, quoted) || strings.Contains(data, `"nodes":[]`) {
			t.Errorf("%s\nshould list something, and say %q, but gives %s", example[1], quoted, data)
		}
	}
}

func TestAuditRecordsHaveTheDocumentedKeys(t *testing.T) {
	t.Parallel()
	s := servertest.Start(t, servertest.Options{Demo: true})
	mutation{"linkIdentity", vars{"user": "customer", "issuer": issuer, "subject": "1"}}.run(t, s.Admin())
	secret, recorded := s.TokenFor("customer"), map[string][]string{}
	for _, e := range readLog(t, s.Admin(), nil) {
		if strings.Contains(string(e.After), secret) {
			t.Errorf("%s has the secret", e.inWords())
		}
		noun, _, _ := strings.Cut(e.Kind, "_")
		keys := slices.AppendSeq(recorded[noun], maps.Keys(decode[map[string]json.RawMessage](t, e.After)))
		recorded[noun] = slices.Compact(slices.Sorted(slices.Values(keys)))
	}
	documented := map[string][]string{}
	for _, row := range regexp.MustCompile("(?m)^\\| `(\\w+)_\\*` \\| `(.*?)` \\|").FindAllStringSubmatch(manualPage(t, troubleshooting), -1) {
		documented[row[1]] = slices.Sorted(strings.SplitSeq(row[2], "`, `"))
	}
	equal(t, "the keys", recorded, documented)
}
