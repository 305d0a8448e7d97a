package db

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"

	"github.com/lib/pq"

	"github.com/spacekeeper/spacekeeper/access/fault"
)

// ErrCollision says that a transaction lost a race with another, and may succeed if it is run again from the start.
var ErrCollision = errors.New("collided with another transaction")

var errStandby = errors.New("the server is a standby, whose answers may be out of date")

// The SQLSTATE codes and classes that are not our own faults.
var (
	// Serialization failure, deadlock, and unique or foreign key violation.
	collisionCodes = []string{"40001", "40P01", "23505", "23503"}
	// Connection, resources, operator intervention, system error, and transaction state (read-only or timed out).
	outageClasses = []string{"08", "53", "57", "58", "25"}
)

const statementTimeoutCode = "57014"

// classify turns what a client can act on into a fault, and leaves the rest internal.
func classify(ctx context.Context, err error) error {
	if err == nil {
		return nil
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if refusal, ok := errors.AsType[*pq.Error](err); ok {
		switch code := string(refusal.Code); {
		case slices.Contains(collisionCodes, code):
			return fmt.Errorf("%w: %w", ErrCollision, err)
		case code == statementTimeoutCode:
			return &fault.Error{Code: fault.LimitExceeded, Message: "the database took longer than the time limit; ask for less at once", Cause: err}
		case slices.Contains(outageClasses, code[:min(2, len(code))]):
			return unavailable(err)
		}
		return err
	}
	_, isNetwork := errors.AsType[net.Error](err)
	if isNetwork || slices.ContainsFunc([]error{driver.ErrBadConn, sql.ErrConnDone, io.EOF, io.ErrUnexpectedEOF}, func(lost error) bool { return errors.Is(err, lost) }) {
		return unavailable(err)
	}
	return err
}

// asOutage is for steps that can fail only because the database cannot be reached, whatever the driver says.
func asOutage(ctx context.Context, err error) error {
	if err == nil || ctx.Err() != nil || fault.CodeOf(err) == fault.Unavailable {
		return err
	}
	return unavailable(err)
}

func unavailable(cause error) error {
	return &fault.Error{Code: fault.Unavailable, Message: "the database does not answer; try again", Cause: cause}
}
