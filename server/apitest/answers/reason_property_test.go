package answers_test

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/community/communitytest"
	"github.com/spacekeeper/spacekeeper/community/manifest"
	"github.com/spacekeeper/spacekeeper/server/servertest"
)

type explanation struct {
	access.Right
	Allowed bool
	Summary string
	Reasons []reason
}

type reason struct {
	Kind, Sentence                string
	Allows                        bool
	Space, BrokenAt, Group, Level object
	Via                           []object
	RuleID, StartsAt, ExpiresAt   string
}

const explanationFields = ` permission contentType allowed summary reasons { kind sentence allows ruleId startsAt expiresAt
	space { name: path } brokenAt { name: path } group { name } level { name } via { name } } `

// answers checks that the reasons give the answer, with the deciding one first.
func (e explanation) answers(t *testing.T, what string, want bool) {
	t.Helper()
	some := slices.ContainsFunc(e.Reasons, func(r reason) bool { return r.Allows })
	if len(e.Reasons) == 0 || e.Allowed != want || e.Reasons[0].Allows != want || some != want {
		t.Fatalf("%s: want %v, got %+v", what, want, e)
	}
}

func TestExplanationsCoverEveryRight(t *testing.T) {
	eachSeed(t, 1, func(t *testing.T, seed uint64) {
		s := servertest.Start(t, servertest.Options{})
		now := load(t, s, seed+400)
		for _, user := range now.everybody() {
			for _, space := range now.spaces {
				all := ask[[]explanation](t, s.Admin(), `query($user: ID!, $space: ID!) { it: space(id: $space) { it: effectivePermissions(user: $user) {
					it: explanations { permission contentType allowed reasons { allows } } } } }`, vars{"user": user.ID, "space": space.ID})
				same(t, "the rights", each(all, func(e explanation) access.Right { return e.Right }), access.Rights)
				for _, e := range all {
					e.answers(t, fmt.Sprint(user.Name, " in ", space.Name, ", ", e.Right), now.held(user.Name, space.Name).Has(e.Right))
				}
			}
		}
	})
}

// Each caller asks about themselves wherever they can, and about somebody else wherever they may.
func TestReasonsAreTrueAndShowNothingHidden(t *testing.T) {
	eachSeed(t, 2, func(t *testing.T, seed uint64) {
		s := servertest.Start(t, servertest.Options{})
		for round := range uint64(6) {
			p := picker{communitytest.NewDice(round), load(t, s, 500+seed*10+round)}
			for _, user := range p.everybody() {
				h := hearing{t, p, "admin", user.Name}
				h.all(s)
				if h.caller = user.Name; user == visitor || slices.Contains(p.callers(), user.Name) {
					h.all(s)
					h.user = p.user()
					h.all(s)
				}
			}
		}
	})
}

// hearing is one caller asking why one user holds a right, in each space.
type hearing struct {
	t *testing.T
	picker
	caller, user string
}

func (h hearing) all(s *servertest.Server) {
	type answer struct {
		Path string
		Held *struct{ Explain explanation }
	}
	right := pick(h.picker, append([]access.Right{{Permission: access.Moderate}, {Permission: access.FullControl}}, access.Rights[:8]...))
	response := as(s, h.caller).Do(`query($user: ID!, $permission: Permission!, $contentType: ContentType) { it: spaces { it: nodes { path
		held: effectivePermissions(user: $user) { explain(permission: $permission, contentType: $contentType) {`+explanationFields+`} } } } }`,
		with(rightVars(right), vars{"user": h.user}))
	answers := it[[]answer](h.t, response.Data)
	same(h.t, "the spaces that "+h.caller+" sees", each(answers, func(a answer) string { return a.Path }),
		only(each(h.spaces, nameOf), func(path string) bool { return h.sees(h.caller, path) }))
	for _, a := range answers {
		what := fmt.Sprintf("%s asks about %s, %s, %s", h.caller, h.user, a.Path, right)
		equal(h.t, "an answer when "+what, a.Held != nil, h.caller == h.user || h.readsRules(h.caller, a.Path))
		if a.Held == nil {
			continue
		}
		a.Held.Explain.answers(h.t, what, h.held(h.user, a.Path).Has(right))
		for _, r := range a.Held.Explain.Reasons {
			if !h.discreet(r, a.Held.Explain.Summary) || r.Space.Name != "" && !h.truthful(r, a.Path, right) {
				h.t.Fatalf("%s, and is told %+v, in\n%s", what, r, h.Export)
			}
		}
	}
}

