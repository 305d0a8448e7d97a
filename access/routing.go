package access

import "slices"

// Queue says whom a moderation request was given to (rule 15).
type Queue string

// The queues.
const (
	SpaceQueue  Queue = "SPACE"
	RootQueue   Queue = "ROOT"
	SystemQueue Queue = "SYSTEM"
)

// Staffs reports whether the user holds what puts people in the queue of a space.
func (r *Rules) Staffs(subject Subject, queue Queue, lineage Lineage) bool {
	switch queue {
	case SpaceQueue:
		return r.Earned(subject, lineage)&ModerateBit != 0
	case RootQueue:
		return r.Earned(subject, lineage[:1])&ModerateBit != 0
	case SystemQueue:
		return subject.IsEnabledAdmin()
	}
	return false
}

// Route picks the first queue that has someone other than the author. candidates must include all who could staff one.
func (r *Rules) Route(candidates []*User, lineage Lineage, author UserID) (Queue, []*User) {
	for _, queue := range []Queue{SpaceQueue, RootQueue, SystemQueue} {
		staff := slices.DeleteFunc(slices.Clone(candidates), func(user *User) bool {
			return user.ID == author || !r.Staffs(r.Subject(user), queue, lineage)
		})
		if len(staff) > 0 {
			return queue, staff
		}
	}
	return SystemQueue, nil
}

// Mentioned lists the groups and users that some rule in the lineage, in force or not, gives a right in want.
// It narrows down who needs to be evaluated, and decides nothing.
func (r *Rules) Mentioned(lineage Lineage, want Set) (groups []GroupID, users []UserID) {
	for _, space := range lineage {
		for _, grant := range space.Grants {
			if r.Levels[grant.LevelID].Set&want != 0 {
				groups = append(groups, grant.GroupID)
			}
		}
		for _, override := range space.Overrides {
			if r.Levels.Of(override)&want != 0 {
				users = append(users, override.UserID)
			}
		}
	}
	return groups, users
}

// Decides reports whether an assignee of a request in the queue can still decide it (rule 17).
func (r *Rules) Decides(assignee *User, queue Queue, lineage Lineage) bool {
	return assignee.IsEnabledAdmin() || r.Staffs(r.Subject(assignee), queue, lineage)
}
