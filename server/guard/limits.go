package guard

import (
	"github.com/spacekeeper/spacekeeper/access/fault"
)

// Limits bound the work that one request can ask for. docs/limits.md explains each to users.
type Limits struct {
	// Tokens is how many names, values and punctuation marks a document may have.
	Tokens int
	// Depth is how deep fields, fragments or values may each nest.
	Depth int
	// Width is how many different fields one object may be asked for.
	Width int
	// Repeats is how often one object may be asked for the same field.
	Repeats int
	// Expansion is how many fields, fragments and values a document may have with every fragment written out.
	Expansion int
	// Errors is how many errors an answer spells out.
	Errors int
	// Cost is how many fields an answer could have if every page were full.
	Cost int
	// Values is how many JSON values a request may carry.
	Values int
	// CacheBytes is the memory kept for checked documents.
	CacheBytes int
}

// DefaultLimits are well above what real clients send.
func DefaultLimits() Limits {
	return Limits{
		Tokens:     50_000,
		Depth:      25,
		Width:      2000,
		Repeats:    100,
		Expansion:  50_000,
		Errors:     100,
		Cost:       10_000_000,
		Values:     100_000,
		CacheBytes: 8 << 20,
	}
}

// nameLength bounds aliases, which an answer repeats for every item of a list.
const nameLength = 200

func exceeded(format string, args ...any) error {
	return fault.New(fault.LimitExceeded, format, args...)
}

// CheckJSON refuses a request whose JSON is too deep or has too many values, before any memory is spent on decoding it.
func (l Limits) CheckJSON(text []byte) error {
	const envelope = 3 // A WebSocket message, its payload, and the variables.
	depth, values := 0, 0
	for i := 0; i < len(text); i++ {
		switch text[i] {
		case '"':
			for i++; i < len(text) && text[i] != '"'; i++ {
				if text[i] == '\\' {
					i++
				}
			}
		case '[', '{':
			values++
			if depth++; depth > l.Depth+envelope {
				return exceeded("the variables nest more than %d deep; flatten them", l.Depth)
			}
		case ']', '}':
			depth--
		case ',':
			values++
		}
		if values > l.Values {
			return exceeded("the request has more than %d JSON values; send them in several requests", l.Values)
		}
	}
	return nil
}
