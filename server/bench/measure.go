package main

import (
	"context"
	"errors"
	"time"

	"github.com/spacekeeper/spacekeeper/server/bench/workload"
)

// figures is what was measured on one site.
type figures struct {
	floor, checks, busyChecks workload.Timing
	oneFloor, oneCheck        workload.Timing
	page, spacesOf, usersOf   workload.Timing
	// changes holds the time of each rule change, and changing how long their timetables took.
	changes            []time.Duration
	changing           time.Duration
	loads              []time.Duration
	revoking, granting time.Duration
	memory             struct{ loaded, serving, peak, restarted megabytes }
	cold               struct {
		ready, firstCheck time.Duration
		firstSecond       workload.Timing
	}
	answers  workload.Answers
	verified int
}

// results is all that the table is made from.
type results struct {
	settings
	standard figures
	// tenTimes is nil if it was not measured.
	tenTimes  *figures
	few, many [moderationSteps]workload.Timing
	rival     peerFigures
	verified  int
}

func (l *lab) measure(ctx context.Context) (*results, error) {
	r := &results{settings: l.settings, rival: published}
	if len(l.rows) > 1 || !l.wants(moderationRow) {
		if err := l.measurePermissions(ctx, r); err != nil {
			return nil, err
		}
	}
	if l.wants(moderationRow) {
		return r, l.measureModeration(ctx, r)
	}
	return r, nil
}

func (l *lab) measurePermissions(ctx context.Context, r *results) (err error) {
	shapes := []workload.Shape{l.shape}
	if l.wants(scaleRow) || l.large && l.wants(memoryRow, loadRow, impactRow, coldRow) {
		shapes = append(shapes, l.shape.Times(10))
	}
	var sites []*site
	for _, shape := range shapes {
		l.say("loading %s users", count(shape.Users))
		s, failed := l.deployTimed(ctx, newModel(shape, l.seed))
		if failed != nil {
			return failed
		}
		defer func() { err = errors.Join(err, s.close(ctx)) }()
		if err := s.warm(ctx); err != nil {
			return err
		}
		sites = append(sites, s)
	}
	l.say("checking")
	if err := interleave(ctx, l.rounds, l.series(sites)); err != nil {
		return err
	}
	asked, err := sites[0].measureRest(ctx, l.samples)
	if err == nil && l.peer.address != "" {
		r.rival, err = sites[0].measurePeer(ctx, asked)
	}
	r.standard, r.verified = sites[0].figures, sites[0].figures.verified
	if err == nil && len(sites) > 1 {
		_, err = sites[1].measureRest(ctx, (l.samples+9)/10)
		r.tenTimes = &sites[1].figures
		r.verified += r.tenTimes.verified
	}
	return err
}

// deployTimed loads the community several times if its row is wanted, each time into an empty database.
func (l *lab) deployTimed(ctx context.Context, m *model) (*site, error) {
	var loads []time.Duration
	for {
		s, err := l.deploy(ctx, m)
		if err != nil {
			return nil, err
		}
		loads = append(loads, s.figures.loads...)
		if s.figures.loads = loads; l.enough(loads) || !l.wants(loadRow) {
			return s, nil
		}
		if err := s.close(ctx); err != nil {
			return nil, err
		}
	}
}

// series lists the rounds that the wanted rows need. Memory is read while the others run, so it needs them too.
func (l *lab) series(sites []*site) (all []series) {
	s, f := sites[0], &sites[0].figures
	if l.wants(checksRow) {
		all = append(all, series{s, (*site).floorRound, workload.Connections, &f.floor})
	}
	if l.wants(checksRow, writesRow, scaleRow, memoryRow, coldRow) {
		all = append(all, series{s, (*site).checkRound, workload.Connections, &f.checks})
	}
	if len(sites) > 1 && l.wants(scaleRow, memoryRow, coldRow) {
		all = append(all, series{sites[1], (*site).checkRound, workload.Connections, &sites[1].figures.checks})
	}
	if l.wants(writesRow) {
		all = append(all, series{s, (*site).busyRound, workload.Connections, &f.busyChecks})
	}
	if l.wants(latencyRow) {
		all = append(all, series{s, (*site).floorRound, 1, &f.oneFloor}, series{s, (*site).checkRound, 1, &f.oneCheck})
	}
	return all
}

// measureRest does the wanted rows that have no rounds, and returns the questions that it asked.
func (s *site) measureRest(ctx context.Context, samples int) (workload.Questions, error) {
	l := s.lab
	l.say("pages, lists, impact and a restart with %s users, as wanted", count(s.Shape.Users))
	q, err := s.questions(ctx, samples)
	if !l.wants(pageRow, memoryRow) {
		q.Pages = nil
	}
	if !l.wants(spacesRow, memoryRow) {
		q.SpacesOf = nil
	}
	if !l.wants(usersRow, memoryRow) {
		q.UsersOf = nil
	}
	if err == nil {
		err = s.measureLists(ctx, q)
	}
	if err == nil && l.wants(impactRow) {
		err = s.measureImpact(ctx)
	}
	s.figures.memory.peak = peak(s.pid())
	if err == nil && l.wants(coldRow, memoryRow) {
		err = s.coldStart(ctx)
	}
	return q, err
}
