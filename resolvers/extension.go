package resolvers

import (
	"context"
	"encoding/json"
	"maps"
	"slices"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/community"
)

// Extension gives each operation its sessions, and closes them.
type Extension struct{}

var _ graphql.OperationInterceptor = Extension{}

// ExtensionName is for gqlgen.
func (Extension) ExtensionName() string { return "Sessions" }

// Validate is for gqlgen.
func (Extension) Validate(graphql.ExecutableSchema) error { return nil }

// InterceptOperation answers a query at once, and the other kinds when a response is asked for.
func (Extension) InterceptOperation(ctx context.Context, next graphql.OperationHandler) graphql.ResponseHandler {
	s, operation := scopeOf(ctx), graphql.GetOperationContext(ctx).Operation
	switch operation.Operation {
	case ast.Subscription:
		return s.subscribe(next(ctx))
	case ast.Mutation:
		responses := next(ctx)
		return func(ctx context.Context) *graphql.Response {
			defer s.replace(nil)
			return responses(ctx)
		}
	case ast.Query:
	}
	return graphql.OneShot(s.query(ctx, next, operation))
}

// query runs the operation again if its state goes out of reach, so that no response mixes two states.
func (s *scope) query(ctx context.Context, next graphql.OperationHandler, operation *ast.OperationDefinition) (response *graphql.Response) {
	_, isField := operation.SelectionSet[0].(*ast.Field)
	err := s.call.Read(ctx, func(session *community.Session) {
		if s.replace(session); len(operation.SelectionSet) > 1 || !isField {
			session.FanOut()
		}
		response = next(ctx)(ctx)
	})
	if err != nil {
		return failed(err)
	}
	return response
}

func (s *scope) subscribe(responses graphql.ResponseHandler) graphql.ResponseHandler {
	if s.pull == nil { // It was refused.
		return responses
	}
	ended := false
	return func(ctx context.Context) *graphql.Response {
		if ended {
			return nil
		}
		response := s.nextEvent(ctx, responses)
		ended = response == nil || response.Data == nil
		return response
	}
}

// nextEvent never lets a subscriber move past an event that they did not get. One that the database failed is tried
// again, and one that is lost to any other error ends the stream.
func (s *scope) nextEvent(ctx context.Context, responses graphql.ResponseHandler) *graphql.Response {
	for {
		if err := s.pull(ctx); err != nil {
			if ctx.Err() != nil {
				return nil
			}
			return failed(err)
		}
		response := s.resolveEvent(ctx, responses)
		switch {
		case response == nil || len(response.Errors) == 0:
		case slices.ContainsFunc(response.Errors, func(err *gqlerror.Error) bool { return fault.CodeOf(err) == fault.Unavailable }):
			s.repeat()
			continue
		case lacksEvent(response.Data):
			response.Data = nil
		}
		return response
	}
}

func (s *scope) resolveEvent(ctx context.Context, responses graphql.ResponseHandler) *graphql.Response {
	defer s.replace(nil)
	return responses(ctx)
}

// lacksEvent reports whether an error has made null of a subscription's one root field.
func lacksEvent(data json.RawMessage) bool {
	var fields map[string]*struct{}
	return json.Unmarshal(data, &fields) != nil || !slices.ContainsFunc(slices.Collect(maps.Values(fields)), func(event *struct{}) bool { return event != nil })
}

func failed(err error) *graphql.Response {
	return &graphql.Response{Errors: gqlerror.List{gqlerror.Wrap(err)}}
}
