package server

import (
	"context"
	"encoding/json"
	"reflect"
	"sync/atomic"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/spacekeeper/spacekeeper/access/fault"
)

// bytesPerField is how much text counts as one more field.
const bytesPerField = 100

// budget bounds the answer that is really built. The guard's estimate has to be generous, since most pages are far from full.
type budget struct {
	mostFields, mostErrors int64
	fields, errors         atomic.Int64
}

type budgetKey struct{}

func budgetOf(ctx context.Context) *budget {
	b, _ := ctx.Value(budgetKey{}).(*budget)
	return b
}

// renewBudget runs for each attempt at an answer, and for each event.
func renewBudget(ctx context.Context, next graphql.ResponseHandler) *graphql.Response {
	b := budgetOf(ctx)
	b.fields.Store(0)
	b.errors.Store(0)
	return next(ctx)
}

// resolve runs around every field. It also stops work that needs no database, and so would not notice a deadline.
func (b *budget) resolve(ctx context.Context, next graphql.Resolver) (any, error) {
	const lookEvery = 256
	spent := b.fields.Add(1)
	if spent > b.mostFields {
		return nil, b.tooLarge()
	}
	if spent%lookEvery == 0 && ctx.Err() != nil {
		b.fields.Add(-1) // So that the next field looks too.
		return nil, ctx.Err()
	}
	value, err := next(ctx)
	if more := weigh(ctx, value); more > 0 && b.fields.Add(int64(more)) > b.mostFields {
		return nil, b.tooLarge()
	}
	return value, err
}

// weigh is what a field's value counts beyond the field itself: its text, or else the __typename of its objects,
// which gqlgen answers without asking resolve. It goes by kind, since ids and paths have types of their own.
func weigh(ctx context.Context, value any) int {
	held, objects := reflect.Indirect(reflect.ValueOf(value)), 1
	switch kind := held.Kind(); {
	case kind == reflect.Invalid:
		return 0
	case kind == reflect.String, held.Type() == reflect.TypeFor[json.RawMessage]():
		return held.Len() / bytesPerField
	case kind == reflect.Slice:
		objects = held.Len()
	}
	aliased, plain := typenames(graphql.GetFieldContext(ctx).Field.Selections)
	return objects * (aliased + min(plain, 1)) // Some clients add a plain one to every fragment.
}

func typenames(set ast.SelectionSet) (aliased, plain int) {
	for _, selection := range set {
		var inner ast.SelectionSet
		switch selection := selection.(type) {
		case *ast.Field:
			if selection.Name != "__typename" {
				continue
			}
			if selection.Alias == selection.Name {
				plain++
			} else {
				aliased++
			}
		case *ast.InlineFragment:
			inner = selection.SelectionSet
		case *ast.FragmentSpread:
			inner = selection.Definition.SelectionSet
		}
		moreAliased, morePlain := typenames(inner)
		aliased, plain = aliased+moreAliased, plain+morePlain
	}
	return aliased, plain
}

func (b *budget) overspent() bool { return b.fields.Load() > b.mostFields }

func (b *budget) tooLarge() error {
	return fault.New(fault.LimitExceeded, "the answer has more than %d fields; ask for smaller pages", b.mostFields)
}

func (b *budget) spendError() bool { return b.errors.Add(1) <= b.mostErrors }

// omitted is the error that stands for those past the limit, if there were any.
func (b *budget) omitted() error {
	if b.errors.Load() <= b.mostErrors {
		return nil
	}
	return fault.New(fault.LimitExceeded, "the answer has more than %d errors; the rest are left out", b.mostErrors)
}
