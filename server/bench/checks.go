package main

import (
	"context"
	"runtime"
	"slices"
	"time"

	"github.com/spacekeeper/spacekeeper/server/bench/workload"
)

// check puts its request together by hand, so that the client spends little more on it than on the floor.
// Generated names need no escaping.
func (s *site) check(c *connection, user, space int) (workload.Check, error) {
	const query = `query($user: ID!, $space: ID!) { result: check(user: $user, space: $space, permission: VIEW, contentType: DOCUMENT) }`
	check := workload.Check{User: user, Space: space}
	body, err := c.post(s.reader, `{"query":"`+query+`","variables":{"user":"`, s.usernames[user], `","space":"`, s.Spaces[space].Path, `"}}`)
	switch {
	case err != nil, string(body) == `{"data":{"result":false}}`:
	case string(body) == `{"data":{"result":true}}`:
		check.Allowed = true
	default:
		check.Allowed, err = decode[bool](body)
	}
	return check, err
}

// drive is one round. The floor and the checks differ only in the request.
func (s *site) drive(ctx context.Context, workers int, duration time.Duration, request func(*connection, int) error) (timing workload.Timing, err error) {
	connections := make([]*connection, workers)
	for i := range connections {
		if connections[i], err = dial(ctx, s.server.address); err != nil {
			return timing, err
		}
		defer connections[i].Close()
	}
	return workload.Drive(ctx, workers, duration, func(worker int) error { return request(connections[worker], worker) })
}

func (s *site) floorRound(ctx context.Context, workers int) (workload.Timing, error) {
	return s.drive(ctx, workers, s.lab.round, func(c *connection, _ int) error {
		_, err := c.get("/healthz")
		return err
	})
}

// randomChecks gives answers that are still to be verified.
func (s *site) randomChecks(ctx context.Context, workers int, duration time.Duration) (workload.Timing, []workload.Check, error) {
	answers, randoms := make([][]workload.Check, workers), workload.Randoms(s.random, workers)
	timing, err := s.drive(ctx, workers, duration, func(c *connection, worker int) error {
		check, err := s.check(c, randoms[worker].IntN(s.Shape.Users), randoms[worker].IntN(s.Shape.Spaces))
		answers[worker] = append(answers[worker], check)
		return err
	})
	return timing, slices.Concat(answers...), err
}

func (s *site) checkRound(ctx context.Context, workers int) (workload.Timing, error) {
	timing, answers, err := s.randomChecks(ctx, workers, s.lab.round)
	if err != nil {
		return timing, err
	}
	return timing, s.verified(answers)
}

func (s *site) verified(answers []workload.Check) error {
	s.figures.verified += len(answers)
	return s.verify(answers)
}

// series is one kind of round, and where its figure goes.
type series struct {
	site    *site
	round   func(*site, context.Context, int) (workload.Timing, error)
	workers int
	result  *workload.Timing
}

// interleave takes a round of each series in turn, so that a noisy moment hits them all. The first turn is a warm-up.
func interleave(ctx context.Context, turns int, all []series) error {
	rounds := make([][]workload.Timing, len(all))
	for range turns + 1 {
		for i, s := range all {
			runtime.GC() // Not in the round, which would then pay for verifying the one before.
			err := s.site.serving(func() error {
				timing, err := s.round(s.site, ctx, s.workers)
				rounds[i] = append(rounds[i], timing)
				return err
			})
			if err != nil {
				return err
			}
		}
	}
	for i, s := range all {
		*s.result = workload.Combine(rounds[i][1:])
	}
	return nil
}

// serving watches the server's memory during work that only reads, or changes one rule at a time.
func (s *site) serving(work func() error) error {
	return watchMemory(s.pid(), &s.figures.memory.serving, work)
}

// coldStart restarts the server. PostgreSQL stays up.
func (s *site) coldStart(ctx context.Context) error {
	if err := s.server.stop(); err != nil {
		return err
	}
	runtime.GC()
	cold, start := &s.figures.cold, time.Now()
	if err := s.start(ctx); err != nil {
		return err
	}
	cold.ready = time.Since(start)
	return watchMemory(s.pid(), &s.figures.memory.restarted, func() error {
		first, answer, err := s.randomChecks(ctx, 1, 0)
		if err != nil {
			return err
		}
		second, answers, err := s.randomChecks(ctx, workload.Connections, min(time.Second, s.lab.round))
		if err != nil {
			return err
		}
		cold.firstCheck, cold.firstSecond = first.Median, second
		return s.verified(append(answers, answer...))
	})
}
