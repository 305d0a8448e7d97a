package moderation_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/server/servertest"
)

var (
	members    = []string{"author", "other", "mod", "mod2", "chief", "owner"}
	places     = []string{"/forum", "/forum/help", "/news"}
	contentIDs = []string{"a", "b", "c", "d", "e", "f"}
)

// run is a random history, with the client's own record of what it was told.
type run struct {
	forum
	random   *rand.Rand
	disabled map[string]bool
	ledger   map[string]request
	// seen counts the kinds of thing that the run has met.
	seen map[string]int
}

func pick[T any](r *run, items []T) T { return items[r.random.IntN(len(items))] }

func (r *run) enabled() []string {
	return slices.DeleteFunc(slices.Clone(members), func(name string) bool { return r.disabled[name] })
}

// note records an acknowledged change. Any failure must be a refusal.
func (r *run) note(response servertest.Response) {
	r.t.Helper()
	switch response.Code() {
	case fault.Forbidden, fault.NotFound, fault.Conflict:
	default:
		if changed := root[payload](r.t, response).Request; changed.ID != "" {
			r.ledger[changed.ID] = changed
		}
	}
}

func (r *run) expectWithdrawn(doomed func(request) bool) {
	for id, one := range r.ledger {
		if one.Status == pending && doomed(one) {
			one.Status = withdrawn
			r.ledger[id] = one
		}
	}
}

func (r *run) step(number int) {
	name, place := pick(r, members), pick(r, places)
	switch roll := r.random.IntN(100); {
	case roll < 45 || len(r.ledger) == 0:
		r.note(r.as(pick(r, r.enabled())).submit(discussion(place, pick(r, contentIDs), fmt.Sprint(number%3))))
	case roll < 72:
		recent := slices.Sorted(maps.Keys(r.ledger))
		r.act(r.ledger[pick(r, recent[max(0, len(recent)-12):])])
	case roll < 90:
		r.override(name, pick(r, append([]string{"/"}, places...)), pick(r, []string{"Moderate", "Moderate", "Create", "Create", "Create", "Administer", "No Access"}))
	case roll < 95:
		r.disabled[name] = !r.disabled[name] && len(r.enabled()) > 4
		r.change(fmt.Sprintf(`updateUser(input: {user: %q, disabled: %t})`, name, r.disabled[name]))
	case roll < 98:
		r.change(`deleteUser(input: {user: "` + name + `"})`)
		r.change(`createUser(input: {username: "` + name + `"})`)
		r.tokens.Delete(name)
		r.disabled[name] = false
		r.expectWithdrawn(func(one request) bool { return one.Author.Username == name })
	default:
		doomed := each(r.as("admin").list(`space: "/forum/help"`, 1000, "{ id }"), idOf)
		r.change(`deleteSpace(input: {space: "/forum/help", withdrawPending: true})`)
		r.Apply(`{version: 1, spaces: [{path: /forum/help}]}`)
		r.expectWithdrawn(func(one request) bool { return slices.Contains(doomed, one.ID) })
	}
}

// act has somebody, most often one of those concerned, try a change to a request.
func (r *run) act(one request) {
	concerned := append(each(one.Assignees.Nodes, func(a actor) string { return a.Username }), one.Author.Username, pick(r, members), "admin")
	p := r.as(pick(r, slices.DeleteFunc(concerned, func(name string) bool { return r.disabled[name] })))
	switch r.random.IntN(4) {
	case 0:
		r.note(p.withdraw(one))
	case 1:
		r.note(p.reroute(one))
	default:
		allowed := p.look(one).ViewerCanDecide
		response := p.step(pick(r, []string{"approveRequest", "rejectRequest"}), decisionOn(one))
		equal(r.t, "the decision stands if viewerCanDecide said so", response.Code() == "", allowed)
		r.note(response)
	}
}

// drain shows that every pending request can really be decided, if need be after rerouting.
func (r *run) drain() {
	admin := r.as("admin")
	orphans := len(admin.list("orphaned: true", 1000, "{ id }"))
	equal(r.t, "rerouted and remaining", admin.rerouteOrphans("/", true), [2]int{orphans, 0})
	holders := r.holders("MODERATE")
	for _, one := range admin.list("status: PENDING", 1000, requestFields) {
		p := r.as(deciders(one, holders)[0])
		r.ledger[one.ID] = p.got(p.approve(one))
	}
	equal(r.t, "pending at the end", admin.inbox("status: PENDING"), "")
}

func TestARandomRunLosesNothingAndEveryViewAgrees(t *testing.T) {
	for seed, cacheSize := range []int{0, 2} {
		t.Run(fmt.Sprintf("seed %d with cache size %d", seed, cacheSize), func(t *testing.T) {
			r := &run{
				startWith(t, servertest.Options{CacheSize: cacheSize}), rand.New(rand.NewPCG(uint64(seed), 3)),
				map[string]bool{}, map[string]request{}, map[string]int{},
			}
			for number := range 240 {
				if r.step(number); number%60 == 59 {
					r.audit()
				}
			}
			r.drain()
			r.audit()
			for _, kind := range []string{"EDITED", "REROUTED", approved, rejected, withdrawn, "orphan", "overseen", "hidden", "SPACE", "ROOT"} {
				if r.seen[kind] == 0 {
					t.Errorf("the run never met %s, so shows nothing about it: %v", kind, r.seen)
				}
			}
		})
	}
}
