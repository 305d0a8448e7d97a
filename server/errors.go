package server

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"runtime/debug"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/server/guard"
)

var errStopping = fault.New(fault.Unavailable, "the server is stopping; try again, and resume a subscription from its last cursor")

// refusal is an error with an HTTP status of its own.
type refusal struct {
	error
	status int
}

func (r refusal) Unwrap() error { return r.error }

func refused(status int, code fault.Code, format string, args ...any) error {
	return refusal{fault.New(code, format, args...), status}
}

func tooMany(format string, args ...any) error {
	return refused(http.StatusTooManyRequests, fault.LimitExceeded, format, args...)
}

// statusOf is for an error that keeps a request from running.
func statusOf(err error) int {
	if r, ok := errors.AsType[refusal](err); ok {
		return r.status
	}
	switch fault.CodeOf(err) {
	case fault.Unauthenticated:
		return http.StatusUnauthorized
	case fault.Forbidden:
		return http.StatusForbidden
	case fault.Unavailable:
		return http.StatusServiceUnavailable
	case fault.Internal:
		return http.StatusInternalServerError
	default:
		return http.StatusBadRequest
	}
}

// failure is the answer to a request that did not run.
func (c *client) failure(err error) answer {
	list, ok := errors.AsType[gqlerror.List](err)
	if !ok {
		list = gqlerror.List{{Err: err}}
	}
	shown := c.show(list)
	level := slog.LevelInfo
	if statusOf(err) >= http.StatusTooManyRequests { // A flood must not fill the log. Our own failures are in it already.
		level = slog.LevelDebug
	}
	c.log.Log(c.request.Context(), level, "refused", "request_id", c.requestID, "address", c.address(), "code", fault.CodeOf(list[0]))
	return answer{errors: shown}
}

// show gives errors the form that clients see. What is not meant for them goes to the log.
func (c *client) show(list gqlerror.List) gqlerror.List {
	shown := make(gqlerror.List, len(list))
	logged := false
	for i, err := range list {
		cause, ok := errors.AsType[*fault.Error](err)
		if !ok {
			cause = &fault.Error{Code: fault.Internal, Cause: causeOf(err)}
		}
		shown[i] = &gqlerror.Error{Message: cause.Message, Path: err.Path, Locations: err.Locations, Extensions: map[string]any{"code": cause.Code}}
		if len(cause.Problems) > 0 {
			shown[i].Extensions["problems"] = cause.Problems
		}
		switch {
		case cause.Code == fault.Internal:
			shown[i].Message = "internal error; the server's log has the cause under request " + c.requestID
			shown[i].Extensions["requestId"] = c.requestID
			if !logged { // One failed batch fails every item of a page alike.
				c.log.Error("internal error", "request_id", c.requestID, "error", fmt.Sprint(cause.Message, cause.Cause))
			}
			logged = true
		case cause.Code == fault.Unavailable && cause.Cause != nil:
			c.outageLog.Do(func() { c.log.Warn("unavailable", "request_id", c.requestID, "error", cause.Cause) })
		}
		c.metrics.Error(cause.Code)
	}
	return shown
}

// causeOf leaves out the path, which holds a client's aliases.
func causeOf(err *gqlerror.Error) error {
	if err.Err != nil {
		return err.Err
	}
	return errors.New(err.Message)
}

// interrupted says why ctx ended, if err may be no more than a consequence of that.
func interrupted(ctx context.Context, err error) error {
	if code := fault.CodeOf(err); ctx.Err() == nil || code != fault.Internal && code != fault.Unavailable {
		return err
	}
	if cause := context.Cause(ctx); fault.CodeOf(cause) != fault.Internal {
		return cause
	}
	return fault.New(fault.Unavailable, "the request ended before the database answered; try again")
}

// collectError is gqlgen's error presenter. It keeps the cause, for the resolvers' retries and for show.
func collectError(ctx context.Context, err error) *gqlerror.Error {
	if !budgetOf(ctx).spendError() {
		return nil
	}
	located := graphql.DefaultErrorPresenter(ctx, err)
	// gqlgen gives an argument that it cannot read a path that goes on past the field's.
	if field := graphql.GetFieldContext(ctx); field != nil && len(located.Path) > len(field.Path()) {
		depth := len(field.Path())
		if _, worded := errors.AsType[*fault.Error](err); !worded {
			located.Err = fault.New(fault.BadInput, "argument %s: %s", located.Path[depth:], guard.Shorten(located.Message))
		}
		located.Path = located.Path[:depth]
	}
	return located
}

func recovered(_ context.Context, cause any) error {
	return &fault.Error{Code: fault.Internal, Cause: fmt.Errorf("panic: %v\n%s", cause, debug.Stack())}
}
