package workload

import (
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestTheStandardCommunityHasItsShape(t *testing.T) {
	c := Generate(Standard, 1)
	if len(c.Memberships) != 10_000 || len(c.Inside) != 500 || len(c.Spaces) != 2000 {
		t.Fatalf("%d users, %d groups and %d spaces", len(c.Memberships), len(c.Inside), len(c.Spaces))
	}
	for user, groups := range c.Memberships {
		if len(slices.Compact(slices.Sorted(slices.Values(groups)))) != 5 {
			t.Fatalf("user %d is in %v", user, groups)
		}
	}
	var nested, apart, ruled float64
	for _, holder := range c.Inside {
		if holder != None {
			nested++
		}
	}
	for i, space := range c.Spaces[1:] {
		hasRules := len(space.Grants) == 5 && len(space.Overrides) == 3
		switch {
		case space.Parent > i || space.Depth > 8 || space.Depth != strings.Count(space.Path, "/"):
			t.Fatalf("out of place: %+v", space)
		case !hasRules && (!space.Inherits || len(space.Grants)+len(space.Overrides) > 0):
			t.Fatalf("wrong rules: %+v", space)
		case !space.Inherits:
			apart++
		case hasRules:
			ruled++
		}
	}
	near := func(what string, got, want, tolerance float64) {
		if got < want-tolerance || got > want+tolerance {
			t.Errorf("%s is %v, not about %v", what, got, want)
		}
	}
	near("the number of groups inside another", nested, 50, 0)
	near("the mean depth", c.MeanDepth(), 6, 0.5)
	near("the share that does not inherit", apart/1999, 0.2, 0.03)
	near("the share of the others with rules", ruled/(1999-apart), 0.25, 0.03)
}

func TestASeedGivesOneCommunity(t *testing.T) {
	if first := Generate(Standard, 1); !reflect.DeepEqual(first, Generate(Standard, 1)) || reflect.DeepEqual(first, Generate(Standard, 2)) {
		t.Error("a seed varies, or two give the same")
	}
}

func TestAGreaterDepthMakesADeeperTree(t *testing.T) {
	deep := Standard
	deep.Depth = 32
	if mean := Generate(deep, 1).MeanDepth(); mean < 15 {
		t.Errorf("the mean depth is %v", mean)
	}
}

func TestSummarizeAndCombineTakeTheMiddle(t *testing.T) {
	var times []time.Duration
	for i := range time.Duration(200) {
		times = append(times, 200-i)
	}
	if got := Summarize(times); got != (Timing{Count: 200, Median: 101, P99: 198}) {
		t.Errorf("Summarize gave %+v", got)
	}
	got := Combine([]Timing{{Count: 1, Rate: 9, Median: 1, P99: 5}, {Count: 2, Rate: 1, Median: 2, P99: 6}, {Count: 3, Rate: 4, Median: 8, P99: 4}})
	if got != (Timing{Count: 6, Rate: 4, Slowest: 1, Fastest: 9, Median: 2, P99: 5}) {
		t.Errorf("Combine gave %+v", got)
	}
}

func TestDriveStopsAtTheFirstError(t *testing.T) {
	failure := errors.New("refused")
	_, err := Drive(t.Context(), 4, time.Hour, func(worker int) error {
		if worker == 2 {
			return failure
		}
		return nil
	})
	if !errors.Is(err, failure) {
		t.Errorf("got %v", err)
	}
}

func TestOnlyLoopbackAddressesPass(t *testing.T) {
	for address, want := range map[string]bool{
		"127.0.0.1:50051": true, "[::1]:50051": true,
		"127.0.0.1": false, "localhost:50051": false, "0.0.0.0:50051": false, "192.0.2.1:50051": false, "": false,
	} {
		if err := CheckLoopback(address); (err == nil) != want {
			t.Errorf("%q: %v", address, err)
		}
	}
}
