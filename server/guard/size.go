package guard

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/spacekeeper/spacekeeper/access/fault"
)

// sizer walks a document as if every fragment were written out, and gives up at the first limit.
type sizer struct {
	limits    Limits
	fragments map[string]*ast.FragmentDefinition
	reached   map[*ast.FragmentDefinition]bool
	// open holds the fragments around the selection at hand. An inline fragment is nil.
	open  []*ast.FragmentDefinition
	count int
}

// checkSize bounds depth and expansion, and refuses cycles. It links each spread to its fragment for later steps.
func checkSize(tree *ast.QueryDocument, limits Limits) error {
	s := sizer{limits: limits, fragments: map[string]*ast.FragmentDefinition{}, reached: map[*ast.FragmentDefinition]bool{}}
	for _, fragment := range tree.Fragments {
		if s.fragments[fragment.Name] != nil {
			return fault.New(fault.BadInput, "fragment %s is defined twice", fault.Quote(fragment.Name))
		}
		s.fragments[fragment.Name] = fragment
	}
	for _, operation := range tree.Operations {
		for _, variable := range operation.VariableDefinitions {
			if err := s.value(variable.DefaultValue, 0); err != nil {
				return err
			}
			if err := s.directives(variable.Directives); err != nil {
				return err
			}
		}
		if err := s.body(operation.Directives, operation.SelectionSet, 1); err != nil {
			return err
		}
	}
	for _, fragment := range tree.Fragments {
		if !s.reached[fragment] { // Validation would say the same, but only after walking it.
			return fault.New(fault.BadInput, "fragment %s is never used; remove it", fault.Quote(fragment.Name))
		}
	}
	return nil
}

func tooDeep(what string, limits Limits) error {
	return exceeded("the query nests %s more than %d deep; flatten it", what, limits.Depth)
}

func (s *sizer) step() error {
	if s.count++; s.count > s.limits.Expansion {
		return exceeded("with its fragments written out the query has more than %d parts; spread fewer fragments", s.limits.Expansion)
	}
	return nil
}

func (s *sizer) body(directives ast.DirectiveList, set ast.SelectionSet, depth int) error {
	if err := s.directives(directives); err != nil {
		return err
	}
	for _, selection := range set {
		if err := s.selection(selection, depth); err != nil {
			return err
		}
	}
	return nil
}

func (s *sizer) selection(selection ast.Selection, depth int) error {
	if err := s.step(); err != nil {
		return err
	}
	switch selection := selection.(type) {
	case *ast.Field:
		if depth > s.limits.Depth {
			return tooDeep("fields", s.limits)
		}
		if err := s.arguments(selection.Arguments); err != nil {
			return err
		}
		return s.body(selection.Directives, selection.SelectionSet, depth+1)
	case *ast.InlineFragment:
		return s.fragment(nil, selection.Directives, selection.SelectionSet, depth)
	case *ast.FragmentSpread:
		fragment := s.fragments[selection.Name]
		if err := s.directives(selection.Directives); err != nil || fragment == nil {
			return err
		}
		if slices.Contains(s.open, fragment) {
			return fault.New(fault.BadInput, "fragment %s spreads itself; break the cycle", fault.Quote(fragment.Name))
		}
		selection.Definition, s.reached[fragment] = fragment, true
		return s.fragment(fragment, fragment.Directives, fragment.SelectionSet, depth)
	}
	return nil
}

func (s *sizer) fragment(named *ast.FragmentDefinition, directives ast.DirectiveList, set ast.SelectionSet, depth int) error {
	if len(s.open) >= s.limits.Depth {
		return tooDeep("fragments", s.limits)
	}
	s.open = append(s.open, named)
	err := s.body(directives, set, depth)
	s.open = s.open[:len(s.open)-1]
	return err
}

func (s *sizer) directives(directives ast.DirectiveList) error {
	for _, directive := range directives {
		if err := s.step(); err != nil {
			return err
		}
		if err := s.arguments(directive.Arguments); err != nil {
			return err
		}
	}
	return nil
}

func (s *sizer) arguments(arguments ast.ArgumentList) error {
	const most = 100 // Validation compares every pair of them, and no field has nearly so many.
	if len(arguments) > most {
		return exceeded("a field has more than %d arguments", most)
	}
	for _, argument := range arguments {
		if err := s.value(argument.Value, 0); err != nil {
			return err
		}
	}
	return nil
}

func (s *sizer) value(value *ast.Value, depth int) error {
	if value == nil {
		return nil
	}
	if depth > s.limits.Depth {
		return tooDeep("values", s.limits)
	}
	if value.Kind == ast.IntValue || value.Kind == ast.FloatValue {
		// Validation skips custom scalars, and the executor panics on a number that it cannot read.
		if _, err := value.Value(nil); err != nil {
			return fault.New(fault.BadInput, "the number %s is too large", fault.Quote(value.Raw))
		}
	}
	for _, child := range value.Children {
		if err := s.value(child.Value, depth+1); err != nil {
			return err
		}
	}
	return s.step()
}
