package local

import (
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// installOnly hides the machine's PostgreSQL, and puts scripts that claim these versions on the PATH.
func installOnly(t *testing.T, versions ...string) {
	t.Helper()
	usual := installFolders
	installFolders = nil
	t.Cleanup(func() { installFolders = usual })
	var dirs []string
	for _, version := range versions {
		dir := t.TempDir()
		script := []byte("#!/bin/sh\necho 'postgres (PostgreSQL) " + version + "'\n")
		for _, name := range []string{"postgres", "initdb"} {
			if err := os.WriteFile(filepath.Join(dir, name), script, 0o755); err != nil {
				t.Fatal(err)
			}
		}
		dirs = append(dirs, dir)
	}
	t.Setenv("PATH", strings.Join(dirs, ":"))
	t.Setenv(BinVariable, "")
}

func TestMissingProgramsAreExplained(t *testing.T) {
	for _, c := range []struct {
		installed        []string
		variable, phrase string
	}{
		{nil, "", "were not found. Install PostgreSQL"},
		{[]string{"13.4"}, "", "is PostgreSQL 13, and 15 or later is needed. Install PostgreSQL"},
		{[]string{"17.2"}, "/no/such/folder", BinVariable + "=/no/such/folder has no working PostgreSQL"},
	} {
		installOnly(t, c.installed...)
		t.Setenv(BinVariable, c.variable)
		dataDir := t.TempDir()
		if _, err := Start(t.Context(), dataDir); err == nil || !strings.Contains(err.Error(), c.phrase) {
			t.Errorf("want %q, got %v", c.phrase, err)
		}
		if left, _ := os.ReadDir(dataDir); len(left) > 0 {
			t.Errorf("the failed start left %v", left)
		}
	}
}

func TestNewDataGetsTheNewestVersionAndOldDataItsOwn(t *testing.T) {
	installOnly(t, "15.1", "18beta1", "16.3")
	for writtenBy, want := range map[int]int{0: 18, 15: 15, 16: 16} {
		if found, err := findPrograms(t.Context(), writtenBy); err != nil || found.major != want {
			t.Errorf("for data of version %d: %v, %v", writtenBy, found, err)
		}
	}
}

// The watcher is what ties PostgreSQL to Spacekeeper on macOS.
func TestWatcherSignalsTheChildWhenItsParentIsKilled(t *testing.T) {
	const parentVariable = "SPACEKEEPER_TEST_WATCH"
	if os.Getenv(parentVariable) != "" {
		child := exec.CommandContext(t.Context(), "/bin/sh", "-c",
			`trap 'echo interrupted; exit' INT; for i in $(seq 300); do sleep 0.1; [ $i = 1 ] && echo ready; done`)
		child.Stdout = os.Stdout
		_, err := startWatched(child)
		t.Fatal(errors.Join(err, child.Wait()))
	}
	parent := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	parent.Env = append(os.Environ(), parentVariable+"=1")
	output, err := parent.StdoutPipe()
	if err = errors.Join(err, parent.Start()); err != nil {
		t.Fatal(err)
	}
	defer parent.Wait() //nolint:errcheck // It is killed.
	_, err = io.ReadFull(output, make([]byte, len("ready\n")))
	if err = errors.Join(err, parent.Process.Kill()); err != nil {
		t.Fatal(err)
	}
	if rest, _ := io.ReadAll(output); string(rest) != "interrupted\n" {
		t.Errorf("the child said %q", rest)
	}
}
