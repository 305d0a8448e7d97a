package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"time"

	"github.com/spacekeeper/spacekeeper/server/bench/workload"
)

type peerSettings struct {
	address, driver string
	pid             int
}

// check fails before the run, rather than minutes into it.
func (p peerSettings) check() error {
	if p.address == "" {
		return nil
	}
	if err := workload.CheckLoopback(p.address); err != nil {
		return err
	}
	if os.Getenv(workload.PeerKeyVariable) == "" {
		return fmt.Errorf("-peer needs SpiceDB's key in %s", workload.PeerKeyVariable)
	}
	if p.pid != 0 && resident(p.pid) == 0 {
		return fmt.Errorf("-peer-pid: the memory of process %d cannot be read", p.pid)
	}
	_, err := exec.LookPath(p.driver)
	return err
}

// peerFigures is SpiceDB's side of the table.
type peerFigures struct {
	workload.Outcome
	serving, peak megabytes
	// agreed counts the answers that were compared with Spacekeeper's. It is zero for the published figures.
	agreed int
}

// published is from one run of SpiceDB 1.56 on two cores, with a direct translation of rules 7 to 9.
var published = peerFigures{serving: 235, Outcome: workload.Outcome{
	Checks:   workload.Timing{Rate: 41},
	OneCheck: workload.Timing{Median: 25 * time.Millisecond},
	Page:     workload.Timing{Median: 121 * time.Millisecond},
	SpacesOf: workload.Timing{Median: 822 * time.Millisecond},
	UsersOf:  workload.Timing{Median: 25 * time.Millisecond},
}}

// publishedOpenFGARate is the checks a second of OpenFGA 1.18.1 in that run.
const publishedOpenFGARate = 45

// measurePeer has the driver ask SpiceDB what the site was asked, and fails unless every answer is the same.
func (s *site) measurePeer(ctx context.Context, asked workload.Questions) (p peerFigures, err error) {
	l := s.lab
	l.say("loading and asking SpiceDB")
	job := workload.Job{Address: l.peer.address, Shape: s.Shape, Seed: l.seed, Round: l.round, Questions: asked}
	if l.wants(checksRow, latencyRow, memoryRow) {
		job.Rounds = l.rounds
	}
	input, err := json.Marshal(job)
	if err != nil {
		return p, err
	}
	var output bytes.Buffer
	driver := exec.CommandContext(ctx, l.peer.driver) //nolint:gosec // Its user names the program.
	driver.Stdin, driver.Stdout, driver.Stderr = bytes.NewReader(input), &output, l.progress
	if err := watchMemory(l.peer.pid, &p.serving, driver.Run); err != nil {
		return p, fmt.Errorf("%s: %w", l.peer.driver, err)
	}
	if err := json.Unmarshal(output.Bytes(), &p.Outcome); err != nil {
		return p, err
	}
	a := p.Answers
	p.peak, p.agreed = peak(l.peer.pid), len(a.Checks)+len(a.Pages)+len(a.SpacesOf)+len(a.UsersOf)
	return p, s.connected(ctx, func(c *connection) error { return s.compare(c, a) })
}

func (s *site) compare(c *connection, theirs workload.Answers) error {
	for _, check := range theirs.Checks {
		ours, err := s.check(c, check.User, check.Space)
		if err != nil {
			return err
		}
		if ours != check {
			return wrong("SpiceDB disagrees about %s in %s: it says %v", s.usernames[check.User], s.Spaces[check.Space].Path, check.Allowed)
		}
	}
	ours := s.figures.answers
	sameUsers := func(ours, theirs []int) bool {
		generated, _ := slices.BinarySearch(ours, s.Shape.Users) // SpiceDB does not have the benchmark's own users.
		return slices.Equal(ours[:generated], theirs)
	}
	switch {
	case !slices.EqualFunc(ours.Pages, theirs.Pages, slices.Equal):
		return wrong("SpiceDB disagrees about a user in %d spaces", pageSize)
	case !slices.EqualFunc(ours.SpacesOf, theirs.SpacesOf, slices.Equal):
		return wrong("SpiceDB disagrees about the spaces that a user may view")
	case !slices.EqualFunc(ours.UsersOf, theirs.UsersOf, sameUsers):
		return wrong("SpiceDB disagrees about the users who may view a space")
	}
	return nil
}
