package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"os/exec"
	"runtime"
	"strconv"
	"strings"
	"time"

	"github.com/spacekeeper/spacekeeper/server/bench/workload"
)

// count writes a whole number with commas.
func count[N int | float64](n N) string {
	digits := strconv.FormatFloat(float64(n), 'f', 0, 64)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// number keeps three significant digits, or all of a whole number.
func number(n float64) string {
	if n >= 100 {
		return count(n)
	}
	return strconv.FormatFloat(n, 'g', 3, 64)
}

func span(d time.Duration) string {
	if d == unanswered {
		return "the server gave up"
	}
	if d >= time.Second {
		return number(d.Seconds()) + " s"
	}
	return number(d.Seconds()*1000) + " ms"
}

func (m megabytes) String() string {
	if m == 0 {
		return "not read"
	}
	return count(float64(m)) + " MB"
}

// percent rounds down, so that a miss never reads as the target.
func percent(share float64) string { return count(math.Floor(share*100)) + "%" }

func ratio[N time.Duration | float64](a, b N) float64 { return float64(a) / float64(b) }

func latency(t workload.Timing) string {
	if t.P99 == 0 {
		return span(t.Median)
	}
	return fmt.Sprintf("%s (p99 %s)", span(t.Median), span(t.P99))
}

func rate(t workload.Timing) string {
	if t.Count == 0 {
		return count(t.Rate)
	}
	rounds := ""
	if t.Slowest != t.Fastest {
		rounds = fmt.Sprintf("rounds %s to %s; ", count(t.Slowest), count(t.Fastest))
	}
	return fmt.Sprintf("%s (%smedian %s, p99 %s)", count(t.Rate), rounds, span(t.Median), span(t.P99))
}

// table is written as Markdown.
type table struct{ strings.Builder }

func newTable(headings ...string) *table {
	t := &table{}
	t.add(headings...)
	t.WriteString(strings.Repeat("|---", len(headings)) + "|\n")
	return t
}

func (t *table) add(cells ...string) { t.WriteString("| " + strings.Join(cells, " | ") + " |\n") }

func (l *lab) describeMachine(ctx context.Context) (string, error) {
	var postgres, fsync string
	if err := l.sql.QueryRowContext(ctx, `SELECT current_setting('server_version'), current_setting('fsync')`).Scan(&postgres, &fsync); err != nil {
		return "", err
	}
	version, err := exec.CommandContext(ctx, l.program, "version").Output() //nolint:gosec // Its user names the program.
	if err != nil {
		return "", fmt.Errorf("%s version: %w", l.program, err)
	}
	return fmt.Sprintf("Client, server and PostgreSQL shared %d cores (%s; memory: %s) on %s/%s. Versions: %s; %s; PostgreSQL %s with fsync %s. Seed %d.",
		runtime.NumCPU(), cmp.Or(procField("/proc/cpuinfo", "model name"), "model not read"), procSize("/proc/meminfo", "MemTotal"),
		runtime.GOOS, runtime.GOARCH, strings.TrimSpace(string(version)), runtime.Version(), postgres, fsync, l.seed), nil
}
