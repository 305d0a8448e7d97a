package community

import (
	"context"
	"slices"
	"time"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/names"
)

// Right is access.Right as clients see it, with no content type for a space-wide permission.
type Right struct {
	Permission  access.Permission
	ContentType *access.ContentType
}

func rightFor(right access.Right) Right { return Right{right.Permission, orNil(right.ContentType)} }

// RightsFor converts a list.
func RightsFor(rights []access.Right) []*Right {
	return mapped(rights, func(right access.Right) *Right { return new(rightFor(right)) })
}

// Explanation says why a right is held, or not.
type Explanation struct {
	Right
	Allowed bool
	Summary string
	Reasons []*Reason
}

// Reason is an access.Reason with only what the caller may know.
type Reason struct {
	Kind                access.ReasonKind
	Allows              bool
	Sentence            string
	Space, BrokenAt     *Space
	Group               *access.Group
	Via                 []*access.Group
	Level               *access.Level
	RuleID              *names.Ref
	StartsAt, ExpiresAt *time.Time

	isOverride bool
}

// Explain says why one permission is held, or not.
func (e *EffectivePermissions) Explain(ctx context.Context, permission access.Permission, contentType *access.ContentType) (*Explanation, error) {
	right, err := rightOf(permission, contentType)
	if err != nil {
		return nil, err
	}
	return e.session.narrator().explain(ctx, e.subject, e.lineage, right)
}

// Explanations is Explain for every right.
func (e *EffectivePermissions) Explanations(ctx context.Context) ([]*Explanation, error) {
	narrator, all := e.session.narrator(), make([]*Explanation, len(access.Rights))
	for i, right := range access.Rights {
		var err error
		if all[i], err = narrator.explain(ctx, e.subject, e.lineage, right); err != nil {
			return nil, err
		}
	}
	return all, nil
}

// narrator explains one state, which may be a drafted one, to one caller.
type narrator struct {
	Caller
	rules            *access.Rules
	sees, readsRules func(access.Lineage) bool
	groups           func(context.Context, []access.GroupID) ([]*access.Group, error)
}

func (s *Session) narrator() narrator {
	return narrator{s.Caller, s.rules, s.sees, s.readsRules, s.view.Groups}
}

func (n narrator) explain(ctx context.Context, subject access.Subject, lineage access.Lineage, right access.Right) (*Explanation, error) {
	all := n.rules.Explain(subject, lineage, right)
	explanation := &Explanation{Right: rightFor(right), Allowed: all[0].Allows}
	for _, fact := range all {
		if n.mayTell(subject, lineage, fact) {
			reason, err := n.detail(ctx, subject, lineage, fact)
			if err != nil {
				return nil, err
			}
			explanation.Reasons = append(explanation.Reasons, reason)
		}
	}
	// A rule that decides must be owned up to, if only as "a rule above".
	if decider := all[0]; !n.mayTell(subject, lineage, decider) &&
		(decider.Kind == access.ReasonOverride || decider.Allows) &&
		!slices.ContainsFunc(explanation.Reasons, func(r *Reason) bool { return r.Allows }) {
		veiled := &Reason{Kind: decider.Kind, Allows: decider.Allows, isOverride: decider.Override != nil}
		explanation.Reasons = slices.Insert(explanation.Reasons, 0, veiled)
	}
	explanation.putInWords(subject.User, lineage.Space(), right)
	return explanation, nil
}

// mayTell allows the rules of visible spaces. Of somebody else's rules that have no effect here, it allows only those
// that the caller could read anyway.
func (n narrator) mayTell(subject access.Subject, lineage access.Lineage, fact access.Reason) bool {
	if fact.Source == nil {
		return true
	}
	inChain := len(lineage)-len(fact.Source) < len(lineage.Chain())
	return n.sees(fact.Source) && (subject.ID == n.User.ID || fact.Allows || inChain || n.readsRules(fact.Source))
}

func (n narrator) detail(ctx context.Context, subject access.Subject, lineage access.Lineage, fact access.Reason) (*Reason, error) {
	reason := &Reason{Kind: fact.Kind, Allows: fact.Allows, isOverride: fact.Override != nil}
	if fact.Source == nil {
		return reason, nil
	}
	reason.Space = spaceAt(fact.Source)
	if fact.Kind == access.ReasonInheritanceBreak {
		depth := len(fact.Source) + slices.IndexFunc(lineage[len(fact.Source):], func(space *access.Space) bool { return !space.Inherits })
		if broken := lineage[: depth+1 : depth+1]; n.sees(broken) {
			reason.BrokenAt = spaceAt(broken)
		}
	}
	if override := fact.Override; override != nil {
		reason.RuleID, reason.Level = new(names.ID(names.Override, override.ID)), n.rules.Levels[override.LevelID]
		reason.StartsAt, reason.ExpiresAt = override.StartsAt, override.ExpiresAt
		return reason, nil
	}
	grant := fact.Grant
	reason.RuleID, reason.StartsAt, reason.ExpiresAt = new(names.ID(names.Grant, grant.ID)), grant.StartsAt, grant.ExpiresAt
	if !n.SignedIn() {
		return reason, nil
	}
	route := []access.GroupID{grant.GroupID}
	if !grant.GroupID.BuiltIn() {
		route = n.rules.Nesting.Route(subject.Groups, grant.GroupID)
	}
	groups, err := n.groups(ctx, route)
	if err != nil {
		return nil, err
	}
	reason.Level, reason.Group = n.rules.Levels[grant.LevelID], groups[len(groups)-1]
	if n.readsPrivate(subject.User) {
		reason.Via = groups
	}
	return reason, nil
}
