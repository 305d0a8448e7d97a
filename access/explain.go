package access

import (
	"cmp"
	"slices"
)

// ReasonKind says what kind of fact a Reason is.
type ReasonKind string

// The kinds of reason.
const (
	ReasonNoSuchPair       ReasonKind = "NO_SUCH_PAIR"
	ReasonDisabled         ReasonKind = "DISABLED"
	ReasonAdminRole        ReasonKind = "ADMIN_ROLE"
	ReasonOverride         ReasonKind = "OVERRIDE"
	ReasonGrant            ReasonKind = "GRANT"
	ReasonFullControlAbove ReasonKind = "FULL_CONTROL_ABOVE"
	ReasonAnonymous        ReasonKind = "ANONYMOUS_VIEWS_ONLY"
	ReasonSilenced         ReasonKind = "SILENCED"
	ReasonExpired          ReasonKind = "EXPIRED"
	ReasonNotStarted       ReasonKind = "NOT_STARTED"
	ReasonInheritanceBreak ReasonKind = "INHERITANCE_BREAK"
	ReasonNoRule           ReasonKind = "NO_RULE"
)

// mostTellingFirst orders reasons that agree on the answer.
var mostTellingFirst = []ReasonKind{
	ReasonAdminRole, ReasonOverride, ReasonGrant, ReasonFullControlAbove, ReasonAnonymous,
	ReasonSilenced, ReasonExpired, ReasonNotStarted, ReasonInheritanceBreak, ReasonNoRule,
}

// Reason is one fact that bears on whether a right is held.
type Reason struct {
	Kind   ReasonKind
	Allows bool
	// Source leads to the space that has the grant or the override. All three are nil if the reason is no rule.
	Source   Lineage
	Grant    *Grant
	Override *Override
}

// Explain lists what bears on one right, the deciding reason first. The right is held exactly when a reason allows it.
func (r *Rules) Explain(subject Subject, lineage Lineage, right Right) []Reason {
	switch {
	case right.Bit() == 0:
		return []Reason{{Kind: ReasonNoSuchPair}}
	case subject.Disabled:
		return []Reason{{Kind: ReasonDisabled}}
	}
	reasons := r.ruleReasons(subject, lineage, right.Bit())
	if subject.Is(Admin) {
		reasons = append(reasons, Reason{Kind: ReasonAdminRole, Allows: true})
	}
	if !slices.ContainsFunc(reasons, func(r Reason) bool { return r.Allows || r.Kind == ReasonOverride }) {
		reasons = append(reasons, Reason{Kind: ReasonNoRule})
	}
	rank := func(r Reason) int {
		if r.Allows {
			return slices.Index(mostTellingFirst, r.Kind) - len(mostTellingFirst)
		}
		return slices.Index(mostTellingFirst, r.Kind)
	}
	slices.SortStableFunc(reasons, func(a, b Reason) int { return rank(a) - rank(b) })
	return reasons
}

// ruleReasons goes through the user's rules from the space up to the root.
func (r *Rules) ruleReasons(subject Subject, lineage Lineage, bit Set) []Reason {
	positions := make([]position, len(lineage))
	var end position
	var nearest *Override // The one that would decide if every space inherited.
	for i, space := range lineage {
		end = r.descend(end, subject, space)
		positions[i], nearest = end, cmp.Or(end.override, nearest)
	}
	withheld := subject.IsAnonymous() && bit&viewPairs == 0
	chainTop := len(lineage) - len(lineage.Chain())
	var reasons []Reason
	for i, space := range slices.Backward(lineage) {
		consider := func(reason Reason, set Set, window Window) {
			use := ruleUse{
				gives:      set&bit != 0,
				inChain:    i >= chainTop,
				decides:    end.override == reason.Override,
				couldRise:  i < len(lineage)-1 && set&FullControlBit != 0 && administer&bit != 0,
				countsAt:   positions[i].override == reason.Override,
				wouldCount: nearest == reason.Override && !withheld,
			}
			reason.Source = lineage[: i+1 : i+1]
			if reason.Kind, reason.Allows = r.judge(use, reason.Override != nil, window); reason.Kind == "" {
				return
			}
			if reason.Allows && withheld {
				reason.Kind, reason.Allows = ReasonAnonymous, false
			}
			reasons = append(reasons, reason)
		}
		if override := space.OverrideFor(subject.ID); override != nil {
			consider(Reason{Override: override}, r.Levels.Of(override), override.Window)
		}
		for _, grant := range space.Grants {
			if subject.In(grant.GroupID) {
				consider(Reason{Grant: grant}, r.Levels[grant.LevelID].Set, grant.Window)
			}
		}
	}
	return reasons
}

// ruleUse is how one of the user's rules stands to the right that is asked about.
type ruleUse struct {
	gives   bool // its set has the right
	inChain bool
	// decides and countsAt say that no other override outranks it: in the space asked about, and in its own.
	decides, countsAt bool
	// couldRise says that it is above the space and has Full control, which would bring the right down.
	couldRise bool
	// wouldCount says that nothing else would be in its way if every space inherited.
	wouldCount bool
}

// judge gives no kind for a rule that has no bearing.
func (r *Rules) judge(use ruleUse, isOverride bool, window Window) (kind ReasonKind, allows bool) {
	bears := use.couldRise || use.inChain && (use.gives || isOverride)
	switch {
	case !window.Open(r.Now) && !bears:
		return "", false
	case window.Expired(r.Now):
		return ReasonExpired, false
	case window.Upcoming(r.Now):
		return ReasonNotStarted, false
	case use.inChain && use.decides && isOverride:
		return ReasonOverride, use.gives
	case !use.gives:
		return "", false
	case use.inChain && use.decides:
		return ReasonGrant, true
	case use.couldRise && use.countsAt:
		return ReasonFullControlAbove, true
	case use.inChain || use.couldRise:
		return ReasonSilenced, false
	case use.wouldCount:
		return ReasonInheritanceBreak, false
	}
	return "", false
}
