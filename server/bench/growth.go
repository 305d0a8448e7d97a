package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spacekeeper/spacekeeper/server/bench/workload"
)

// growthPoint is the standard community with one factor changed.
type growthPoint struct {
	label string
	*figures
}

type growthFactor struct {
	name   string
	points []growthPoint
}

type growth struct {
	factors         []growthFactor
	rounds, samples int
}

// measureGrowth takes fewer rounds and samples than the table, as it has nine communities to measure.
func (l *lab) measureGrowth(ctx context.Context) (*growth, error) {
	g := &growth{rounds: (l.rounds + 2) / 3, samples: (l.samples + 2) / 3}
	measured := map[workload.Shape]*site{}
	for _, factor := range []struct {
		name   string
		values []int
		field  func(*workload.Shape) *int
	}{
		{"users", []int{l.shape.Users / 4, l.shape.Users, l.shape.Users * 4}, func(s *workload.Shape) *int { return &s.Users }},
		{"spaces", []int{max(pageSize, l.shape.Spaces/4), l.shape.Spaces, l.shape.Spaces * 4}, func(s *workload.Shape) *int { return &s.Spaces }},
		{"depth", []int{l.shape.Depth / 4, l.shape.Depth, l.shape.Depth * 4}, func(s *workload.Shape) *int { return &s.Depth }},
		{"groups for each user", []int{1, l.shape.GroupsPerUser, l.shape.GroupsPerUser * 4}, func(s *workload.Shape) *int { return &s.GroupsPerUser }},
	} {
		grown := growthFactor{name: factor.name}
		for _, value := range factor.values {
			shape := l.shape
			*factor.field(&shape) = value
			if measured[shape] == nil {
				l.say("%s: %s", factor.name, count(value))
				s, err := l.measureShape(ctx, shape, g)
				if err != nil {
					return nil, err
				}
				measured[shape] = s
			}
			label := count(value)
			if factor.name == "depth" {
				label += fmt.Sprintf(" (mean %.1f)", measured[shape].MeanDepth())
			}
			grown.points = append(grown.points, growthPoint{label, &measured[shape].figures})
		}
		g.factors = append(g.factors, grown)
	}
	return g, nil
}

func (l *lab) measureShape(ctx context.Context, shape workload.Shape, g *growth) (_ *site, err error) {
	s, err := l.deploy(ctx, newModel(shape, l.seed))
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, s.close(ctx)) }()
	if err := s.warm(ctx); err != nil {
		return nil, err
	}
	err = interleave(ctx, g.rounds, []series{
		{s, (*site).floorRound, workload.Connections, &s.figures.floor},
		{s, (*site).checkRound, workload.Connections, &s.figures.checks},
	})
	if err != nil {
		return nil, err
	}
	q, err := s.questions(ctx, g.samples)
	if err != nil {
		return nil, err
	}
	return s, s.measureLists(ctx, workload.Questions{SpacesOf: q.SpacesOf, UsersOf: q.UsersOf})
}

func (g *growth) markdown() string {
	t := newTable("Factor", "Value", "Checks a second", "Of the floor", "A user's spaces", "A space's users", "Load")
	for _, factor := range g.factors {
		for _, p := range factor.points {
			t.add(factor.name, p.label, count(p.checks.Rate), percent(p.checks.Rate/p.floor.Rate),
				sized(p.spacesOf, p.answers.SpacesOf), sized(p.usersOf, p.answers.UsersOf), span(p.loads[0]))
		}
	}
	return t.String() + fmt.Sprintf("\nOne factor changes at a time; each middle row is the standard community, measured once. Rates are medians of %d rounds "+
		"on %d connections. A list's time and length are medians of %d samples. Every answer was verified.\n", g.rounds, workload.Connections, g.samples)
}

// sized gives a list's time with its length, which explains most of it.
func sized(t workload.Timing, lists [][]int) string {
	var lengths []int
	for _, list := range lists {
		lengths = append(lengths, len(list))
	}
	return fmt.Sprintf("%s for %s", span(t.Median), count(workload.Median(lengths)))
}

func (g *growth) panels() (panels []panel) {
	for _, factor := range g.factors {
		checks, lists := panel{title: "Checks a second, by " + factor.name}, panel{title: "Whole lists, median, by " + factor.name}
		for _, p := range factor.points {
			checks.addRate(p.label, p.checks.Rate, ourBar)
			lists.addTime(p.label+": spaces", p.spacesOf.Median, ourBar)
		}
		for _, p := range factor.points {
			lists.addTime(p.label+": users", p.usersOf.Median, otherBar)
		}
		panels = append(panels, checks, lists)
	}
	return panels
}
