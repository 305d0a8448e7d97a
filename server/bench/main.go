// Bench measures a built spacekeeper against its targets, and prints the table as Markdown. make bench runs it.
// It fails on a wrong answer, and not on a missed target.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/spacekeeper/spacekeeper/server/bench/workload"
)

// row names a part of the table that can be run alone.
type row string

const (
	checksRow     row = "checks"
	writesRow     row = "writes"
	latencyRow    row = "latency"
	pageRow       row = "page"
	spacesRow     row = "spaces"
	usersRow      row = "users"
	memoryRow     row = "memory"
	loadRow       row = "load"
	scaleRow      row = "scale"
	impactRow     row = "impact"
	moderationRow row = "moderation"
	coldRow       row = "cold"
)

var allRows = []row{checksRow, writesRow, latencyRow, pageRow, spacesRow, usersRow, memoryRow, loadRow, scaleRow, impactRow, moderationRow, coldRow}

type settings struct {
	program         string
	rows            []row
	seed            uint64
	rounds, samples int
	round           time.Duration
	large, growth   bool
	chart           string
	peer            peerSettings

	shape workload.Shape
	// requests is how many the smaller moderation site has. The larger has that many times copies.
	requests, copies int
	progress         io.Writer
}

func (s settings) wants(rows ...row) bool {
	return slices.ContainsFunc(rows, func(r row) bool { return slices.Contains(s.rows, r) })
}

// A load or an impact is timed up to three times, and not again once it has proved slow.
const slow = 15 * time.Second

func (s settings) repeats() int { return min(3, s.rounds) }

func (s settings) enough(times []time.Duration) bool {
	return len(times) >= s.repeats() || len(times) > 0 && slices.Min(times) > slow
}

func (s settings) say(format string, args ...any) {
	fmt.Fprintln(s.progress, time.Now().Format(time.TimeOnly), fmt.Sprintf(format, args...))
}

func parseFlags(args []string, progress io.Writer) (settings, error) {
	s := settings{rows: allRows, shape: workload.Standard, requests: 1000, copies: 1000, progress: progress}
	f := flag.NewFlagSet("bench", flag.ContinueOnError)
	f.SetOutput(progress)
	f.StringVar(&s.program, "server", "bin/spacekeeper", "the `program` to measure; SPACEKEEPER_ settings in the environment reach it")
	f.Func("rows", fmt.Sprintf("run only these `rows`, separated by commas: %s", allRows), func(text string) error {
		s.rows = nil
		for name := range strings.SplitSeq(text, ",") {
			if s.rows = append(s.rows, row(name)); !slices.Contains(allRows, row(name)) {
				return fmt.Errorf("%q is not one of %s", name, allRows)
			}
		}
		return nil
	})
	f.Uint64Var(&s.seed, "seed", 1, "the seed of the communities and the questions")
	f.IntVar(&s.rounds, "rounds", 7, "how many rounds each rate is the median of")
	f.DurationVar(&s.round, "round", time.Second, "the length of a round")
	f.IntVar(&s.samples, "samples", 101, "how often to time a page, a list or a step of moderation")
	f.BoolVar(&s.large, "large", true, "also measure memory, load, impact and a cold start at ten times the size")
	f.BoolVar(&s.growth, "growth", false, "instead of the table, show how cost grows with users, spaces, depth and groups for each user")
	f.StringVar(&s.chart, "chart", "", "also draw the results in this SVG `file`")
	f.StringVar(&s.peer.address, "peer", "", "the loopback gRPC `address` of an empty SpiceDB to compare with; its key is in "+workload.PeerKeyVariable)
	f.IntVar(&s.peer.pid, "peer-pid", 0, "that SpiceDB's process `id`, to read its memory")
	f.StringVar(&s.peer.driver, "peer-driver", "bin/bench-spicedb", "the `program` built from server/bench/spicedb")
	switch err := f.Parse(args); {
	case err != nil:
		return s, err
	case f.NArg() > 0:
		return s, fmt.Errorf("%q is not a flag", f.Arg(0))
	case s.rounds < 1 || s.samples < 1 || s.round <= 0:
		return s, errors.New("-rounds, -round and -samples must be above zero")
	case s.peer.address != "" && s.growth:
		return s, errors.New("-growth does not measure a peer")
	}
	return s, s.peer.check()
}

// report is what a run found.
type report interface {
	markdown() string
	panels() []panel
}

func run(ctx context.Context, s settings, out io.Writer) (err error) {
	l, err := openLab(ctx, s)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, l.close()) }()
	machine, err := l.describeMachine(ctx)
	if err != nil {
		return err
	}
	var found report
	if s.growth {
		found, err = l.measureGrowth(ctx)
	} else {
		found, err = l.measure(ctx)
	}
	if err != nil {
		return err
	}
	if _, err := fmt.Fprintf(out, "%s\n%s\n", found.markdown(), machine); err != nil || s.chart == "" {
		return err
	}
	return os.WriteFile(s.chart, []byte(drawChart(found.panels())), 0o644) //nolint:gosec // A picture for the docs.
}

func main() {
	s, err := parseFlags(os.Args[1:], os.Stderr)
	if err == nil {
		ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
		if err = run(ctx, s, os.Stdout); ctx.Err() != nil {
			err = errors.New("interrupted")
		}
		stop()
	}
	if err != nil && !errors.Is(err, flag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}
