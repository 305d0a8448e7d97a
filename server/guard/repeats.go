package guard

import (
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/spacekeeper/spacekeeper/access/fault"
)

// merger gathers the fields that end up in the same object of the answer. Validation compares every two of them that
// have one name, and every fragment with all its neighbours, so its work grows with the square of these counts.
type merger struct {
	limits      Limits
	comparisons int
}

// object is what one object of the answer is asked for.
type object struct {
	names   []string
	fields  map[string][]*ast.Field
	parts   int
	spreads int
}

// checkRepeats needs a document that has passed checkSize.
func checkRepeats(tree *ast.QueryDocument, limits Limits) error {
	m := merger{limits: limits}
	for _, operation := range tree.Operations {
		if err := m.merge([]*ast.Field{{SelectionSet: operation.SelectionSet}}); err != nil {
			return err
		}
	}
	return nil
}

// merge checks the object that several fields of one name describe together.
func (m *merger) merge(parents []*ast.Field) error {
	o := object{fields: map[string][]*ast.Field{}}
	for _, parent := range parents {
		if err := m.gather(&o, parent.SelectionSet, 1); err != nil {
			return err
		}
	}
	if len(o.names) > m.limits.Width {
		return exceeded("one object is asked for %d different fields, and the limit is %d; use a list or a bulk field", len(o.names), m.limits.Width)
	}
	if err := m.compare(o.spreads * o.parts); err != nil {
		return err
	}
	for _, name := range o.names {
		if err := m.merge(o.fields[name]); err != nil {
			return err
		}
	}
	return nil
}

// gather adds a selection set to an object. Validation goes over it once for each of the sets around it.
func (m *merger) gather(o *object, set ast.SelectionSet, around int) error {
	for _, selection := range set {
		o.parts++
		var err error
		switch selection := selection.(type) {
		case *ast.Field:
			err = m.add(o, selection, around)
		case *ast.InlineFragment:
			err = m.gather(o, selection.SelectionSet, around+1)
		case *ast.FragmentSpread:
			o.spreads++
			if selection.Definition != nil {
				err = m.gather(o, selection.Definition.SelectionSet, around+1)
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (m *merger) add(o *object, field *ast.Field, around int) error {
	same := o.fields[field.Alias]
	if len(same) == 0 {
		o.names = append(o.names, field.Alias)
	}
	if len(same) >= m.limits.Repeats {
		return exceeded("one object is asked for the field %s more than %d times; ask once", fault.Quote(field.Alias), m.limits.Repeats)
	}
	o.fields[field.Alias] = append(same, field)
	return m.compare(around * (1 + len(field.Arguments)) * len(same))
}

// compare keeps the whole document within the work of twenty fields that are each repeated as often as allowed.
func (m *merger) compare(times int) error {
	if m.comparisons += times; m.comparisons > 10*m.limits.Repeats*m.limits.Repeats {
		return exceeded("the query repeats too many fields and fragments; ask for each once")
	}
	return nil
}
