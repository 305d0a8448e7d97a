package permissions_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/parser"

	"github.com/spacekeeper/spacekeeper/resolvers"
	"github.com/spacekeeper/spacekeeper/server/servertest"
)

// served is the schema that the server runs.
var served = resolvers.NewSchema().Schema()

// startProbed gives the site that the probes are written for, and what puts its ids into their arguments.
func startProbed(t *testing.T) (*site, *strings.Replacer) {
	s := start(t, probed)
	admin := s.as("admin")
	submit := func(author, space, contentID string) string {
		return s.as(author).change("submitContent", fmt.Sprintf(`space: %q, contentType: DOCUMENT, contentId: %q`, space, contentID), "request { id }")
	}
	request := submit("member", "/team", "team-post")
	submit("member", "/team/desk", "orphan")
	for _, caller := range callers[1:] {
		submit(caller.user, "/lobby", caller.user)
	}
	admin.change("deleteUser", `user: "leaver"`)
	admin.change("linkIdentity", `user: "member", issuer: "https://id.example.com", subject: "1"`)

	words := []string{"@request", request}
	for word, query := range map[string]string{
		"@user":        `user(id: "member") { id }`,
		"@group":       `group(id: "staff") { id }`,
		"@level":       `permissionLevel(id: "Editor") { id }`,
		"@space":       `space(id: "/team") { id }`,
		"@grant":       `space(id: "/team") { grants(first: 1) { nodes { id } } }`,
		"@override":    `space(id: "/team") { overrides { nodes { id } } }`,
		"@token":       `user(id: "member") { tokens { nodes { id } } }`,
		"@teamEntry":   `auditLog(first: 1, filter: {space: "/team"}) { nodes { id } }`,
		"@memberEntry": `auditLog(first: 1, filter: {user: "member"}) { nodes { id } }`,
		"@firstEntry":  `auditLog(first: 0) { resumeCursor }`,
		"@firstEvent":  `moderationEvents(first: 0) { resumeCursor }`,
	} {
		words = append(words, word, admin.ask("{"+query+"}"))
	}
	return s, strings.NewReplacer(words...)
}

func (p probe) owner() string {
	owner, _, _ := strings.Cut(p.field, ".")
	return owner
}

func (p probe) definition() *ast.FieldDefinition {
	return served.Types[p.owner()].Fields.ForName(p.field[len(p.owner())+1:])
}

// variables gives the probe's arguments, as a new copy each time.
func (p probe) variables(t *testing.T, ids *strings.Replacer) servertest.Variables {
	t.Helper()
	document, err := parser.ParseQuery(&ast.Source{Input: "{ f(all: {" + ids.Replace(p.arguments) + "}) }"})
	must(t, err)
	value, err := document.Operations[0].SelectionSet[0].(*ast.Field).Arguments[0].Value.Value(nil)
	must(t, err)
	if p.owner() == "Mutation" {
		return servertest.Variables{"input": value}
	}
	return value.(map[string]any)
}

// operation asks for the field under the name probe, with all that it leads to.
func (p probe) operation(variables servertest.Variables, selected map[string]bool) string {
	field := p.definition()
	selected[p.field] = true
	var declared, passed []string
	for _, argument := range field.Arguments {
		if _, given := variables[argument.Name]; given {
			declared, passed = append(declared, "$"+argument.Name+": "+argument.Type.String()), append(passed, argument.Name+": $"+argument.Name)
		}
	}
	body := "probe: " + field.Name + inBrackets(passed) + selectAll(field.Type.Name(), "", selected)
	if holder, nested := holders[p.owner()]; nested {
		return "query" + inBrackets(declared) + "{" + holder + "{" + body + "}}"
	}
	return strings.ToLower(p.owner()) + inBrackets(declared) + "{" + body + "}"
}

func inBrackets(items []string) string {
	if len(items) == 0 {
		return ""
	}
	return "(" + strings.Join(items, ", ") + ")"
}

// selectAll stops at the holders, whose fields have probes of their own, and at a type that it is already inside.
func selectAll(name, inside string, selected map[string]bool) string {
	definition := served.Types[name]
	switch {
	case definition.IsLeafType():
		return ""
	case name == "User":
		return "{ username }"
	case name == "Space":
		return "{ path }"
	case holders[name] != "":
		return "{ name }"
	case definition.IsAbstractType() || strings.Contains(inside, " "+name+" "):
		return "{ __typename }"
	}
	var fields []string
	for _, field := range definition.Fields {
		selected[name+"."+field.Name] = true
		var arguments []string
		switch {
		case field.Arguments.ForName("permission") != nil:
			arguments = []string{viewPoll}
		case field.Arguments.ForName("first") != nil:
			arguments = []string{"first: 2"}
		}
		fields = append(fields, field.Name+inBrackets(arguments)+selectAll(field.Type.Name(), inside+" "+name+" ", selected))
	}
	return "{" + strings.Join(fields, " ") + "}"
}
