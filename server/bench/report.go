package main

import (
	"fmt"
	"strings"
	"time"

	"github.com/spacekeeper/spacekeeper/server/bench/workload"
)

// The targets.
const (
	leastShareOfFloor      = 0.25
	leastTimesPeers        = 100
	leastShareBesideWrites = 0.5
	mostTimesFloor         = 6
	leastPageLead          = 25
	leastSpacesLead        = 50
	leastUsersLead         = 3
	mostMemory             = megabytes(80)
	mostMemoryTenTimes     = megabytes(400)
	mostLoad               = 5 * time.Second
	mostLoadGrowth         = 12
	leastShareAtTenTimes   = 0.7
	mostImpact             = time.Second
	mostImpactTenTimes     = 15 * time.Second
	mostModerationGrowth   = 2
)

// line is a row of the table. One with no target is there for comparison.
type line struct {
	work, ours, theirs string
	target, result     string
	met                bool
}

func (r *results) markdown() string {
	peer := "SpiceDB, published"
	if r.rival.agreed > 0 {
		peer = "SpiceDB, this run"
	}
	t := newTable("Work", "Spacekeeper", peer, "Target", "Result", "Met")
	for _, row := range allRows {
		if !r.wants(row) {
			continue
		}
		for _, l := range r.lines(row) {
			verdict := ""
			if l.target != "" {
				verdict = map[bool]string{true: "yes", false: "**no**"}[l.met]
			}
			t.add(l.work, l.ours, l.theirs, l.target, l.result, verdict)
		}
	}
	return t.String() + "\n" + r.notes()
}

func (r *results) lines(row row) []line {
	f, p := &r.standard, &r.rival
	switch row {
	case checksRow:
		share, lead := f.checks.Rate/f.floor.Rate, f.checks.Rate/max(p.Checks.Rate, publishedOpenFGARate)
		return []line{
			{work: fmt.Sprintf("the floor: `/healthz` a second, %d connections", workload.Connections), ours: rate(f.floor)},
			{fmt.Sprintf("checks a second, %d connections", workload.Connections), rate(f.checks), "",
				"at least " + percent(leastShareOfFloor) + " of the floor", percent(share), share >= leastShareOfFloor},
			{"the same against the peers", count(f.checks.Rate), rate(p.Checks),
				fmt.Sprintf("%d times either peer", leastTimesPeers), r.leads(lead, f.checks.Rate/publishedOpenFGARate), lead >= leastTimesPeers},
		}
	case writesRow:
		share, pace := f.busyChecks.Rate/f.checks.Rate, float64(len(f.changes))/f.changing.Seconds()
		return []line{
			{fmt.Sprintf("checks a second beside %d rule changes a second", changesPerSecond), rate(f.busyChecks), "",
				"at least " + percent(leastShareBesideWrites) + " of the rate without", fmt.Sprintf("%s, beside %s a second", percent(share), number(pace)),
				share >= leastShareBesideWrites && pace >= 0.95*changesPerSecond},
			{work: "one of those changes", ours: latency(workload.Summarize(f.changes))},
		}
	case latencyRow:
		times := ratio(f.oneCheck.Median, f.oneFloor.Median)
		return []line{
			{work: "the floor: one `/healthz`", ours: latency(f.oneFloor)},
			{"one check", latency(f.oneCheck), latency(p.OneCheck), fmt.Sprintf("at most %d times the floor", mostTimesFloor), number(times) + " times", times <= mostTimesFloor},
		}
	case pageRow:
		return r.race("one user in 100 spaces: 28 permissions, against SpiceDB's one", func(f *figures) workload.Timing { return f.page }, p.Page, published.Page, leastPageLead)
	case spacesRow:
		return r.race("all spaces a user may view", func(f *figures) workload.Timing { return f.spacesOf }, p.SpacesOf, published.SpacesOf, leastSpacesLead)
	case usersRow:
		return r.race("all users who may view a space", func(f *figures) workload.Timing { return f.usersOf }, p.UsersOf, published.UsersOf, leastUsersLead)
	case memoryRow:
		return r.atBothSizes(memoryLines(f, *p, mostMemory), func(large *figures) []line { return memoryLines(large, peerFigures{}, mostMemoryTenTimes) })
	case loadRow:
		load := workload.Median(f.loads)
		return r.atBothSizes([]line{within("load the community", load, mostLoad)}, func(large *figures) []line {
			times := ratio(workload.Median(large.loads), load)
			return []line{{"load the community", span(workload.Median(large.loads)), "", fmt.Sprintf("at most %d times as long", mostLoadGrowth), number(times) + " times", times <= mostLoadGrowth}}
		})
	case scaleRow:
		share := r.tenTimes.checks.Rate / f.checks.Rate
		return []line{{"checks a second, at ten times", rate(r.tenTimes.checks), "", "at least " + percent(leastShareAtTenTimes) + " of the standard rate", percent(share), share >= leastShareAtTenTimes}}
	case impactRow:
		return r.atBothSizes(impactLines(f, mostImpact), func(large *figures) []line { return impactLines(large, mostImpactTenTimes) })
	case moderationRow:
		return r.moderationLines()
	default:
		return r.atBothSizes(coldLines(f), coldLines)
	}
}

