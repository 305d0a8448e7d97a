package throttle

import (
	"net/http"
	"net/netip"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

func allowed(r *Rate, address string, tries int) (count int) {
	for range tries {
		if r.Allow(netip.MustParseAddr(address)) {
			count++
		}
	}
	return count
}

func TestRate(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := NewRate(2)
		for _, step := range []struct {
			what, address string
			wait          time.Duration
			want          int
		}{
			{"a burst", "192.0.2.1", 0, 20},
			{"its neighbour", "192.0.2.2", 0, 20},
			{"three seconds later", "192.0.2.1", 3 * time.Second, 6},
			{"an IPv6 client", "2001:db8::1", 0, 20},
			{"the same /64", "2001:db8::2", 0, 0},
			{"another /64", "2001:db8:0:1::1", 0, 20},
		} {
			time.Sleep(step.wait)
			if got := allowed(r, step.address, 100); got != step.want {
				t.Errorf("%s: %d allowed, want %d", step.what, got, step.want)
			}
		}
	})
	if got := allowed(NewRate(0), "192.0.2.1", 5000); got != 5000 {
		t.Errorf("with no limit, %d of 5000 allowed", got)
	}
}

func TestRateForgetsClients(t *testing.T) {
	r, address := NewRate(1), netip.MustParseAddr("10.0.0.0")
	for range 2 * remembered {
		address = address.Next()
		r.Allow(address)
	}
	if got := r.clients.Len(); got != remembered {
		t.Errorf("%d clients remembered, want %d", got, remembered)
	}
}

func TestSlots(t *testing.T) {
	s := NewSlots(1)
	if first, second, other := s.Take("a"), s.Take("a"), s.Take("b"); !first || second || !other {
		t.Fatalf("took %v, %v and %v; want only a caller's second slot refused", first, second, other)
	}
	s.Release("a")
	s.Release("b")
	if len(s.held) != 0 || !s.Take("a") {
		t.Errorf("released slots are still held: %v", s.held)
	}
}

func TestClientAddress(t *testing.T) {
	proxies, err := ParseProxies([]string{"10.0.0.0/8", " ::1"})
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		what, peer string
		forwarded  []string
		want       string
	}{
		{"a stranger's header is ignored", "192.0.2.1:5", []string{"198.51.100.1"}, "192.0.2.1"},
		{"a proxy is believed", "10.0.0.1:5", []string{"198.51.100.1"}, "198.51.100.1"},
		{"the client's own claim is not", "10.0.0.1:5", []string{"203.0.113.9, 198.51.100.1"}, "198.51.100.1"},
		{"two proxies, two headers", "[::1]:5", []string{"203.0.113.9", "198.51.100.1:77, 10.2.3.4"}, "198.51.100.1"},
		{"no header", "10.0.0.1:5", nil, "10.0.0.1"},
		{"nonsense ends the trail", "10.0.0.1:5", []string{"203.0.113.9, unknown"}, "10.0.0.1"},
		{"IPv4 inside IPv6", "[::ffff:10.0.0.1]:5", []string{"198.51.100.1"}, "198.51.100.1"},
	} {
		got := proxies.Client(&http.Request{RemoteAddr: c.peer, Header: http.Header{"X-Forwarded-For": c.forwarded}})
		if got.String() != c.want {
			t.Errorf("%s: got %s, want %s", c.what, got, c.want)
		}
	}
	if _, err := ParseProxies([]string{"proxy.example.com"}); err == nil {
		t.Error("a host name was taken as a proxy")
	}
}

func TestSignIns(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, here, tried := NewSignIns(2), netip.MustParseAddr("192.0.2.1"), atomic.Int32{}
		try := func(token string, from netip.Addr, outcome Outcome) bool {
			return s.Try(t.Context(), token, func() netip.Addr { return from }, func() Outcome { tried.Add(1); return outcome })
		}
		for range 100 {
			if !try("good", here, Accepted) || !try("unchecked", here, Undecided) {
				t.Fatal("an attempt that did not fail was counted")
			}
		}
		for i := range 21 {
			if got := try("bad", here, Refused); got != (i < 20) {
				t.Fatalf("failure %d: allowed is %v", i+1, got)
			}
		}
		if !try("new", here, Accepted) {
			t.Error("a good token was refused although nobody was in the queue")
		}

		tried.Store(0)
		var flood sync.WaitGroup
		for range 100 {
			flood.Go(func() { try("guess", here, Refused) })
		}
		synctest.Wait()
		if !try("good", here, Accepted) || !try("bad", netip.MustParseAddr("192.0.2.2"), Refused) {
			t.Error("the flood held up a known token, or another address")
		}
		flood.Wait()
		if guesses := tried.Load() - 2; guesses > 2 {
			t.Errorf("%d of 100 guesses at once were tried, at a rate of 2", guesses)
		}
	})
}
