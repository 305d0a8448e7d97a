package manifest

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"runtime/metrics"
	"strings"
	"testing"
	"time"

	"github.com/spacekeeper/spacekeeper/access/names"
)

// generated has 10,000 users, 500 groups and 2,000 spaces for each unit of scale.
func generated(scale float64) *Document {
	random, document := rand.New(rand.NewPCG(1, 2)), &Document{}
	for i := range int(500 * scale) {
		document.Groups = append(document.Groups, Group{Name: fmt.Sprint("group-", i)})
	}
	for i := range int(10_000 * scale) {
		name := fmt.Sprint("user-", i)
		document.Users = append(document.Users, User{Username: name, Name: fmt.Sprint("User ", i), Email: name + "@example.com"})
		for first, n := random.IntN(len(document.Groups)), 0; n < 5; n++ {
			group := &document.Groups[(first+n)%len(document.Groups)]
			group.Users = append(group.Users, Mention{Name: name})
		}
	}
	document.Spaces = []Space{{Path: names.Root}}
	for i := range int(2000*scale) - 1 {
		space := Space{Path: document.Spaces[random.IntN(i+1)].Path.Child(fmt.Sprint("s", i)), Inherits: i%5 > 0}
		for n := 0; i%5 < 2 && n < 5; n++ {
			space.Grants = append(space.Grants, Grant{Group: Mention{Name: document.Groups[(i+n)%len(document.Groups)].Name}, Level: Mention{Name: "View"}})
			if n < 3 {
				space.Overrides = append(space.Overrides, Override{User: Mention{Name: document.Users[i+n].Username}, Level: &Mention{Name: "Create"}})
			}
		}
		document.Spaces = append(document.Spaces, space)
	}
	return document
}

func asJSON(t testing.TB, text string) string {
	t.Helper()
	text, err := ToJSON(text)
	if err != nil {
		t.Fatal(err)
	}
	return text
}

// withAnchor defines an anchor on the first entry of a generated file, and uses it at the far end.
func withAnchor(text string) string {
	return strings.ReplaceAll(strings.Replace(text, "username: user-0,", "username: &first user-0,", 1), "user: user-0,", "user: *first ,")
}

func TestALargeFileIsParsedInSmallPieces(t *testing.T) {
	text := Write(generated(0.2))
	for form, text := range map[string]string{"plain": text, "with an anchor": withAnchor(text)} {
		pieces := 0
		if err := parseYAML(text, pieceSize, func(piece) { pieces++ }); err != nil || pieces < len(text)/pieceSize/2 {
			t.Errorf("%s: %d bytes gave %d pieces and the error %v", form, len(text), pieces, err)
		}
	}
	for form, other := range map[string]string{"plain": text, "with an anchor": withAnchor(text), "JSON": asJSON(t, text)} {
		if Write(mustRead(t, other)) != text {
			t.Errorf("%s: another community was read", form)
		}
	}
}

// BenchmarkRead also reports the most heap in use, the file's text included.
func BenchmarkRead(b *testing.B) {
	for _, scale := range []float64{1, 10} {
		for _, form := range []string{"yaml", "anchor", "json"} {
			b.Run(fmt.Sprintf("%s/x%v", form, scale), func(b *testing.B) {
				text := Write(generated(scale))
				switch form {
				case "anchor":
					text = withAnchor(text)
				case "json":
					text = asJSON(b, text)
				}
				runtime.GC()
				peak := watchHeap()
				b.SetBytes(int64(len(text)))
				for b.Loop() {
					mustRead(b, text)
				}
				b.ReportMetric(float64(peak())/1e6, "peak-MB")
				b.ReportMetric(float64(len(text))/1e6, "file-MB")
			})
		}
	}
}

func watchHeap() (stop func() uint64) {
	result := make(chan uint64)
	go func() {
		heap, peak := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}, uint64(0)
		for ticks := time.Tick(2 * time.Millisecond); ; {
			select {
			case <-ticks:
				metrics.Read(heap)
				peak = max(peak, heap[0].Value.Uint64())
			case result <- peak:
				return
			}
		}
	}()
	return func() uint64 { return <-result }
}
