// Package scalar converts between GraphQL's leaf values and the service's types. gqlgen finds each pair of
// functions by name.
package scalar

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/99designs/gqlgen/graphql"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/db"
)

func badValue(value any, wanted string) error {
	return fault.New(fault.BadInput, "%s is not %s", fault.Quote(fmt.Sprint(value)), wanted)
}

func MarshalTime(t time.Time) graphql.Marshaler {
	return graphql.MarshalString(t.UTC().Format(time.RFC3339Nano))
}

// UnmarshalTime insists on a zone, so that no instant depends on where the server stands.
func UnmarshalTime(value any) (time.Time, error) {
	text, _ := value.(string)
	t, err := time.Parse(time.RFC3339Nano, text)
	if t = t.UTC(); err != nil || t.Year() < 1 || t.Year() > 9999 {
		return t, badValue(value, "a time in RFC 3339 form with its zone, such as 2030-01-01T00:00:00Z")
	}
	return t, nil
}

func MarshalRevision(revision db.Revision) graphql.Marshaler {
	return graphql.MarshalString(strconv.FormatInt(revision.Number, 10) + "." + strconv.FormatInt(revision.Stamp, 36))
}

func UnmarshalRevision(value any) (revision db.Revision, err error) {
	text, _ := value.(string)
	number, stamp, _ := strings.Cut(text, ".")
	if revision.Number, err = strconv.ParseInt(number, 10, 64); err == nil {
		revision.Stamp, err = strconv.ParseInt(stamp, 36, 64)
	}
	if err != nil {
		return revision, badValue(value, "a revision; use one that a query or a dry run gave you")
	}
	return revision, nil
}

func MarshalObject(text *json.RawMessage) graphql.Marshaler {
	return graphql.WriterFunc(func(w io.Writer) { _, _ = w.Write(*text) })
}

func UnmarshalObject(any) (*json.RawMessage, error) { return nil, errOutputOnly }

func MarshalInt32(number int32) graphql.Marshaler { return graphql.MarshalInt32(number) }

func UnmarshalInt32(value any) (int32, error) {
	number, err := graphql.UnmarshalInt64(value)
	if err != nil || number < math.MinInt32 || number > math.MaxInt32 {
		return 0, badValue(value, "a whole number of 32 bits")
	}
	return int32(number), nil
}

func MarshalInt(number int) graphql.Marshaler { return graphql.MarshalInt(number) }

func UnmarshalInt(value any) (int, error) {
	number, err := UnmarshalInt32(value)
	return int(number), err
}
