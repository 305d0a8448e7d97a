package client

import (
	"cmp"
	"errors"

	"github.com/spacekeeper/spacekeeper/access/fault"
)

// Error is a failure, in the form that commands print.
type Error struct {
	Code     fault.Code `json:"code"`
	Message  string     `json:"message"`
	Problems []Problem  `json:"problems,omitempty"`
}

func (e *Error) Error() string { return e.Message }

// Problem is one mistake in a file. Line is 0 when it concerns the file as a whole.
type Problem struct {
	File    string     `json:"file"`
	Line    int        `json:"line"`
	Code    fault.Code `json:"code"`
	Message string     `json:"message"`
}

// AsError gives any error that form.
func AsError(err error) *Error {
	if failure, ok := errors.AsType[*Error](err); ok {
		return failure
	}
	failure := &Error{Code: fault.CodeOf(err), Message: err.Error()}
	if local, ok := errors.AsType[*fault.Error](err); ok {
		for _, problem := range local.Problems {
			failure.Problems = append(failure.Problems, Problem{Line: problem.Line, Code: problem.Code, Message: problem.Message})
		}
	}
	return failure
}

// InFile makes err a list of problems in the named file.
func InFile(name string, err error) *Error {
	failure := AsError(err)
	if len(failure.Problems) == 0 {
		failure.Problems = []Problem{{Code: failure.Code, Message: failure.Message}}
	}
	for i := range failure.Problems {
		failure.Problems[i].File = cmp.Or(failure.Problems[i].File, name)
	}
	return failure
}
