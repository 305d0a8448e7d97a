package main

import (
	"fmt"
	"html"
	"slices"
	"strings"
	"time"
)

// colour says whose figure a bar is.
type colour string

const (
	ourBar   colour = "#1f6feb"
	peerBar  colour = "#d9822b"
	otherBar colour = "#9aa4af"
)

type bar struct {
	label, text string
	value       float64
	colour      colour
}

// panel is some bars on one linear scale from zero.
type panel struct {
	title string
	bars  []bar
}

// add leaves out what was not measured.
func (p *panel) add(b bar) {
	if b.value > 0 {
		p.bars = append(p.bars, b)
	}
}

func (p *panel) addRate(label string, rate float64, c colour) {
	p.add(bar{label, count(rate), rate, c})
}

func (p *panel) addTime(label string, d time.Duration, c colour) {
	p.add(bar{label, span(d), d.Seconds(), c})
}

func (p *panel) addMemory(label string, m megabytes, c colour) {
	p.add(bar{label, m.String(), float64(m), c})
}

func (r *results) panels() []panel {
	f, p, peer := &r.standard, &r.rival, "SpiceDB, published"
	if p.agreed > 0 {
		peer = "SpiceDB"
	}
	checks := panel{title: "Checks a second (more is better)"}
	checks.addRate("The floor, /healthz", f.floor.Rate, otherBar)
	checks.addRate("Spacekeeper", f.checks.Rate, ourBar)
	checks.addRate("beside rule changes", f.busyChecks.Rate, ourBar)
	if r.tenTimes != nil {
		checks.addRate("at ten times", r.tenTimes.checks.Rate, ourBar)
	}
	checks.addRate("after a restart", f.cold.firstSecond.Rate, ourBar)
	checks.addRate(peer, p.Checks.Rate, peerBar)

	memory := panel{title: "Server memory"}
	memory.addMemory("Spacekeeper, serving", f.memory.serving, ourBar)
	memory.addMemory("at its peak", f.memory.peak, ourBar)
	memory.addMemory("after a restart", f.memory.restarted, ourBar)
	memory.addMemory(peer, p.serving, peerBar)

	race := func(title string, floor, ours, theirs time.Duration) panel {
		times := panel{title: title + ", median"}
		times.addTime("The floor, /healthz", floor, otherBar)
		times.addTime("Spacekeeper", ours, ourBar)
		times.addTime(peer, theirs, peerBar)
		return times
	}
	return slices.DeleteFunc([]panel{
		checks, memory,
		race("One check", f.oneFloor.Median, f.oneCheck.Median, p.OneCheck.Median),
		race("One user in 100 spaces", 0, f.page.Median, p.Page.Median),
		race("All spaces a user may view", 0, f.spacesOf.Median, p.SpacesOf.Median),
		race("All users who may view a space", 0, f.usersOf.Median, p.UsersOf.Median),
	}, func(p panel) bool {
		return !slices.ContainsFunc(p.bars, func(b bar) bool { return b.colour == ourBar })
	})
}

// The chart's measures, in pixels.
const (
	margin     = 20
	panelWidth = 460
	labelWidth = 160
	longestBar = 205
	lineHeight = 22
)

// drawChart sets the panels in two columns, on white so that it reads on a dark page too.
func drawChart(panels []panel) string {
	var body strings.Builder
	top := margin
	for pair := range slices.Chunk(panels, 2) {
		lines := 0
		for column, p := range pair {
			p.draw(&body, margin+column*panelWidth, top)
			lines = max(lines, len(p.bars))
		}
		top += (lines + 2) * lineHeight
	}
	return fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" width="%[1]d" height="%[2]d" viewBox="0 0 %[1]d %[2]d" role="img" `+
		`font-family="Helvetica, Arial, sans-serif" font-size="13" fill="#24292f">
<title>Spacekeeper's benchmark</title>
<rect width="100%%" height="100%%" fill="#fff"/>
%[3]s</svg>
`, 2*panelWidth+margin, top, &body)
}

func (p panel) draw(out *strings.Builder, left, top int) {
	most := 0.0
	for _, b := range p.bars {
		most = max(most, b.value)
	}
	fmt.Fprintf(out, `<text x="%d" y="%d" font-size="14" font-weight="bold">%s</text>`+"\n", left, top+12, html.EscapeString(p.title))
	for i, b := range p.bars {
		x, y, length := left+labelWidth, top+(i+1)*lineHeight, max(1, int(b.value/most*longestBar))
		fmt.Fprintf(out, `<text x="%d" y="%d" text-anchor="end">%s</text>`, x-8, y+13, html.EscapeString(b.label))
		fmt.Fprintf(out, `<rect x="%d" y="%d" width="%d" height="16" fill="%s"/>`, x, y, length, b.colour)
		fmt.Fprintf(out, `<text x="%d" y="%d">%s</text>`+"\n", x+length+6, y+13, html.EscapeString(b.text))
	}
}