var (
	pathsInWords  = regexp.MustCompile(`/[\w/-]*`)
	groupsInWords = regexp.MustCompile(`group-\d`)
)

// discreet reports whether the reason names only visible spaces, and in words only the groups that it has as data.
func (h hearing) discreet(r reason, summary string) bool {
	paths := append(pathsInWords.FindAllString(r.Sentence+" "+summary, -1), r.Space.Name, r.BrokenAt.Name)
	groups := append(each(r.Via, nameOf), r.Group.Name)
	hasRole := slices.ContainsFunc(h.Users, func(u manifest.User) bool { return u.Username == h.caller && len(u.Roles) > 0 })
	switch {
	case slices.ContainsFunc(paths, func(path string) bool { return path != "" && !h.sees(h.caller, path) }),
		slices.ContainsFunc(groupsInWords.FindAllString(r.Sentence, -1), func(group string) bool { return !slices.Contains(groups, group) }),
		r.Via != nil && h.caller != h.user && !hasRole:
		return false
	case r.Space.Name == "":
		return r.Group.Name+r.Level.Name+r.RuleID+r.StartsAt+r.ExpiresAt == ""
	}
	return h.caller != visitor.Name || r.Group.Name+r.Level.Name == ""
}

// truthful holds a reason to what it claims, by asking the naive evaluator what would be if things were otherwise.
func (h hearing) truthful(r reason, space string, right access.Right) bool {
	if r.Group.Name != "" && !h.naive.In(h.user, r.Group.Name) || !h.leadsUp(r) || !names.Key(space).Within(names.Key(r.Space.Name)) {
		return false
	}
	holdsIf := func(edit func(*manifest.Space)) bool {
		return h.byRulesAlone(func(document *manifest.Document) {
			for i := range document.Spaces {
				edit(&document.Spaces[i])
			}
		}).Held(h.user, names.Path(space)).Has(right)
	}
	switch r.Kind {
	case "GRANT", "OVERRIDE", "FULL_CONTROL_ABOVE":
		// The rule is enough by itself, unless it is an override that denies, which nothing in the chain can help.
		return r.Allows == holdsIf(func(s *manifest.Space) {
			here := string(s.Path) == r.Space.Name
			s.Grants = only(s.Grants, func(g manifest.Grant) bool {
				return here && (r.Group.Name == "" || g.Group.Name == r.Group.Name && g.Level.Name == r.Level.Name)
			})
			s.Overrides = only(s.Overrides, func(manifest.Override) bool { return here })
		})
	case "INHERITANCE_BREAK":
		return (r.BrokenAt.Name == "" || !h.spaceAt(r.BrokenAt.Name).Inherits) && holdsIf(func(s *manifest.Space) { s.Inherits = true })
	case "SILENCED":
		return holdsIf(func(s *manifest.Space) {
			s.Overrides = only(s.Overrides, func(manifest.Override) bool { return string(s.Path) == r.Space.Name && r.Group.Name == "" })
		})
	case "EXPIRED":
		return strings.HasPrefix(r.ExpiresAt, "200")
	case "NOT_STARTED":
		return strings.HasPrefix(r.StartsAt, "209")
	}
	return r.Kind == "ANONYMOUS_VIEWS_ONLY" && h.user == visitor.Name && right.Permission != access.View
}

// leadsUp reports whether each step of via is a direct membership, from the user to the group of the grant.
func (h hearing) leadsUp(r reason) bool {
	member := h.user
	for _, step := range r.Via {
		listed := slices.ContainsFunc(h.Groups, func(g manifest.Group) bool {
			return g.Name == step.Name && slices.Contains(mentioned(slices.Concat(g.Users, g.Groups)), member)
		})
		if member = step.Name; !listed && member != "everyone" && member != "registered" {
			return false
		}
	}
	return r.Via == nil || member == r.Group.Name
}
