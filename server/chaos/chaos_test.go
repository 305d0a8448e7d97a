package chaos

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"strings"
	"testing"
	"time"
)

// mishap is a fault, with its repair.
type mishap struct {
	name   string
	happen func(*run)
	// symptom is what clients must have met, or the fault proved nothing.
	symptom tally
}

var mishaps = []mishap{
	{"SIGKILL of server 1", func(r *run) { r.killServer(0) }, broken},
	{"SIGKILL of server 2", func(r *run) { r.killServer(1) }, broken},
	{"restart of PostgreSQL", func(r *run) { r.restartDatabase((*node).stop) }, unavailable},
	{"crash of PostgreSQL", func(r *run) { r.restartDatabase((*node).crash) }, unavailable},
	{"failover", (*run).failOver, unavailable},
}

func TestChaos(t *testing.T) {
	if *rounds < 1 {
		t.Fatal("-rounds must be 1 or more")
	}
	for stream, cache := range []struct{ name, size string }{{"warm cache", "200000"}, {"tiny cache", "2"}} {
		t.Run(cache.name, func(t *testing.T) {
			r := startRun(t, "--cache-size", cache.size)
			defer r.stop()
			r.startLoad()
			r.awaitWork("the start")

			random, faults := rand.New(rand.NewPCG(*seed, ^uint64(stream))), map[string]int{}
			for range *rounds {
				for _, i := range random.Perm(len(mishaps)) {
					faults[mishaps[i].name] += r.suffer(mishaps[i])
				}
			}
			r.finishing.Store(true)
			r.writers.Wait()
			if t.Failed() {
				return
			}
			feedItems := r.verify()

			var report strings.Builder
			for _, m := range mishaps {
				fmt.Fprintf(&report, "\n%7d %s", faults[m.name], m.name)
			}
			for _, name := range tallies {
				fmt.Fprintf(&report, "\n%7d %s", r.count(name), name)
			}
			t.Logf("seed %d:%s\n%7d feed items, each read by page and by subscription", *seed, &report, feedItems)
		})
	}
}

// suffer repeats a fault until clients have felt it, and says how often it happened.
func (r *run) suffer(m mishap) (times int) {
	const most = 5
	for before := r.count(m.symptom); r.count(m.symptom) == before; times++ {
		if times == most {
			r.t.Fatalf("too little happened: no client noticed a %s in %d tries", m.name, most)
		}
		m.happen(r)
		for i := range r.servers {
			r.servers[i].Load().awaitReady(r.t)
		}
		r.awaitWork("a " + m.name)
	}
	return times
}

// awaitWork paces a run by what was done, so a slow machine takes longer and proves as much.
func (r *run) awaitWork(since string) {
	const least = 10
	goals := map[tally]int64{}
	for _, name := range work {
		goals[name] = r.count(name) + least
	}
	for name, goal := range goals {
		eventually(r.t, fmt.Sprintf("there were %d %s after %s", least, name, since), func() bool { return r.count(name) >= goal })
	}
}

// awaitWrite lets a fault strike in the middle of a change.
func (r *run) awaitWrite(server int) {
	eventually(r.t, "a write is under way", func() bool { return r.servers[server].Load().writing.Load() > 0 })
}

func (r *run) killServer(i int) {
	r.awaitWrite(i)
	r.servers[i].Load().kill()
	check(r.t, r.launch(i))
}

// losePrimary returns once both servers have been seen without it.
func (r *run) losePrimary(end func(*node)) {
	r.awaitWrite(0)
	end(r.database.primary)
	r.outages.Add(1)
	defer r.outages.Add(1)
	for i := range r.servers {
		if status := r.servers[i].Load().readiness(); status != http.StatusServiceUnavailable {
			r.t.Fatalf("with no primary, /readyz gives %d", status)
		}
	}
	time.Sleep(100 * time.Millisecond) // For the clients to ask as well.
}

func (r *run) restartDatabase(end func(*node)) {
	r.losePrimary(end)
	r.database.primary.start()
	// A commit that was still waiting for the standby is visible now, so the standby must get it before a failover.
	r.database.awaitStandby()
}

func (r *run) failOver() {
	r.losePrimary((*node).crash)
	r.database.promote()
	r.database.buildStandby()
}
