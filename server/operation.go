package server

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"time"

	"github.com/99designs/gqlgen/graphql"
	"github.com/99designs/gqlgen/graphql/executor"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/community"
	"github.com/spacekeeper/spacekeeper/resolvers"
	"github.com/spacekeeper/spacekeeper/server/guard"
	"github.com/spacekeeper/spacekeeper/server/throttle"
)

var (
	errSlowQuery    = fault.New(fault.LimitExceeded, "the query ran out of time; ask for less at once")
	errSlowMutation = fault.New(fault.LimitExceeded, "the mutation ran out of time; look up whether it took effect before sending it again")
)

// newExecutor is only for running. The guard does gqlgen's parsing and validation, within limits.
func newExecutor(schema graphql.ExecutableSchema) *executor.Executor {
	e := executor.New(schema)
	e.Use(resolvers.Extension{})
	e.AroundResponses(renewBudget)
	e.SetErrorPresenter(collectError)
	e.SetRecoverFunc(recovered)
	return e
}

// answer is a GraphQL response. It has no data if the operation did not run, or if a subscription has failed for good.
type answer struct {
	data   json.RawMessage
	errors gqlerror.List
}

// json does not scan the data again, as encoding/json would.
func (a answer) json() []byte {
	text := append(make([]byte, 0, len(a.data)+len(`{"data":}`)), '{')
	if len(a.errors) > 0 {
		list, _ := json.Marshal(a.errors) // Nothing but strings and numbers.
		text = append(append(text, `"errors":`...), list...)
		if a.data != nil {
			text = append(text, ',')
		}
	}
	if a.data != nil {
		text = append(append(text, `"data":`...), a.data...)
	}
	return append(text, '}')
}

// operation is a request that has passed every check, whatever its transport.
type operation struct {
	guard.Operation
	client *client
	call   *community.Call
	budget budget
}

func (c *client) prepare(call *community.Call, request *guard.Request) (*operation, error) {
	checked, err := c.guard.Check(request)
	if err != nil {
		return nil, err
	}
	limits := &c.config.Limits
	fields := limits.Fields
	if !call.Caller().SignedIn() {
		fields = min(fields, limits.AnonymousFields)
	}
	return &operation{Operation: checked, client: c, call: call, budget: budget{mostFields: int64(fields), mostErrors: int64(limits.Query.Errors)}}, nil
}

func (o *operation) kind() ast.Operation { return o.Definition.Operation }

// run answers a query or a mutation.
func (o *operation) run(ctx context.Context) answer {
	began, field := time.Now(), firstField(o.Definition.SelectionSet)
	timeout, tooSlow := o.client.config.Limits.RequestTimeout, errSlowQuery
	if o.kind() == ast.Mutation {
		tooSlow = errSlowMutation
		if (field == "applyCommunity" || field == "importCsv") && o.call.Caller().SignedIn() {
			timeout = o.client.config.Limits.FileTimeout
		}
	}
	ctx, cancel := context.WithDeadlineCause(ctx, began.Add(timeout), tooSlow)
	defer cancel()
	result, ok := o.dispatch(ctx)()
	if !ok {
		result = o.client.failure(interrupted(ctx, context.Canceled))
	}
	took := time.Since(began)
	o.client.metrics.Operation(string(o.kind()), field, took)
	o.record(ctx, field, took, result.errors)
	return result
}

