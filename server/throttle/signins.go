package throttle

import (
	"context"
	"hash/maphash"
	"net/netip"
	"sync/atomic"
	"time"
)

// Outcome is how a sign-in ended.
type Outcome int

// Undecided is for an attempt that says nothing about the token, as when the database is away.
const (
	Undecided Outcome = iota
	Accepted
	Refused
)

// SignIns limits how often one address may fail to sign in, without locking out the honest callers who share it.
type SignIns struct {
	failures *Rate
	seed     maphash.Seed
	// accepted holds hashes of tokens that were good when last tried. It grants nothing: each is checked all the same.
	accepted [1 << 14]atomic.Uint64
}

// NewSignIns allows any number of failures if perSecond is 0.
func NewSignIns(perSecond int) *SignIns {
	return &SignIns{failures: NewRate(perSecond), seed: maphash.MakeSeed()}
}

// Try runs a sign-in, and reports false if the address is past its rate of failures and the token is not shown to be good.
// Past the rate, a token that has not been accepted before must wait for its turn, and is not tried if the queue is long.
func (s *SignIns) Try(ctx context.Context, token string, address func() netip.Addr, signIn func() Outcome) bool {
	hash := maphash.String(s.seed, token)
	slot := &s.accepted[hash%uint64(len(s.accepted))]
	known := slot.Load() == hash
	queued := !known && s.failures.spent(address())
	if queued && !s.failures.wait(ctx, address(), time.Second) {
		return false
	}
	switch outcome := signIn(); {
	case outcome == Refused:
		slot.CompareAndSwap(hash, 0)
		return !queued && s.failures.Allow(address())
	case outcome == Accepted && !known:
		slot.Store(hash)
	}
	return true
}
