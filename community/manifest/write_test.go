package manifest

import (
	"os"
	"testing"

	"github.com/spacekeeper/spacekeeper/access/fault"
)

func sample(t testing.TB, name string) string {
	t.Helper()
	data, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func mustRead(t testing.TB, text string) *Document {
	t.Helper()
	var problems fault.Problems
	document := Read(text, &problems)
	if err := problems.Err(); err != nil {
		t.Fatalf("%v\nin:\n%.2000s", err, text)
	}
	return document
}

func TestWriteIsSortedAndLeavesOutDefaults(t *testing.T) {
	want := sample(t, "export.yaml")
	for _, name := range []string{"community.yaml", "export.yaml"} {
		if got := Write(mustRead(t, sample(t, name))); got != want {
			t.Errorf("%s was written as:\n%s", name, got)
		}
	}
}
