package throttle

import "sync"

// Slots limits how many things each caller holds at once.
type Slots struct {
	each int
	mu   sync.Mutex
	held map[string]int
}

// NewSlots gives each caller the same number of slots.
func NewSlots(each int) *Slots {
	return &Slots{each: each, held: map[string]int{}}
}

// Take holds a slot for the caller, unless all of theirs are taken.
func (s *Slots) Take(caller string) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.held[caller] >= s.each {
		return false
	}
	s.held[caller]++
	return true
}

// Release gives back a slot that was taken.
func (s *Slots) Release(caller string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.held[caller]--; s.held[caller] == 0 {
		delete(s.held, caller)
	}
}
