// Package fault is the one error type that clients may see. Any other error is internal.
package fault

import (
	"errors"
	"fmt"
)

// Code classifies an error. Clients read it in extensions.code.
type Code string

// The codes are part of the API.
const (
	Unauthenticated Code = "UNAUTHENTICATED"
	Forbidden       Code = "FORBIDDEN"
	NotFound        Code = "NOT_FOUND"
	BadInput        Code = "BAD_INPUT"
	Conflict        Code = "CONFLICT"
	LimitExceeded   Code = "LIMIT_EXCEEDED"
	Unavailable     Code = "UNAVAILABLE"
	Internal        Code = "INTERNAL"
)

// Error has a message that is safe to show, and names the cause and the cure.
type Error struct {
	Code    Code
	Message string
	// Problems lists every mistake when the input is a file.
	Problems []Problem
	// Cause is for the log alone.
	Cause error
}

func (e *Error) Error() string { return e.Message }

func (e *Error) Unwrap() error { return e.Cause }

// New formats an error for a client.
func New(code Code, format string, args ...any) error {
	return &Error{Code: code, Message: fmt.Sprintf(format, args...)}
}

// CodeOf is the code of err, or Internal if it was not meant for a client.
func CodeOf(err error) Code {
	if e, ok := errors.AsType[*Error](err); ok {
		return e.Code
	}
	return Internal
}

// Quote shows a user's text in a message: escaped, and shortened if it is long.
func Quote[S ~string](text S) string {
	const most = 200
	if len(text) > most {
		return fmt.Sprintf("%.*q…", most/2, string(text))
	}
	return fmt.Sprintf("%q", string(text))
}
