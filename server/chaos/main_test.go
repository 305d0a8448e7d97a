package chaos

import (
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"
	"time"
)

var (
	seed   = flag.Uint64("seed", 1, "decides the order of the faults and the clients' choices")
	rounds = flag.Int("rounds", 1, "how often each fault happens, for each size of cache")
)

// patience only tells a hang from a busy machine. Nothing is judged by its speed.
const patience = 45 * time.Second

// program is the built spacekeeper.
var program string

func TestMain(m *testing.M) {
	if err := buildAndRun(m); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func buildAndRun(m *testing.M) error {
	dir, err := os.MkdirTemp("", "spacekeeper-program-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	program = filepath.Join(dir, "spacekeeper")
	if output, err := exec.Command("go", "build", "-buildvcs=false", "-o", program, "../../cmd/spacekeeper").CombinedOutput(); err != nil {
		return fmt.Errorf("build the program: %w\n%s", err, output)
	}
	m.Run()
	return nil
}

// noteSources has go test see the program's sources being read, so that it reuses no result once they have changed.
var noteSources = sync.OnceFunc(func() {
	for _, top := range []string{"access", "db", "community", "graph", "resolvers", "server", "cmd", "go.mod"} {
		_ = filepath.Walk(filepath.Join("../..", top), func(string, fs.FileInfo, error) error { return nil })
	}
})

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// eventually gives up early if another goroutine has failed the test.
func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(10 * time.Millisecond) {
		if t.Failed() {
			t.FailNow()
		}
		if time.Now().After(deadline) {
			t.Fatalf("waited %s in vain until %s", patience, what)
		}
	}
}
