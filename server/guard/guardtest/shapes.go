// Package guardtest has queries that are cheap to write and dear to answer, for the tests of each transport.
package guardtest

import (
	"fmt"
	"strings"
)

// Repeat joins n copies of a pattern, in which %[1]d is the copy's number and %[2]d the next.
func Repeat(n int, pattern string) string {
	var text strings.Builder
	for i := range n {
		text.WriteString(strings.NewReplacer("%[1]d", fmt.Sprint(i), "%[2]d", fmt.Sprint(i+1)).Replace(pattern))
	}
	return text.String()
}

// Shape is a query that the default limits refuse, with words of the message that says why.
type Shape struct{ Name, Query, Words string }

// Shapes gives at least one for each limit on a query.
func Shapes() []Shape {
	return []Shape{
		{
			"fragments that each spread the next twice",
			"{...F0}" + Repeat(24, "fragment F%[1]d on Query{...F%[2]d ...F%[2]d}") + "fragment F24 on Query{revision}", "written out",
		},
		{"one field 5,000 times", "{" + Repeat(5000, "revision ") + "}", "more than 100 times"},
		{"800 conflicting aliases", "{" + Repeat(800, `a: space(id: "/%[1]d") {id} `) + "}", "more than 100 times"},
		{"many fields, each often", "{" + Repeat(90, Repeat(50, "a%[1]d: revision ")) + "}", "repeats too many"},
		{"5,000 aliases", "{" + Repeat(5000, "a%[1]d: revision ") + "}", "different fields"},
		{"many fragments side by side", "{" + Repeat(1000, "...F%[1]d ") + "}" + Repeat(1000, "fragment F%[1]d on Query{a%[1]d: revision}"), "repeats too many"},
		{"a long chain of fragments", "{...F0}" + Repeat(500, "fragment F%[1]d on Query{...F%[2]d}") + "fragment F500 on Query{revision}", "nests fragments"},
		{"deep fields", `{space(id: "/")` + Repeat(30, "{parent") + "{id}" + Repeat(31, "}"), "nests fields"},
		{"very deep fields", "{" + Repeat(10_000, "a{") + "a" + Repeat(10_001, "}"), "nests fields"},
		{"deep values", "{space(id: " + Repeat(40, "[") + Repeat(40, "]") + "){id}}", "nests values"},
		{"a flood of tokens", "{revision" + Repeat(60_000, " @a") + "}", "tokens"},
		{"a flood of directives", "{revision" + Repeat(10_000, " @a") + "}", "errors"},
		{"a flood of arguments", "{revision(" + Repeat(5000, "a%[1]d: 1 ") + ")}", "arguments"},
		{"1,000 unknown fields", "{" + Repeat(1000, "nothing%[1]d ") + "}", "errors"},
		{"a long alias", "{" + strings.Repeat("a", 10_000) + ": revision}", "longer than"},
		{"pages within pages", "{spaces(first: 1000){nodes{children(first: 1000){nodes{children(first: 1000){nodes{id}}}}}}}", "could have"},
		{"default pages within pages", "{spaces{nodes" + Repeat(3, "{children{nodes") + "{id}" + Repeat(4, "}}"), "could have"},
		{"introspection in circles", "{__schema{types" + Repeat(4, "{fields{type") + "{name}" + Repeat(5, "}}"), "introspection"},
	}
}
