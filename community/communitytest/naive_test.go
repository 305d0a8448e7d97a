package communitytest_test

import (
	"os"
	"testing"
	"time"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/community/communitytest"
	"github.com/spacekeeper/spacekeeper/community/manifest"
)

func read(tb testing.TB, text string) *manifest.Document {
	tb.Helper()
	var problems fault.Problems
	document := manifest.Read(text, &problems)
	if err := problems.Err(); err != nil {
		tb.Fatal(err)
	}
	return document
}

func demo(tb testing.TB) *manifest.Document {
	tb.Helper()
	text, err := os.ReadFile("../demo/community.yaml")
	if err != nil {
		tb.Fatal(err)
	}
	return read(tb, string(text))
}

func TestNaiveMeetsTheAssertionsOfTheDemo(t *testing.T) {
	document := demo(t)
	if len(document.Assertions) == 0 {
		t.Fatal("the demo has no assertions")
	}
	naive := communitytest.NewNaive(document, time.Now())
	for _, a := range document.Assertions {
		if naive.Held(a.User.Name, names.Path(a.Space.Name)).Has(a.Right) != a.Allowed {
			t.Errorf("line %d: want %v", a.Line, a.Allowed)
		}
	}
}

func TestRandomGivesOneValidFileForEachSeed(t *testing.T) {
	seen := map[string]bool{}
	for seed := range uint64(50) {
		text := manifest.Write(communitytest.Random(seed))
		if seen[text] || text != manifest.Write(communitytest.Random(seed)) || text != manifest.Write(read(t, text)) {
			t.Fatalf("seed %d repeats another, varies, or does not read back:\n%s", seed, text)
		}
		seen[text] = true
	}
}

func BenchmarkHeld(b *testing.B) {
	naive := communitytest.NewNaive(demo(b), time.Now())
	for b.Loop() {
		naive.Held("developer", "/engineering/sdk")
	}
}