// subscribe opens a subscription, which then holds one of the caller's slots until the returned function has run.
// That function sends each event, and stops when send fails. An answer without data is the last.
func (o *operation) subscribe(ctx context.Context) (func(send func(answer) error), error) {
	c, began := o.client, time.Now()
	holder := throttle.Network(c.address()).String()
	if caller := o.call.Caller(); caller.SignedIn() {
		holder = fmt.Sprint(caller.User.ID)
	}
	if !c.subscriptions.Take(holder) {
		return nil, tooMany("you have %d subscriptions open, which is the limit; close one", c.config.Limits.Subscriptions)
	}
	c.metrics.Subscriptions(+1)
	ctx, cancel := context.WithCancel(ctx)
	unwatch := context.AfterFunc(c.stopping, cancel)
	next := o.dispatch(ctx)

	return func(send func(answer) error) {
		var last answer
		defer func() {
			unwatch()
			cancel()
			c.subscriptions.Release(holder)
			c.metrics.Subscriptions(-1)
			o.record(ctx, firstField(o.Definition.SelectionSet), time.Since(began), last.errors)
		}()
		for more := true; more; more = last.data != nil {
			// An event that was being built when the stream was cut may have holes.
			if last, more = next(); !more || ctx.Err() != nil {
				if c.stopping.Err() == nil {
					return
				}
				last = c.failure(errStopping)
			}
			if send(last) != nil {
				return
			}
		}
	}, nil
}

// dispatch starts the operation. The function gives its answers in turn, and then false.
func (o *operation) dispatch(ctx context.Context) func() (answer, bool) {
	ctx = context.WithValue(resolvers.WithCall(ctx, o.call), budgetKey{}, &o.budget)
	responses, inner := o.client.executor.DispatchOperation(ctx, &graphql.OperationContext{
		RawQuery:               o.Query,
		Doc:                    o.Document,
		Operation:              o.Definition,
		OperationName:          o.Definition.Name,
		Variables:              o.Variables,
		RecoverFunc:            recovered,
		ResolverMiddleware:     o.budget.resolve,
		RootResolverMiddleware: func(ctx context.Context, next graphql.RootResolver) graphql.Marshaler { return next(ctx) },
	})
	return func() (answer, bool) {
		response := responses(inner)
		if response == nil {
			return answer{}, false
		}
		return o.present(ctx, response), true
	}
}

func (o *operation) present(ctx context.Context, response *graphql.Response) answer {
	if len(response.Errors) == 0 {
		return answer{data: response.Data}
	}
	data, list := response.Data, response.Errors
	if o.budget.overspent() {
		list = gqlerror.List{{Err: o.budget.tooLarge()}}
		if o.kind() == ast.Query { // What a mutation did is still worth telling.
			data = json.RawMessage("null")
		}
	} else if omitted := o.budget.omitted(); omitted != nil {
		list = append(list, &gqlerror.Error{Err: omitted})
	}
	for _, err := range list {
		err.Err = interrupted(ctx, causeOf(err))
	}
	return answer{data: data, errors: o.client.show(list)}
}

// record logs nothing that the client wrote: no variable, operation name or error message.
func (o *operation) record(ctx context.Context, field string, took time.Duration, errs gqlerror.List) {
	level := slog.LevelDebug
	if o.kind() == ast.Mutation || len(errs) > 0 && errs[0].Extensions["code"] != fault.Unavailable {
		level = slog.LevelInfo
	}
	if !o.client.log.Enabled(ctx, level) {
		return
	}
	attributes := []any{"request_id", o.client.requestID, "address", o.client.address(), "field", field, "duration", took}
	if caller := o.call.Caller(); caller.SignedIn() {
		attributes = append(attributes, "user", caller.User.ID)
		if caller.Delegate != nil {
			attributes = append(attributes, "delegate", caller.Delegate.ID)
		}
	}
	if len(errs) > 0 {
		attributes = append(attributes, "code", errs[0].Extensions["code"], "errors", len(errs))
	}
	o.client.log.Log(ctx, level, string(o.kind()), attributes...)
}

// firstField is a name from the schema, and so fit to be a metric's label.
func firstField(set ast.SelectionSet) string {
	name := ""
	for _, selection := range set {
		switch selection := selection.(type) {
		case *ast.Field:
			name = selection.Name
		case *ast.InlineFragment:
			name = firstField(selection.SelectionSet)
		case *ast.FragmentSpread:
			name = firstField(selection.Definition.SelectionSet)
		}
		if name != "__typename" {
			break
		}
	}
	return name
}
