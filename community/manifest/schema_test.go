package manifest

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/fault"
)

func compileSchema(t *testing.T, pointer string) *jsonschema.Schema {
	t.Helper()
	schema, err := jsonschema.NewCompiler().Compile("../../docs/community.schema.json#" + pointer)
	if err != nil {
		t.Fatal(err)
	}
	return schema
}

// verdicts gives what the schema and the reader have against a file.
func verdicts(t *testing.T, schema *jsonschema.Schema, text string) (bySchema, byReader error) {
	t.Helper()
	tree, err := jsonschema.UnmarshalJSON(strings.NewReader(asJSON(t, text)))
	if err != nil {
		t.Fatal(err)
	}
	var problems fault.Problems
	Read(text, &problems)
	return schema.Validate(tree), problems.Err()
}

var exampleInDocs = regexp.MustCompile("(?s)```yaml\n((?:#[^\n]*\n)*version: .*?)```")

func TestSchemaAcceptsEveryExample(t *testing.T) {
	schema, inDocs := compileSchema(t, ""), 0
	for _, pattern := range []string{"testdata/*.yaml", "../demo/*.yaml", "../../docs/*.md", "../../*.md"} {
		paths, _ := filepath.Glob(pattern)
		for _, path := range paths {
			data, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			examples := [][]string{{"", string(data)}}
			if filepath.Ext(path) == ".md" {
				examples = exampleInDocs.FindAllStringSubmatch(string(data), -1)
				inDocs += len(examples)
			}
			for _, example := range examples {
				if bySchema, byReader := verdicts(t, schema, example[1]); bySchema != nil || byReader != nil {
					t.Errorf("%s: the schema says %v, and the reader %v", path, bySchema, byReader)
				}
			}
		}
	}
	if inDocs == 0 {
		t.Error("no example was found in the docs")
	}
}

func TestSchemaHasTheReadersKeysAndValues(t *testing.T) {
	for pointer, want := range map[string][]string{
		"": fileKeys, "/$defs/user": userKeys, "/$defs/group": groupKeys, "/$defs/level": levelKeys, "/$defs/space": spaceKeys,
		"/$defs/grant": grantKeys, "/$defs/override": overrideKeys, "/$defs/assertion": assertionKeys,
	} {
		if got := slices.Sorted(maps.Keys(compileSchema(t, pointer).Properties)); !slices.Equal(got, slices.Sorted(slices.Values(want))) {
			t.Errorf("%s has the keys %v, but the reader has %v", pointer, got, want)
		}
	}
	for name, want := range map[string]string{
		"role": fmt.Sprint(access.Roles), "contentType": fmt.Sprint(access.ContentTypes), "action": fmt.Sprint(access.Actions), "option": fmt.Sprint(access.Options),
	} {
		if got := fmt.Sprint(compileSchema(t, "/$defs/"+name).Enum.Values); got != want {
			t.Errorf("%s is one of %s, but for the reader one of %s", name, got, want)
		}
	}
}

func TestSchemaAndReaderAgreeOnContent(t *testing.T) {
	schema := compileSchema(t, "")
	values := strings.Split(access.Join(access.ContentLevels), ", ")
	for _, permission := range access.Permissions {
		values = append(values, "["+string(permission)+"]")
	}
	for _, contentType := range access.ContentTypes {
		for _, value := range values {
			text := fmt.Sprintf("version: 1\nlevels: [{name: L, content: {%s: %s}}]", contentType, value)
			if bySchema, byReader := verdicts(t, schema, text); (bySchema == nil) != (byReader == nil) {
				t.Errorf("%s: %s: the schema says %v, and the reader %v", contentType, value, bySchema, byReader)
			}
		}
	}
}

func TestSchemaAndReaderRefuseMistakes(t *testing.T) {
	schema := compileSchema(t, "")
	for _, text := range []string{
		"user: []",
		"users: [{name: Ada}]",
		"users: [{username: a, roles: [OWNER]}]",
		"spaces: [{path: news}]",
		"spaces: [{path: /a, grants: [{group: g}]}]",
		"spaces: [{path: /a, grants: [{group: g, level: View, expiresAt: 03/04/2027}]}]",
		"spaces: [{path: /a, overrides: [{user: a}]}]",
		"spaces: [{path: /a, overrides: [{user: a, level: View, options: [MODERATE]}]}]",
		"assertions: [{user: a, space: /, permission: VIEW, allowed: true}]",
	} {
		if bySchema, byReader := verdicts(t, schema, "version: 1\n"+text); bySchema == nil || byReader == nil {
			t.Errorf("%s: the schema says %v, and the reader %v", text, bySchema, byReader)
		}
	}
}
