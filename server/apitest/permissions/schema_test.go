package permissions_test

import (
	"bytes"
	"flag"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/formatter"
)

const baselineFile = "testdata/baseline.graphqls"

var updateBaseline = flag.Bool("update-baseline", false, "add what is new in the schema to "+baselineFile)

func parseSchema(t *testing.T, text string) *ast.Schema {
	t.Helper()
	schema, err := gqlparser.LoadSchema(&ast.Source{Input: text})
	must(t, err)
	return schema
}

func readSchema(t *testing.T, file string) *ast.Schema {
	t.Helper()
	text, err := os.ReadFile(file)
	must(t, err)
	return parseSchema(t, string(text))
}

// element is a type, field, argument or enum value.
type element struct {
	// shape is all that a client can depend on, and parent is the element that it is a part of.
	shape, parent, description string
	// demanded is set for an input that a client must give.
	demanded bool
}

func elementsOf(schema *ast.Schema) map[string]element {
	all := map[string]element{}
	typed := func(parent, description string, kind *ast.Type, fallback *ast.Value, isInput bool) element {
		return element{fmt.Sprint(kind, " = ", fallback), parent, description, isInput && kind.NonNull && fallback == nil}
	}
	for name, definition := range schema.Types {
		if definition.BuiltIn {
			continue
		}
		all[name] = element{shape: string(definition.Kind), description: definition.Description}
		for _, other := range slices.Concat(definition.Interfaces, definition.Types) {
			all[name+" with "+other] = element{description: "none is possible"}
		}
		for _, value := range definition.EnumValues {
			all[name+"."+value.Name] = element{description: value.Description}
		}
		for _, field := range definition.Fields {
			if strings.HasPrefix(field.Name, "__") {
				continue
			}
			path := name + "." + field.Name
			all[path] = typed(name, field.Description, field.Type, field.DefaultValue, definition.Kind == ast.InputObject)
			for _, argument := range field.Arguments {
				all[path+"("+argument.Name+")"] = typed(path, argument.Description, argument.Type, argument.DefaultValue, true)
			}
		}
	}
	return all
}

// breaks lists what could make an operation that is valid against old fail, or mean something else, against current.
func breaks(old, current *ast.Schema) (found []string) {
	before, after := elementsOf(old), elementsOf(current)
	for name, was := range before {
		if is, kept := after[name]; !kept {
			found = append(found, name+" is gone")
		} else if is.shape != was.shape {
			found = append(found, name+" has changed")
		}
	}
	for name, is := range after {
		_, known := before[name]
		if _, inUse := before[is.parent]; !known && inUse && is.demanded {
			found = append(found, name+" is newly required")
		}
	}
	slices.Sort(found)
	return found
}

func undescribed(schema *ast.Schema) []string {
	elements := elementsOf(schema)
	maps.DeleteFunc(elements, func(_ string, e element) bool { return strings.TrimSpace(e.description) != "" })
	return slices.Sorted(maps.Keys(elements))
}

func TestTheSchemaKeepsTheBaseline(t *testing.T) {
	if found := breaks(readSchema(t, baselineFile), served); len(found) > 0 {
		t.Fatalf("clients depend on these:\n%s", strings.Join(found, "\n"))
	}
	if *updateBaseline {
		text := bytes.NewBufferString("# What clients may depend on. It only grows: go test ./server/apitest/permissions -run Baseline -update-baseline\n")
		formatter.NewFormatter(text, formatter.WithoutDescription()).FormatSchema(served)
		must(t, os.WriteFile(baselineFile, text.Bytes(), 0o644))
	}
}

func TestTheBaselineKeepsTheContract(t *testing.T) {
	if found := breaks(readSchema(t, "testdata/contract.graphqls"), readSchema(t, baselineFile)); len(found) > 0 {
		t.Errorf("the contract fixes these:\n%s", strings.Join(found, "\n"))
	}
}

func TestEveryElementHasADescription(t *testing.T) {
	t.Parallel()
	if bare := undescribed(served); len(bare) > 0 {
		t.Errorf("describe these in schema.graphqls: %s", bare)
	}
	bare := undescribed(parseSchema(t, `type Query { f(a: E, "b" b: I): Int "g" g: Int } "e" enum E { V "w" W } "i" input I { " " x: Int }`))
	same(t, "what is found in a schema with gaps", strings.Join(bare, " "), "E.V I.x Query Query.f Query.f(a)")
}

func TestBreaksAreToldFromAdditions(t *testing.T) {
	t.Parallel()
	const old = `type Query { f(a: Int = 1, in: I): T! } interface N { id: ID } type T implements N { id: ID, e: [E] } enum E { V W } input I { x: Int } scalar S`
	for _, edit := range []struct{ from, to, want string }{
		{", e: [E]", "", "T.e is gone"},
		{"a: Int = 1, ", "", "Query.f(a) is gone"},
		{"V W", "V", "E.W is gone"},
		{" implements N", "", "T with N is gone"},
		{"scalar S", "", "S is gone"},
		{"scalar S", "enum S { V }", "S has changed"},
		{"T!", "T", "Query.f has changed"},
		{"[E]", "E", "T.e has changed"},
		{"= 1", "= 2", "Query.f(a) has changed"},
		{"x: Int", "x: Int!", "I.x has changed"},
		{"x: Int", "x: Int, y: Int!", "I.y is newly required"},
		{"in: I", "in: I, b: Int!", "Query.f(b) is newly required"},

		{"x: Int", "x: Int, y: Int, z: Int! = 0", ""},
		{"in: I", "in: I, b: Int", ""},
		{"V W", "V W X", ""},
		{"T! }", "T!, g(j: J!): Int! } input J { x: Int! }", ""},
	} {
		found := breaks(parseSchema(t, old), parseSchema(t, strings.Replace(old, edit.from, edit.to, 1)))
		same(t, edit.from+" to "+edit.to, strings.Join(found, "; "), edit.want)
	}
}
