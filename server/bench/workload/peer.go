package workload

import (
	"fmt"
	"net/netip"
	"time"
)

// PeerKeyVariable is the environment variable that holds SpiceDB's key.
const PeerKeyVariable = "SPICEDB_GRPC_PRESHARED_KEY"

// Check is whether a user may view the documents of a space.
type Check struct {
	User, Space int
	Allowed     bool
}

// Page asks about one user in several spaces.
type Page struct {
	User   int
	Spaces []int
}

// Questions are the slower ones, which Spacekeeper and the peer both get.
type Questions struct {
	Pages []Page
	// SpacesOf lists users whose spaces are wanted, and UsersOf spaces whose users are.
	SpacesOf, UsersOf []int
}

// Job is what the peer's driver reads from its standard input.
type Job struct {
	Address string
	Shape   Shape
	Seed    uint64
	// Rounds is zero if no checks are wanted.
	Rounds int
	Round  time.Duration
	Questions
}

// Outcome is what the peer's driver writes to its standard output.
type Outcome struct {
	Version                                   string
	Checks, OneCheck, Page, SpacesOf, UsersOf Timing
	Answers                                   Answers
}

// Answers come in the order of their questions. Each list is sorted.
type Answers struct {
	Checks []Check
	// Pages holds those of a page's spaces that the user may view.
	Pages, SpacesOf, UsersOf [][]int
}

// CheckLoopback refuses all but a loopback IP address with a port. A name is refused too, as it could lead anywhere.
func CheckLoopback(address string) error {
	if parsed, err := netip.ParseAddrPort(address); err != nil || !parsed.Addr().IsLoopback() {
		return fmt.Errorf("the peer's address must be on loopback, such as 127.0.0.1:50051, and is %q", address)
	}
	return nil
}
