// Package throttle limits how often, and how much at once, one client may ask. Its memory is bounded.
package throttle

import (
	"context"
	"net/netip"
	"sync"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"
	"golang.org/x/time/rate"
)

const (
	// BurstSeconds is how many seconds' allowance a client may spend at once.
	BurstSeconds = 10
	// remembered is how many clients a Rate tracks. The one that has been quiet for longest is forgotten.
	remembered = 20_000
)

// Rate gives each client address an allowance of events a second.
type Rate struct {
	perSecond int
	mu        sync.Mutex
	clients   *simplelru.LRU[netip.Prefix, *rate.Limiter]
}

// NewRate allows everything if perSecond is 0.
func NewRate(perSecond int) *Rate {
	clients, _ := simplelru.NewLRU[netip.Prefix, *rate.Limiter](remembered, nil) // Fails only for a size below 1.
	return &Rate{perSecond: perSecond, clients: clients}
}

// Allow spends one event of the address's allowance, if it has one left.
func (r *Rate) Allow(address netip.Addr) bool {
	return r.perSecond == 0 || r.limiter(address).Allow()
}

func (r *Rate) spent(address netip.Addr) bool {
	return r.perSecond != 0 && r.limiter(address).Tokens() < 1
}

// wait spends the address's next event, unless that is further off than most.
func (r *Rate) wait(ctx context.Context, address netip.Addr, most time.Duration) bool {
	ctx, cancel := context.WithTimeout(ctx, most)
	defer cancel()
	return r.limiter(address).Wait(ctx) == nil
}

func (r *Rate) limiter(address netip.Addr) *rate.Limiter {
	client := Network(address)
	r.mu.Lock()
	defer r.mu.Unlock()
	limiter, ok := r.clients.Get(client)
	if !ok {
		limiter = rate.NewLimiter(rate.Limit(r.perSecond), r.perSecond*BurstSeconds)
		r.clients.Add(client, limiter)
	}
	return limiter
}

// Network is what counts as one client: an IPv4 address, or the /64 that an IPv6 subscriber is given.
func Network(address netip.Addr) netip.Prefix {
	network, _ := address.Prefix(min(address.BitLen(), 64)) // The length is always in range.
	return network
}
