package commandtest

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spacekeeper/spacekeeper/access"
)

// wantModerators applies a file, and wants exactly the given holders of Moderate in every space, beside admin.
func wantModerators(t *testing.T, file string, want map[string][]string) {
	s := start(t).reading(file)
	s.run(0, "apply", "-")
	s.run(0, "plan", "--exit-code", "-")
	got := map[string][]string{}
	for _, row := range s.report().Rows {
		if slices.Contains(row.Options, access.Moderate) {
			got[row.Space] = append(got[row.Space], row.Username)
		}
	}
	if len(got) != len(want) {
		t.Errorf("got %d spaces, want %d", len(got), len(want))
	}
	for space, approvers := range want {
		same(t, space, strings.Join(got[space], " "), strings.Join(slices.Sorted(slices.Values(append(approvers, "admin"))), " "))
	}
}

// The input is made from the OWNERS files of kubernetes/test-infra (commit 9cd5798cbb, Apache-2.0, by the Kubernetes
// contributors), with the handles replaced. It is kept outside this repository: in ../shared/data, or in the folder
// that SPACEKEEPER_TEST_DATA names.
func TestTheOwnersOfTestInfra(t *testing.T) {
	t.Parallel()
	dir := cmp.Or(os.Getenv("SPACEKEEPER_TEST_DATA"), "../../../../shared/data")
	file, err := os.ReadFile(filepath.Join(dir, "test-infra.yaml"))
	if errors.Is(err, fs.ErrNotExist) {
		t.Skip("test-infra.yaml is not in", dir)
	}
	must(t, err)
	approvers := decode[map[string][]string](t, readFile(t, filepath.Join(dir, "test-infra-approvers.json")))
	if len(approvers) != 450 {
		t.Fatalf("the approvers of %d folders are listed, not of 450", len(approvers))
	}
	wantModerators(t, string(file), approvers)
}

// This has the shapes of the real input, and runs everywhere: nested groups, reviewers and a break of inheritance.
func TestTheOwnersOfASmallRepository(t *testing.T) {
	t.Parallel()
	wantModerators(t, `version: 1
users: [{username: a}, {username: b}, {username: c}, {username: d}]
groups:
  - {name: root-approvers, users: [a]}
  - {name: on-call, users: [b]}
  - {name: config-approvers, users: [c], groups: [on-call]}
  - {name: config-reviewers, users: [d]}
spaces:
  - {path: /, grants: [{group: root-approvers, level: Moderate}]}
  - {path: /.github}
  - {path: /config, grants: [{group: config-approvers, level: Moderate}, {group: config-reviewers, level: Contribute}]}
  - {path: /config/jobs}
  - {path: /config/keys, inherits: false, grants: [{group: on-call, level: Moderate}]}
  - {path: /config/keys/old}
`, map[string][]string{
		"/": {"a"}, "/.github": {"a"}, "/config": {"a", "b", "c"}, "/config/jobs": {"a", "b", "c"}, "/config/keys": {"b"}, "/config/keys/old": {"b"},
	})
}