func (r *results) atBothSizes(lines []line, tenTimes func(*figures) []line) []line {
	if r.tenTimes != nil {
		for _, l := range tenTimes(r.tenTimes) {
			l.work = "at ten times: " + l.work
			lines = append(lines, l)
		}
	}
	return lines
}

func (r *results) race(work string, ours func(*figures) workload.Timing, theirs, printed workload.Timing, least float64) []line {
	median := ours(&r.standard).Median
	lead := ratio(theirs.Median, median)
	standard := line{work, latency(ours(&r.standard)), latency(theirs), number(least) + " times faster than SpiceDB", r.leads(lead, ratio(printed.Median, median)), lead >= least}
	return r.atBothSizes([]line{standard}, func(large *figures) []line { return []line{{work: "the same", ours: span(ours(large).Median)}} })
}

// leads adds the lead over the published figure, which the target was set by, when a peer was run.
func (r *results) leads(lead, overPublished float64) string {
	if r.rival.agreed == 0 {
		return number(lead) + " times"
	}
	return fmt.Sprintf("%s times (%s against the published figure)", number(lead), number(overPublished))
}

func within(work string, took, most time.Duration) line {
	return line{work, span(took), "", "at most " + span(most), span(took), took <= most}
}

func memoryLines(f *figures, p peerFigures, most megabytes) []line {
	m, known := f.memory, func(m megabytes) string { return strings.TrimPrefix(m.String(), megabytes(0).String()) }
	return []line{
		{"server memory, the most while serving", m.serving.String(), known(p.serving), "at most " + most.String(), m.serving.String(), m.serving > 0 && m.serving <= most},
		{work: "memory just after the load", ours: m.loaded.String()},
		{work: "memory at its peak, the load included", ours: m.peak.String(), theirs: known(p.peak)},
		{work: "memory of a restarted server, checking", ours: m.restarted.String()},
	}
}

func impactLines(f *figures, most time.Duration) []line {
	return []line{
		within("impact of taking View from `registered` at the root", f.revoking, most),
		within("impact of giving a group Administer at the root", f.granting, most),
	}
}

func (r *results) moderationLines() (lines []line) {
	for step, name := range stepNames {
		times := ratio(r.many[step].Median, r.few[step].Median)
		lines = append(lines, line{
			fmt.Sprintf("%s, %s requests stored", name, count(r.requests*r.copies)), latency(r.many[step]), "",
			fmt.Sprintf("at most %d times as slow as with %s", mostModerationGrowth, count(r.requests)),
			fmt.Sprintf("%s times the %s with %s", number(times), latency(r.few[step]), count(r.requests)), times <= mostModerationGrowth,
		})
	}
	return lines
}

func coldLines(f *figures) []line {
	return []line{
		{work: "cold start, until ready", ours: span(f.cold.ready)},
		{work: "cold start, the first check", ours: span(f.cold.firstCheck)},
		{work: "cold start, checks in the first second", ours: rate(f.cold.firstSecond), result: percent(f.cold.firstSecond.Rate/f.checks.Rate) + " of the warm rate"},
	}
}
