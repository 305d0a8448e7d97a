// Package guard turns the text of a query into an operation that is valid and affordable.
//
// Validating and running a small document can take seconds, so each step first bounds the work of the next:
// tokens before parsing, shape before validation, cost before execution.
package guard

import (
	"errors"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
	"github.com/vektah/gqlparser/v2/lexer"
	"github.com/vektah/gqlparser/v2/parser"
	"github.com/vektah/gqlparser/v2/validator"

	"github.com/spacekeeper/spacekeeper/access/fault"
)

// Guard checks requests against one schema. It is safe for concurrent use.
//
// Its errors are a *fault.Error, or a gqlerror.List whose items each wrap one.
type Guard struct {
	schema    *ast.Schema
	limits    Limits
	documents *cache[*document]
	persisted *cache[string]
}

// document is a checked query. It is shared between requests and never changed.
type document struct {
	tree *ast.QueryDocument
	// costs has the operations whose cost no variable can change.
	costs map[*ast.OperationDefinition]float64
}

// Operation is ready to run.
type Operation struct {
	Query      string
	Document   *ast.QueryDocument
	Definition *ast.OperationDefinition
	Variables  map[string]any
}

// New returns a guard with empty caches.
func New(schema *ast.Schema, limits Limits) *Guard {
	return &Guard{
		schema:    schema,
		limits:    limits,
		documents: newCache[*document](limits.CacheBytes),
		persisted: newCache[string](limits.CacheBytes / 4),
	}
}

// Check gives the operation that a request names, with its variables coerced.
func (g *Guard) Check(request *Request) (Operation, error) {
	query, err := g.queryOf(request)
	if err != nil {
		return Operation{}, err
	}
	doc, err := g.document(query)
	if err != nil {
		return Operation{}, err
	}
	definition := doc.tree.Operations.ForName(request.OperationName)
	switch {
	case definition == nil && request.OperationName == "":
		return Operation{}, fault.New(fault.BadInput, "the query has several operations; name one in operationName")
	case definition == nil:
		return Operation{}, fault.New(fault.BadInput, "the query has no operation named %s", fault.Quote(request.OperationName))
	}
	variables, err := validator.VariableValues(g.schema, definition, request.Variables)
	if err != nil {
		return Operation{}, badVariable(err)
	}
	cost, known := doc.costs[definition]
	if !known {
		cost, _ = estimate(g.schema, definition, variables)
	}
	if cost > float64(g.limits.Cost) {
		return Operation{}, exceeded("the answer could have %.3g fields, and the limit is %d; "+
			"give nested lists a smaller `first`, or split the query", cost, g.limits.Cost)
	}
	return Operation{Query: query, Document: doc.tree, Definition: definition, Variables: variables}, nil
}

func (g *Guard) document(query string) (*document, error) {
	if doc, ok := g.documents.get(query); ok {
		return doc, nil
	}
	source := &ast.Source{Input: query}
	tokens, err := g.countTokens(source)
	if err != nil {
		return nil, err
	}
	tree, err := parser.ParseQuery(source)
	if err != nil {
		return nil, coded(fault.BadInput, gqlerror.WrapIfUnwrapped(err))
	}
	if len(tree.Operations) == 0 {
		return nil, fault.New(fault.BadInput, "the query has no operation; write one such as { viewer { username } }")
	}
	if err := checkSize(tree, g.limits); err != nil {
		return nil, err
	}
	if err := checkRepeats(tree, g.limits); err != nil {
		return nil, err
	}
	if err := g.validate(tree, len(query)); err != nil {
		return nil, err
	}
	doc := &document{tree: tree, costs: map[*ast.OperationDefinition]float64{}}
	for _, operation := range tree.Operations {
		if cost, varies := estimate(g.schema, operation, nil); !varies {
			doc.costs[operation] = cost
		}
	}
	const bytesPerToken = 200
	g.documents.add(query, doc, 2*len(query)+bytesPerToken*tokens)
	return doc, nil
}

// countTokens leaves syntax errors to the parser, which stops at the same place.
func (g *Guard) countTokens(source *ast.Source) (int, error) {
	tokens, depth := lexer.New(source), 0
	for count := range g.limits.Tokens + 1 {
		token, err := tokens.ReadToken()
		switch {
		case err != nil || token.Kind == lexer.EOF:
			return count, nil //nolint:nilerr // See above.
		case token.Kind == lexer.Name && len(token.Value) > nameLength:
			return 0, exceeded("the name %s in the query is longer than %d characters; shorten it", fault.Quote(token.Value), nameLength)
		case token.Kind == lexer.BraceL || token.Kind == lexer.BracketL:
			if depth++; depth >= parser.MaxNestingDepth {
				return 0, tooDeep("fields or values", g.limits)
			}
		case token.Kind == lexer.BraceR || token.Kind == lexer.BracketR:
			depth--
		}
	}
	return 0, exceeded("the query has more than %d tokens; pass long lists as variables, or split it", g.limits.Tokens)
}

// badVariable moves the variable's path into the message, since an error's path is for a place in the answer.
func badVariable(err error) error {
	cause, ok := errors.AsType[*gqlerror.Error](err)
	if !ok || len(cause.Path) < 2 {
		return fault.New(fault.BadInput, "%s", Shorten(err.Error()))
	}
	return fault.New(fault.BadInput, "variable $%s: %s", Shorten(cause.Path[1:].String()), Shorten(cause.Message))
}

func coded(code fault.Code, err *gqlerror.Error) gqlerror.List {
	message := Shorten(err.Message)
	return gqlerror.List{{Err: &fault.Error{Code: code, Message: message}, Message: message, Locations: err.Locations}}
}

// Shorten cuts a library's message, which may quote a value of any length.
func Shorten(message string) string {
	const most = 1000
	if len(message) <= most {
		return message
	}
	return strings.ToValidUTF8(message[:most], "") + "…"
}
