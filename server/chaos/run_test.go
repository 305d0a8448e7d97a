package chaos

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/spacekeeper/spacekeeper/access/fault"
)

// tally names something that a run counts.
type tally string

const (
	changes     tally = "rule changes"
	revocations tally = "revocations"
	decisions   tally = "decisions"
	checks      tally = "checks"
	surveys     tally = "surveys"
	requests    tally = "requests"
	unavailable tally = "UNAVAILABLE"
	broken      tally = "broken connections"
	repeats     tally = "repeated writes"
)

var (
	// work must go on after every fault.
	work    = []tally{changes, revocations, decisions, checks, surveys}
	tallies = slices.Concat([]tally{requests}, work, []tally{unavailable, broken, repeats})
)

// run is two servers on a pair of databases, and their clients.
type run struct {
	t        *testing.T
	database *pair
	flags    []string
	servers  [2]atomic.Pointer[server]
	// outages is odd while there is no primary.
	outages atomic.Int64
	counts  map[tally]*atomic.Int64
	record  record

	// ctx ends at the first violation. Writers end sooner, between two changes, once finishing is set.
	ctx              context.Context
	cancel           context.CancelFunc
	finishing        atomic.Bool
	writers, readers sync.WaitGroup
	clients          uint64
}

// startRun starts both servers at once on an empty database.
func startRun(t *testing.T, flags ...string) *run {
	r := &run{t: t, database: startPair(t, synchronous), flags: flags, counts: map[tally]*atomic.Int64{}}
	for _, name := range tallies {
		r.counts[name] = new(atomic.Int64)
	}
	r.ctx, r.cancel = context.WithCancel(t.Context())
	var starting sync.WaitGroup
	var failures [len(r.servers)]error
	for i := range r.servers {
		starting.Go(func() { failures[i] = r.launch(i) })
	}
	starting.Wait()
	check(t, errors.Join(failures[:]...))
	return r
}

func (r *run) launch(i int) error {
	s, err := launch(r.t, databaseURL(r.database.primary, r.database.standby)+"&target_session_attrs=read-write", r.flags...)
	if err == nil {
		r.servers[i].Store(s)
	}
	return err
}

func (r *run) stop() {
	r.cancel()
	r.writers.Wait()
	r.readers.Wait()
}

func (r *run) count(name tally) int64 { return r.counts[name].Load() }

// client is one goroutine's share of the load.
type client struct {
	*run
	random *rand.Rand
}

// spawn repeats a step, with a pause of up to the time given. A step's error is a violation, and ends the run.
func (r *run) spawn(group *sync.WaitGroup, pause time.Duration, step func(client) error) {
	r.clients++
	c := client{r, rand.New(rand.NewPCG(*seed, r.clients))}
	group.Go(func() {
		for r.ctx.Err() == nil && (group == &r.readers || !r.finishing.Load()) {
			if err := step(c); err != nil && r.ctx.Err() == nil {
				r.t.Error(err)
				r.cancel()
			}
			time.Sleep(time.Duration(c.random.Int64N(int64(pause))))
		}
	})
}

// anyServer stands for a load balancer's choice.
const anyServer = -1

// pick gives the other server if the one wanted is dead.
func (c client) pick(wanted int) *server {
	if wanted == anyServer {
		wanted = c.random.IntN(len(c.servers))
	}
	if s := c.servers[wanted].Load(); !s.killed.Load() {
		return s
	}
	return c.servers[1-wanted].Load()
}

// excused reports whether a failure is one that clients must expect, and counts it.
func (c client) excused(s *server, err error) bool {
	switch {
	case errors.Is(err, errBroken) && s.killed.Load():
		c.counts[broken].Add(1)
	case fault.CodeOf(err) == fault.Unavailable:
		c.counts[unavailable].Add(1)
	default:
		return false
	}
	time.Sleep(20 * time.Millisecond)
	return true
}

// attempt sends an operation once. If the failure is excused it gives neither an answer nor an error.
func (c client) attempt(wanted int, o operation, data any) (answered bool, err error) {
	s, outage := c.pick(wanted), c.outages.Load()
	c.counts[requests].Add(1)
	if err = s.do(c.ctx, o, data); c.excused(s, err) {
		return false, nil
	}
	if outage%2 == 1 && c.outages.Load() == outage && err == nil {
		return true, errors.New("answered from memory, while there was no primary: " + o.Query)
	}
	return true, err
}

// read sends a query until it is answered.
func (c client) read(wanted int, o operation, data any) error {
	for {
		if answered, err := c.attempt(wanted, o, data); answered {
			return err
		}
	}
}

// write sends a mutation until it is answered. An attempt that failed may have made the change, so a repeat
// may be refused with the code given.
func (c client) write(o operation, data any, alreadyDone ...fault.Code) error {
	for repeat := false; ; repeat = true {
		answered, err := c.attempt(anyServer, o, data)
		switch {
		case !answered:
			continue
		case !repeat:
			return err
		}
		c.counts[repeats].Add(1)
		if err != nil && slices.Contains(alreadyDone, fault.CodeOf(err)) {
			return nil
		}
		return err
	}
}
