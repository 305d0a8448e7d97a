package guard

import (
	"reflect"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/spacekeeper/spacekeeper/access/limit"
)

// unpagedLength is what a list counts as when nothing in the query says how long it is.
const unpagedLength = 10

// itemCost is what an item of a list argument counts as. Unlike a page's, these items are all there, and each is work.
const itemCost = 100

// estimator counts the fields that an answer would have if every page were full.
type estimator struct {
	schema    *ast.Schema
	variables map[string]any
	varies    bool
	// measured keeps a large variable that is used many times from being walked each time.
	measured map[string]lists
}

// lists measures those in a value, at any depth.
type lists struct{ longest, items int }

func (l *lists) add(other lists) {
	l.longest, l.items = max(l.longest, other.longest), l.items+other.items
}

// estimate needs a valid operation. varies reports that other variables could give another cost.
func estimate(schema *ast.Schema, operation *ast.OperationDefinition, variables map[string]any) (cost float64, varies bool) {
	e := estimator{schema: schema, variables: variables, measured: map[string]lists{}}
	cost = e.selections(operation.SelectionSet, unpagedLength)
	return cost, e.varies
}

// selections is the cost of one object whose lists have the given length, as `nodes` has that of its connection's page.
func (e *estimator) selections(set ast.SelectionSet, length int) float64 {
	var cost float64
	for _, selection := range set {
		switch selection := selection.(type) {
		case *ast.Field:
			cost += e.field(selection, length)
		case *ast.InlineFragment:
			cost += e.selections(selection.SelectionSet, length)
		case *ast.FragmentSpread:
			cost += e.selections(selection.Definition.SelectionSet, length)
		}
	}
	return cost
}

func (e *estimator) field(field *ast.Field, inherited int) float64 {
	var given lists
	for _, argument := range field.Arguments {
		given.add(e.listsIn(argument.Value))
	}
	length, told := given.longest, given.longest > 0
	if first := field.Definition.Arguments.ForName("first"); first != nil {
		length, told = e.pageSize(field), true
	}
	own := float64(1 + itemCost*given.items)
	if field.Definition.Type.Elem == nil {
		if !told {
			length = unpagedLength
		}
		return own + e.selections(field.SelectionSet, length)
	}
	switch {
	case field.Name == "types" && field.ObjectDefinition.Name == "__Schema":
		length = len(e.schema.Types)
	case !told:
		length = inherited
	}
	return own + float64(length)*e.selections(field.SelectionSet, unpagedLength)
}

// pageSize leaves it to the resolver to refuse a size that is out of range.
func (e *estimator) pageSize(field *ast.Field) int {
	argument := field.Arguments.ForName("first")
	if argument == nil {
		return limit.DefaultPage
	}
	e.varies = e.varies || argument.Value.Kind == ast.Variable
	value, _ := argument.Value.Value(e.variables) // checkSize has read every number.
	if value == nil {
		return limit.DefaultPage
	}
	size, err := graphql.UnmarshalInt64(value)
	if err != nil {
		return limit.Page
	}
	return int(min(max(size, 0), limit.Page))
}

func (e *estimator) listsIn(value *ast.Value) (found lists) {
	switch value.Kind {
	case ast.Variable:
		if value.ExpectedType.Elem != nil || value.Definition.Kind == ast.InputObject {
			e.varies = true
			if _, known := e.measured[value.Raw]; !known {
				e.measured[value.Raw] = measure(e.variables[value.Raw])
			}
			return e.measured[value.Raw]
		}
	case ast.ListValue:
		found = lists{len(value.Children), len(value.Children)}
	default:
	}
	for _, child := range value.Children {
		if child.Value.ExpectedType != nil { // What is inside a custom scalar has no type.
			found.add(e.listsIn(child.Value))
		}
	}
	return found
}

// measure takes a slice of any type, since a lone value that was given for a list is wrapped in one of its own.
func measure(variable any) (found lists) {
	if object, ok := variable.(map[string]any); ok {
		for _, member := range object {
			found.add(measure(member))
		}
	} else if list := reflect.ValueOf(variable); list.Kind() == reflect.Slice {
		found = lists{list.Len(), list.Len()}
		for i := range list.Len() {
			found.add(measure(list.Index(i).Interface()))
		}
	}
	return found
}
