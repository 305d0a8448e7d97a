package permissions_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/spacekeeper/spacekeeper/access/fault"
)

// place is the way from an argument down to one text in it.
type place []step

type step struct {
	name string
	list bool
}

func textPlaces(above place, name string, kind *ast.Type) (places []place) {
	here, definition := append(slices.Clone(above), step{name, kind.Elem != nil}), served.Types[kind.Name()]
	if definition.Kind == ast.Scalar && kind.Name() != "Int" && kind.Name() != "Boolean" {
		return []place{here}
	}
	for _, field := range definition.Fields {
		places = append(places, textPlaces(here, field.Name, field.Type)...)
	}
	return places
}

func (p place) put(in map[string]any, text string) {
	var value any = text
	if len(p) > 1 {
		value = in[p[0].name]
		if items, isList := value.([]any); isList {
			value = items[0]
		} else if value == nil {
			value = map[string]any{}
		}
		p[1:].put(value.(map[string]any), text)
	}
	if in[p[0].name] = value; p[0].list {
		in[p[0].name] = []any{value}
	}
}

func TestEveryTextArgumentRefusesWhatCannotBeStored(t *testing.T) {
	t.Parallel()
	s, ids := startProbed(t)
	before, restore, tried := s.rows(), s.checkpoint(), map[string]bool{}
	for _, p := range slices.Concat(readProbes, changeProbes) {
		if tried[p.field] {
			continue
		}
		tried[p.field] = true
		caller := s.caller(strings.Index(strings.ReplaceAll(p.row, " ", ""), "Y"))
		for _, argument := range p.definition().Arguments {
			for _, place := range textPlaces(nil, argument.Name, argument.Type) {
				for what, text := range map[string]string{"a NUL byte": "a\x00b", "too much text": strings.Repeat("x", 100_001)} {
					variables := p.variables(t, ids)
					place.put(variables, text)
					answer := caller.firstAnswer(p.operation(variables, map[string]bool{}), variables)
					// A result in bulk repeats the id that it was given.
					brief := len(strings.Replace(answer, `"id":"`+text, "", 1)) < 2000
					if codeIn(answer) != fault.BadInput || !brief || internals.MatchString(answer) {
						t.Errorf("%s with %s in %v: %d bytes: %.300s", p.field, what, place, len(answer), answer)
					}
				}
			}
		}
		if s.rows() != before {
			t.Errorf("%s changed the database", p.field)
			restore()
		}
	}
}
