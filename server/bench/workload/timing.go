package workload

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
	"sync"
	"time"
)

// Connections is how many requests are under way at once when a rate is measured.
const Connections = 16

// Timing sums up some requests.
type Timing struct {
	Count int
	// Rate is requests a second, and Slowest and Fastest are its extremes over the rounds.
	Rate, Slowest, Fastest float64
	Median, P99            time.Duration
}

// Summarize sorts the times, and leaves the rates out.
func Summarize(times []time.Duration) Timing {
	if len(times) == 0 {
		return Timing{}
	}
	slices.Sort(times)
	return Timing{Count: len(times), Median: times[len(times)/2], P99: times[(len(times)*99+99)/100-1]}
}

// Drive has each worker make one request after another for the duration, and at least one. An error stops them all.
func Drive(ctx context.Context, workers int, duration time.Duration, request func(worker int) error) (Timing, error) {
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	times := make([][]time.Duration, workers)
	var running sync.WaitGroup
	start := time.Now()
	for worker := range workers {
		running.Go(func() {
			var own []time.Duration
			for sent := time.Since(start); (own == nil || sent < duration) && ctx.Err() == nil; {
				if err := request(worker); err != nil {
					fail(err)
				}
				answered := time.Since(start)
				own, sent = append(own, answered-sent), answered
			}
			times[worker] = own
		})
	}
	running.Wait()
	elapsed := time.Since(start)
	timing := Summarize(slices.Concat(times...))
	timing.Rate = float64(timing.Count) / elapsed.Seconds()
	return timing, context.Cause(ctx)
}

// Randoms gives each worker a stream of its own.
func Randoms(source *rand.Rand, workers int) []*rand.Rand {
	randoms := make([]*rand.Rand, workers)
	for i := range randoms {
		randoms[i] = rand.New(rand.NewPCG(source.Uint64(), 0))
	}
	return randoms
}

// AskEach asks one question at a time. Each gives a list, and says how long it took.
func AskEach[Q any](questions []Q, ask func(Q) ([]int, time.Duration, error)) (answers [][]int, _ Timing, _ error) {
	var times []time.Duration
	for _, question := range questions {
		answer, took, err := ask(question)
		if err != nil {
			return nil, Timing{}, err
		}
		answers, times = append(answers, answer), append(times, took)
	}
	return answers, Summarize(times), nil
}

// Combine takes the median of each figure over the rounds.
func Combine(rounds []Timing) (all Timing) {
	if len(rounds) == 0 {
		return all
	}
	var rates []float64
	var medians, p99s []time.Duration
	for _, round := range rounds {
		all.Count += round.Count
		rates, medians, p99s = append(rates, round.Rate), append(medians, round.Median), append(p99s, round.P99)
	}
	all.Rate, all.Slowest, all.Fastest = Median(rates), slices.Min(rates), slices.Max(rates)
	all.Median, all.P99 = Median(medians), Median(p99s)
	return all
}

// Median is the middle value, or the greater of two.
func Median[T cmp.Ordered](values []T) T { return slices.Sorted(slices.Values(values))[len(values)/2] }
