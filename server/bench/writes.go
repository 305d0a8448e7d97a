package main

import (
	"context"
	"errors"
	"time"

	"github.com/spacekeeper/spacekeeper/server/bench/workload"
)

const changesPerSecond = 20

// ruleChanges come in pairs, which let the probe create documents in a space and then take that away. Nobody
// else's permissions change, so the other checks can still be verified.
var ruleChanges = []string{
	`setGrant(input: {space: $space, group: "` + probeGroup + `", level: "Create"})`,
	`removeGrant(input: {space: $space, group: "` + probeGroup + `"})`,
	`setOverride(input: {space: $space, user: "` + probe + `", level: "Create"})`,
	`removeOverride(input: {space: $space, user: "` + probe + `"})`,
}

// busyRound is a round of checks beside rule changes.
func (s *site) busyRound(ctx context.Context, workers int) (workload.Timing, error) {
	spaces := make([]string, max(2, int(s.lab.round.Seconds()*changesPerSecond/2)))
	for i := range spaces {
		spaces[i] = s.Spaces[s.random.IntN(s.Shape.Spaces)].Path
	}
	changed := make(chan error, 1)
	go func() {
		changed <- s.connected(ctx, func(writer *connection) error {
			return s.connected(ctx, func(reader *connection) error { return s.changeRules(writer, reader, spaces) })
		})
	}()
	timing, answers, err := s.randomChecks(ctx, workers, s.lab.round)
	if err := errors.Join(err, <-changed); err != nil {
		return timing, err
	}
	return timing, s.verified(answers)
}

// changeRules keeps to a timetable, and tries rule 12 after each change: once it is acknowledged, a check on
// another connection must show it.
func (s *site) changeRules(writer, reader *connection, spaces []string) error {
	const check = `query($space: ID!) { result: check(user: "` + probe + `", space: $space, permission: CREATE, contentType: DOCUMENT) }`
	const interval = time.Second / changesPerSecond
	start, count := time.Now(), 2*len(spaces)
	for i := range count {
		time.Sleep(time.Until(start.Add(time.Duration(i) * interval)))
		change, space := ruleChanges[i%len(ruleChanges)], object{"space": spaces[i/2]}
		_, took, err := ask[struct{}](writer, s.admin, `mutation($space: ID!) { result: `+change+` { revision } }`, space)
		if err != nil {
			return err
		}
		allowed, _, err := ask[bool](reader, s.reader, check, space)
		if err != nil {
			return err
		}
		if allowed != (i%2 == 0) {
			return wrong("rule 12 is broken: a check gave %v after %s in %s", allowed, change, spaces[i/2])
		}
		s.figures.changes = append(s.figures.changes, took)
	}
	s.figures.changing += max(time.Since(start), time.Duration(count)*interval)
	return nil
}
