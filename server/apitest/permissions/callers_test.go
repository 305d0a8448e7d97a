package permissions_test

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/server/servertest"
)

// unprobed lists the fields that no probe with a refusal in its row asks for.
func unprobed(probes []probe) (missing []string) {
	selected := map[string]bool{}
	for _, p := range probes {
		if strings.ContainsAny(p.row, "-UFN") {
			p.operation(nil, selected)
		}
	}
	for name, definition := range served.Types {
		for _, field := range definition.Fields {
			if definition.Kind == ast.Object && !definition.BuiltIn && !strings.HasPrefix(field.Name, "__") && !selected[name+"."+field.Name] {
				missing = append(missing, name+"."+field.Name)
			}
		}
	}
	slices.Sort(missing)
	return missing
}

func TestEveryFieldIsInTheTableOfCallers(t *testing.T) {
	t.Parallel()
	all := slices.Concat(readProbes, changeProbes)
	if missing := unprobed(all); len(missing) > 0 {
		t.Errorf("say in probes_test.go who may not use %s", missing)
	}

	for field, want := range map[string]string{
		"Query.revision":        "Query.revision",
		"Mutation.deleteGroup":  "Mutation.deleteGroup",
		"Subscription.auditLog": "Subscription.auditLog",
		"User.identities":       "Identity.approved Identity.issuer Identity.subject User.identities",
	} {
		without := slices.DeleteFunc(slices.Clone(all), func(p probe) bool { return p.field == field })
		same(t, "missing without "+field, strings.Join(unprobed(without), " "), want)
	}
}

func (s *site) caller(column int) client {
	c := s.as(callers[column].user)
	if target := callers[column].actsAs; target != "" {
		return c.actingAs(target)
	}
	return c
}

// firstAnswer gives the response to a query or mutation, or a subscription's first event.
func (c client) firstAnswer(operation string, variables servertest.Variables) string {
	if !strings.HasPrefix(operation, "subscription") {
		return c.Do(operation, variables).Body
	}
	request, err := json.Marshal(map[string]any{"query": operation, "variables": variables})
	must(c.site.t, err)
	stream := c.With("Accept", "text/event-stream").Open(http.MethodPost, "/graphql", bytes.NewReader(request))
	defer stream.Body.Close()
	defer time.AfterFunc(30*time.Second, func() { stream.Body.Close() }).Stop()
	for lines := bufio.NewScanner(stream.Body); lines.Scan(); {
		if line := strings.TrimPrefix(lines.Text(), "data: "); strings.HasPrefix(line, "{") {
			return line
		}
	}
	return "the stream ended with no event"
}

var (
	errorCode = regexp.MustCompile(`"code":"(\w+)"`)
	// blank is a field that has nothing in it, or one whose holder is null.
	blank = regexp.MustCompile(`^(null|\[\]|\{"nodes":\[\],.*"totalCount":0\b.*|\[\{"allowed":false,.*|\{"results":\[\{"id":"[^"]*","request":null,.*)?$`)
)

// codeIn also finds the error of an item in bulk.
func codeIn(answer string) fault.Code {
	if match := errorCode.FindStringSubmatch(answer); match != nil {
		return fault.Code(match[1])
	}
	return ""
}

// outcome is the cell of the table that an answer amounts to.
func (p probe) outcome(answer string) string {
	var value json.RawMessage
	if _, rest, found := strings.Cut(answer, `"probe":`); found {
		_ = json.NewDecoder(strings.NewReader(rest)).Decode(&value)
	}
	switch code := codeIn(answer); {
	case !json.Valid([]byte(answer)):
		return "no JSON"
	case code != "" && !blank.Match(value):
		return string(code) + " with data"
	case code != "":
		return string(code[:1])
	case p.shows != "" && bytes.Contains(value, []byte(p.shows)), p.shows == "" && !blank.Match(value):
		return "Y"
	}
	return "-"
}

func (p probe) try(s *site, column int, variables servertest.Variables) (allowed bool) {
	s.t.Helper()
	want := strings.ReplaceAll(p.row, " ", "")[column : column+1]
	answer := s.caller(column).firstAnswer(p.operation(variables, map[string]bool{}), variables)
	if got := p.outcome(answer); got != want {
		s.t.Errorf("%s(%v) by %v: got %s, want %s: %.400s", p.field, variables, callers[column], got, want, answer)
	}
	return want == "Y"
}

func TestWhoMayRead(t *testing.T) {
	t.Parallel()
	s, ids := startProbed(t)
	for _, p := range readProbes {
		for column := range callers {
			p.try(s, column, p.variables(t, ids))
		}
	}
}

func TestWhoMayChange(t *testing.T) {
	t.Parallel()
	s, ids := startProbed(t)
	before, restore := s.rows(), s.checkpoint()
	for _, p := range changeProbes {
		for column, caller := range callers {
			if served.Types[p.definition().Arguments[0].Type.Name()].Fields.ForName("dryRun") != nil {
				preview := p.variables(t, ids)
				preview["input"].(map[string]any)["dryRun"] = true
				p.try(s, column, preview)
			}
			allowed, changed := p.try(s, column, p.variables(t, ids)), s.rows() != before
			if changed {
				restore()
			}
			// Content that is published at once is not kept.
			if !allowed || p.field != "Mutation.submitContent" {
				same(t, fmt.Sprintf("whether %s(%s) by %v changed the database", p.field, p.arguments, caller), changed, allowed)
			}
		}
	}
}

func TestWhoMaySendActAs(t *testing.T) {
	t.Parallel()
	s, _ := startProbed(t)
	const who = `{ viewer { username } }`
	s.as("admin").change("updateUser", `user: "spare", disabled: true`)
	s.as("anonymous").actingAs("member").fails(who, fault.Unauthenticated, "Act-As")
	for _, sender := range []string{"member", "owner", "inspector", "directory"} {
		s.as(sender).actingAs("outsider").fails(who, fault.Forbidden, "DELEGATE")
	}
	delegate := s.as("delegate")
	for target, cause := range map[string]string{"admin": "has a role", "inspector": "has a role", "spare": "disabled", "nobody": "no such user"} {
		delegate.actingAs(target).fails(who, fault.Forbidden, cause)
	}
	delegate.actingAs("MEMBER").expect(who, "member")
	delegate.actingAs("anonymous").expect(who, "null")
	s.as("admin").actingAs("inspector").expect(who, "inspector")

	delegate.actingAs("owner").change("updateSpace", `space: "/team", name: "Team"`)
	s.as("admin").expect(`{ auditLog(newestFirst: true, first: 1) { nodes { kind actor { username } delegate { username } } } }`, "SPACE_UPDATED owner delegate")
}
