package community

import (
	"fmt"
	"strings"
	"time"

	"github.com/spacekeeper/spacekeeper/access"
)

// putInWords uses nothing but what the reasons already show, so the words can reveal no more than they do.
func (e *Explanation) putInWords(user *access.User, space *access.Space, right access.Right) {
	verb := "does not hold"
	if e.Allowed {
		verb = "holds"
	}
	for i, reason := range e.Reasons {
		clause := reason.clause(right)
		reason.Sentence = strings.ToUpper(clause[:1]) + clause[1:] + "."
		if i == 0 {
			e.Summary = fmt.Sprintf("%s %s %s in %s, because %s.", user.Username, verb, right, space.Path, clause)
		}
	}
}

func (r *Reason) clause(right access.Right) string {
	switch r.Kind {
	case access.ReasonNoSuchPair:
		return fmt.Sprintf("the type %s has no action %s", right.ContentType, right.Permission)
	case access.ReasonDisabled:
		return "the account is disabled"
	case access.ReasonAdminRole:
		return "the ADMIN role holds everything"
	case access.ReasonOverride, access.ReasonGrant:
		if r.Allows {
			return r.rule() + " gives it"
		}
		return r.rule() + " decides, and does not give it"
	case access.ReasonFullControlAbove:
		return r.rule() + " gives Full control, which reaches every space beneath"
	case access.ReasonAnonymous:
		return "a visitor who is not signed in can only view, in spite of " + r.rule()
	case access.ReasonSilenced:
		return r.rule() + " would give it, but is silenced by the override that decides"
	case access.ReasonExpired:
		return r.rule() + " ended at " + inWords(r.ExpiresAt)
	case access.ReasonNotStarted:
		return r.rule() + " does not start until " + inWords(r.StartsAt)
	case access.ReasonInheritanceBreak:
		broken := "a space on the way"
		if r.BrokenAt != nil {
			broken = string(r.BrokenAt.Path)
		}
		return r.rule() + " would give it, but " + broken + " does not inherit"
	case access.ReasonNoRule:
	}
	return "no rule in force gives it"
}

// rule names the grant or override.
func (r *Reason) rule() string {
	switch {
	case r.Space == nil && r.isOverride:
		return "an override in a space above"
	case r.Space == nil:
		return "a grant in a space above"
	case r.isOverride && r.Level == nil:
		return fmt.Sprintf("the override with a one-off set in %s", r.Space.Path)
	case r.isOverride:
		return fmt.Sprintf("the override of %s in %s", r.Level.Name, r.Space.Path)
	case r.Group == nil:
		return fmt.Sprintf("a grant in %s", r.Space.Path)
	}
	through := ""
	if len(r.Via) > 1 {
		through = " (through " + strings.Join(mapped(r.Via[:len(r.Via)-1], func(group *access.Group) string { return group.Name }), ", then ") + ")"
	}
	return fmt.Sprintf("the grant of %s to the group %s%s in %s", r.Level.Name, r.Group.Name, through, r.Space.Path)
}

func inWords(t *time.Time) string { return t.UTC().Format(time.RFC3339) }
