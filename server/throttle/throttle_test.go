package throttle

import (
	"net/http"
	"net/netip"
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
