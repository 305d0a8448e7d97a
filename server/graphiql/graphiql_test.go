package graphiql_test

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/spacekeeper/spacekeeper/server/graphiql"
)

func get(t *testing.T, path string, header http.Header) *httptest.ResponseRecorder {
	t.Helper()
	request := httptest.NewRequestWithContext(t.Context(), http.MethodGet, path, nil)
	request.Header = header
	response := httptest.NewRecorder()
	graphiql.Handler().ServeHTTP(response, request)
	return response
}

func TestEveryFileOfThePageComesFromTheBinary(t *testing.T) {
	links := regexp.MustCompile(`(?:src|href)="([^"]+)"`).FindAllStringSubmatch(get(t, "/", nil).Body.String(), -1)
	if len(links) == 0 {
		t.Fatal("the page links to nothing")
	}
	for _, link := range links {
		if link[1] == "data:," {
			continue
		}
		first := get(t, "/"+link[1], nil)
		if first.Code != http.StatusOK || first.Body.Len() == 0 {
			t.Errorf("%s: status %d with %d bytes", link[1], first.Code, first.Body.Len())
		}
		again := get(t, "/"+link[1], http.Header{"If-None-Match": {first.Header().Get("ETag")}})
		if again.Code != http.StatusNotModified {
			t.Errorf("%s, asked again with its ETag: status %d", link[1], again.Code)
		}
	}
}

func TestOtherPathsAreNotFound(t *testing.T) {
	for _, path := range []string{"/page.html", "/assets/", "/assets/bundled/", "/assets/missing.js", "/examples/02-check.graphql"} {
		if status := get(t, path, nil).Code; status != http.StatusNotFound {
			t.Errorf("%s: status %d", path, status)
		}
	}
}

func TestPolicyAllowsNothingInlineOrForeign(t *testing.T) {
	policy := get(t, "/", nil).Header().Get("Content-Security-Policy")
	if !strings.HasPrefix(policy, "default-src 'none';") || regexp.MustCompile(`unsafe|\*|https?:|wss?:`).MatchString(policy) {
		t.Errorf("policy: %s", policy)
	}
	if policy == get(t, "/", nil).Header().Get("Content-Security-Policy") {
		t.Error("two pages have the same nonce")
	}
}

func TestPageCarriesTheExamples(t *testing.T) {
	_, data, _ := strings.Cut(get(t, "/", nil).Body.String(), `type="application/json">`)
	var onPage []graphiql.Example
	if err := json.NewDecoder(strings.NewReader(data)).Decode(&onPage); err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(onPage, graphiql.Examples()) {
		t.Errorf("the page has %v", onPage)
	}
	if !slices.ContainsFunc(onPage, func(e graphiql.Example) bool { return e.Name == "submit" && e.ActAs == "customer" }) {
		t.Error("no tab named submit acts as the customer")
	}
}

func TestEachExampleIsOneValidNamedOperation(t *testing.T) {
	source, err := os.ReadFile("../../schema.graphqls")
	if err != nil {
		t.Fatal(err)
	}
	schema := gqlparser.MustLoadSchema(&ast.Source{Input: string(source)})
	for _, example := range graphiql.Examples() {
		document, problems := gqlparser.LoadQueryWithRules(schema, example.Text, nil)
		if problems != nil {
			t.Errorf("%s: %v", example.Name, problems)
		} else if len(document.Operations) != 1 || document.Operations[0].Name == "" {
			t.Errorf("%s needs exactly one operation, whose name is the tab's title", example.Name)
		}
	}
}
