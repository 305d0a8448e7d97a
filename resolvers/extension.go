package resolvers

import (
	"context"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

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
		defer s.replace(nil)
		if err := s.pull(ctx); err != nil {
			if ended = true; ctx.Err() != nil {
				return nil
			}
			return failed(err)
		}
		return responses(ctx)
	}
}

func failed(err error) *graphql.Response {
	return &graphql.Response{Errors: gqlerror.List{gqlerror.Wrap(err)}}
}
