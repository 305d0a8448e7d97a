package access

import (
	"fmt"

	"github.com/spacekeeper/spacekeeper/access/names"
)

// WarningKind says what a Warning is about.
type WarningKind string

// The kinds of warning.
const (
	NoAccessIneffective WarningKind = "NO_ACCESS_INEFFECTIVE"
	SpaceBecomesPublic  WarningKind = "SPACE_BECOMES_PUBLIC"
	LastModeratorLost   WarningKind = "LAST_MODERATOR_LOST"
	ScheduleNotCopied   WarningKind = "SCHEDULE_NOT_COPIED"
)

// Warning is a consequence of a change that is easy to overlook.
type Warning struct {
	Kind      WarningKind
	SpacePath names.Path
	Message   string
}

// Warnings lists what is newly worth a warning, in the spaces that the onlooker sees in full.
func (c *Comparison) Warnings(onlooker Onlooker) []Warning {
	warnings := []Warning{}
	for _, pair := range c.spaces {
		if pair.After == nil || onlooker.Sight(pair) != SeesAll {
			continue
		}
		space := pair.Space()
		warn := func(kind WarningKind, format string, args ...any) {
			warnings = append(warnings, Warning{kind, space.Path, fmt.Sprintf(format, args...)})
		}
		for _, override := range space.Overrides {
			user := c.after.subjects[c.after.place[override.UserID]]
			if c.after.ignoresNoAccess(pair.After, user.ID) && (pair.Before == nil || !c.before.ignoresNoAccess(pair.Before, user.ID)) {
				cause := "they have Full control of a space above"
				if user.Is(Admin) {
					cause = "they have the ADMIN role"
				}
				warn(NoAccessIneffective, "No Access does not keep %s out of %s, because %s.", user.Username, space.Path, cause)
			}
		}
		if c.after.Public(pair.After) != 0 && c.before.Public(pair.Before) == 0 {
			warn(SpaceBecomesPublic, "%s becomes visible to visitors who are not signed in.", space.Path)
		}
		if c.before.anyEarns(pair.Before, ModerateBit) && !c.after.anyEarns(pair.After, ModerateBit) {
			warn(LastModeratorLost, "%s loses its last moderator.", space.Path)
		}
	}
	return warnings
}

// ignoresNoAccess reports whether the user has No Access in the space, now or later, and holds something even so.
func (r *roster) ignoresNoAccess(lineage Lineage, user UserID) bool {
	override := lineage.Space().OverrideFor(user)
	if override == nil || override.Expired(r.Now) || r.Levels.Of(override) != 0 {
		return false
	}
	closed := append(lineage.Above(), &Space{})
	return r.Held(r.subjects[r.place[user]], closed) != 0
}
