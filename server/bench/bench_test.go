package main

import (
	"context"
	"encoding/xml"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spacekeeper/spacekeeper/server/bench/workload"
)

// toy is a run that is far too small to time anything.
func toy(t *testing.T, program string, args ...string) settings {
	t.Helper()
	s, err := parseFlags(append([]string{"-server", program, "-rounds", "1", "-round", "20ms", "-samples", "3"}, args...), io.Discard)
	if err != nil {
		t.Fatal(err)
	}
	s.shape, s.requests, s.copies = workload.Shape{Users: 60, Groups: 20, Spaces: 110, Depth: 8, GroupsPerUser: 2}, 20, 3
	return s
}

func TestTheHarness(t *testing.T) {
	program := filepath.Join(t.TempDir(), "spacekeeper")
	if output, err := exec.Command("go", "build", "-o", program, "../../cmd/spacekeeper").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}

	t.Run("fills in every row and draws the chart", func(t *testing.T) {
		chart := filepath.Join(t.TempDir(), "chart.svg")
		var out strings.Builder
		if err := run(t.Context(), toy(t, program, "-chart", chart), &out); err != nil {
			t.Fatal(err)
		}
		text := out.String()
		if verdicts := strings.Count(text, "| yes |") + strings.Count(text, "| **no** |"); verdicts != 20 ||
			strings.Contains(text, "NaN") || strings.Contains(text, "Inf") || strings.Contains(text, " 0 ms") || !strings.Contains(text, "No peer was run") {
			t.Errorf("%d verdicts in:\n%s", verdicts, text)
		}
		var picture struct {
			Bars []struct{} `xml:"rect"`
		}
		drawn, err := os.ReadFile(chart)
		if err := errors.Join(err, xml.Unmarshal(drawn, &picture)); err != nil || len(picture.Bars) < 16 {
			t.Errorf("the chart has %d bars: %v", len(picture.Bars), err)
		}
	})

	t.Run("grows one factor at a time", func(t *testing.T) {
		var out strings.Builder
		if err := run(t.Context(), toy(t, program, "-growth"), &out); err != nil {
			t.Fatal(err)
		}
		for _, start := range []string{"| users | 240 |", "| spaces | 440 |", "| depth | 2 (mean ", "| groups for each user | 8 |"} {
			if !strings.Contains(out.String(), start) {
				t.Errorf("no row begins %q in:\n%s", start, &out)
			}
		}
	})

	t.Run("notices wrong answers", func(t *testing.T) {
		l, err := openLab(t.Context(), toy(t, program))
		if err != nil {
			t.Fatal(err)
		}
		defer l.close()
		s, err := l.deploy(t.Context(), newModel(l.shape, 1))
		if err != nil {
			t.Fatal(err)
		}
		defer s.close(t.Context())
		misleadAndTry(t.Context(), t, s)
	})
}

// misleadAndTry changes the server behind the benchmark's back, after which each kind of answer must be found wrong.
func misleadAndTry(ctx context.Context, t *testing.T, s *site) {
	c, err := dial(ctx, s.server.address)
	if err != nil {
		t.Fatal(err)
	}
	defer c.Close()
	if _, _, err := ask[struct{}](c, s.admin, `mutation { result: setUserRoles(input: {user: "probe", roles: [ADMIN]}) { revision } }`, nil); err != nil {
		t.Fatal(err)
	}
	q, err := s.questions(ctx, 1)
	if err != nil {
		t.Fatal(err)
	}
	user, hidden := s.userAt[probe], 0
	for s.mayView(user, hidden) {
		hidden++
	}
	check, err := s.check(c, user, hidden)
	if err != nil {
		t.Fatal(err)
	}
	noLists := s.compare(c, workload.Answers{SpacesOf: [][]int{{0}}})
	for kind, err := range map[string]error{
		"a check":        s.verify([]workload.Check{check}),
		"rule 12":        s.changeRules(c, c, []string{"/"}),
		"a page":         s.measureLists(ctx, workload.Questions{Pages: []workload.Page{{User: user, Spaces: q.Pages[0].Spaces}}}),
		"spaces":         s.measureLists(ctx, workload.Questions{SpacesOf: []int{user}}),
		"users":          s.measureLists(ctx, workload.Questions{UsersOf: []int{hidden}}),
		"impact":         s.measureImpact(ctx),
		"a peer's check": s.compare(c, workload.Answers{Checks: []workload.Check{{User: user, Space: hidden}}}),
		"a peer's list":  noLists,
	} {
		if !errors.Is(err, errWrongAnswer) {
			t.Errorf("%s: got %v", kind, err)
		}
	}
}

func TestBadFlagsAreRefused(t *testing.T) {
	for args, want := range map[string]string{
		"-rows checks,speed":    `"speed" is not one of`,
		"-rounds 0":             "above zero",
		"checks":                "not a flag",
		"-peer 192.0.2.1:50051": "must be on loopback",
	} {
		if _, err := parseFlags(strings.Fields(args), io.Discard); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", args, err)
		}
	}
}
