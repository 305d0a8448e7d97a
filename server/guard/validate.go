package guard

import (
	"maps"
	"slices"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
	"github.com/vektah/gqlparser/v2/validator"
	"github.com/vektah/gqlparser/v2/validator/rules"

	"github.com/spacekeeper/spacekeeper/access/fault"
)

// suggestionBytes is the longest query whose errors say "Did you mean", which costs an edit distance to every name.
const suggestionBytes = 8 << 10

var (
	helpfulRules = ruleSet()
	quickRules   = ruleSet(
		replacement{rules.FieldsOnCorrectTypeRule, rules.FieldsOnCorrectTypeRuleWithoutSuggestions},
		replacement{rules.KnownArgumentNamesRule, rules.KnownArgumentNamesRuleWithoutSuggestions},
		replacement{rules.KnownTypeNamesRule, rules.KnownTypeNamesRuleWithoutSuggestions},
		replacement{rules.ValuesOfCorrectTypeRule, rules.ValuesOfCorrectTypeRuleWithoutSuggestions},
	)
)

type replacement struct{ old, new validator.Rule }

func ruleSet(replacements ...replacement) []validator.Rule {
	byName := maps.Clone(rules.NewDefaultRules().GetInner())
	for _, r := range replacements {
		byName[r.old.Name] = r.new.RuleFunc
	}
	var set []validator.Rule
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		set = append(set, validator.Rule{Name: name, RuleFunc: byName[name]})
	}
	return set
}

// enough unwinds the validator, which has no other way to stop early.
type enough struct{}

// validate applies the rules of the GraphQL specification until there are too many errors.
func (g *Guard) validate(tree *ast.QueryDocument, queryBytes int) (err error) {
	set := helpfulRules
	if queryBytes > suggestionBytes {
		set = quickRules
	}
	var found gqlerror.List
	events := &validator.Events{}
	for _, rule := range set {
		code := fault.BadInput
		if rule.Name == rules.MaxIntrospectionDepth.Name {
			code = fault.LimitExceeded
		}
		rule.RuleFunc(events, func(options ...validator.ErrorOption) {
			if len(found) == g.limits.Errors {
				panic(enough{})
			}
			mistake := &gqlerror.Error{}
			for _, option := range options {
				option(mistake)
			}
			found = append(found, coded(code, mistake)...)
		})
	}

	defer func() {
		switch cause := recover(); cause {
		case nil:
		case enough{}:
			err = append(coded(fault.LimitExceeded, gqlerror.Errorf("the query has more than %d errors; these are the first", len(found))), found...)
		default:
			panic(cause)
		}
	}()
	validator.Walk(g.schema, tree, events)
	if len(found) > 0 {
		return found
	}
	return nil
}
