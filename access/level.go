package access

import (
	"slices"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/names"
)

// ContentLevel is a shorthand for the actions on one content type.
type ContentLevel string

// The content levels.
const (
	ContentCreate               ContentLevel = "CREATE"
	ContentCreateForDiscussions ContentLevel = "CREATE_FOR_DISCUSSIONS"
	ContentContribute           ContentLevel = "CONTRIBUTE"
	ContentView                 ContentLevel = "VIEW"
	ContentAdvanced             ContentLevel = "ADVANCED"
)

// ContentLevels lists them all.
var ContentLevels = []ContentLevel{ContentCreate, ContentCreateForDiscussions, ContentContribute, ContentView, ContentAdvanced}

// On gives the level's rights on a content type. actions is for ContentAdvanced alone.
func (l ContentLevel) On(contentType ContentType, actions []Permission) (Set, error) {
	if l != ContentAdvanced && len(actions) > 0 {
		return 0, fault.New(fault.BadInput, "%s has both the content level %s and a list of actions; a list goes with ADVANCED", contentType, l)
	}
	whole := On(contentType, Actions...)
	switch l {
	case ContentCreate:
		return whole, nil
	case ContentCreateForDiscussions:
		if contentType != Discussion {
			return 0, fault.New(fault.BadInput, "%s is accepted for DISCUSSION only, not for %s", l, contentType)
		}
		return whole &^ On(contentType, AttachFile, InsertImage), nil
	case ContentContribute:
		return whole &^ On(contentType, Create), nil
	case ContentView:
		return On(contentType, View), nil
	case ContentAdvanced:
		for _, action := range actions {
			if err := (Right{action, contentType}).CheckExists(); err != nil {
				return 0, err
			}
		}
		return On(contentType, actions...), nil
	}
	return 0, fault.New(fault.BadInput, "%s is not a content level; use one of %s", fault.Quote(l), Join(ContentLevels))
}

// OptionSet gives the set of some space-wide permissions, and refuses an action among them.
func OptionSet(options []Permission) (Set, error) {
	for _, option := range options {
		if !slices.Contains(Options, option) {
			return 0, fault.New(fault.BadInput, "%s is not a space-wide permission; the options are %s", option, Join(Options))
		}
	}
	return Everywhere(options...), nil
}

// Category sorts levels and overrides by what they give (rule 3).
type Category string

// The categories.
const (
	AccessSpace Category = "ACCESS_SPACE"
	ManageSpace Category = "MANAGE_SPACE"
	NoAccess    Category = "NO_ACCESS"
)

// Category follows from the rights in the set.
func (s Set) Category() Category {
	switch {
	case s == 0:
		return NoAccess
	case s.Manages():
		return ManageSpace
	}
	return AccessSpace
}

// Level is a named set of rights.
type Level struct {
	ID          LevelID
	Name        string
	Key         names.Key
	Description string
	// Set is always completed (rule 4).
	Set Set
}

// The standard levels have the same numbers in every database.
const (
	AdministerLevel LevelID = iota + 1
	ModerateLevel
	CreateLevel
	ContributeLevel
	ViewLevel
	DiscussLevel
	NoAccessLevel
)

// Standard reports whether the level came with the installation, and so cannot be edited or deleted.
func (l *Level) Standard() bool { return l.ID <= NoAccessLevel }

// Levels holds every level of a community.
type Levels map[LevelID]*Level

// Category says what kind of access the level gives.
func (l *Level) Category() Category { return l.Set.Category() }

// Permissions is the level's row of the table.
func (l *Level) Permissions() []Permission { return l.Set.Permissions() }

// Content splits the level by content type.
func (l *Level) Content() []ContentPermissions { return l.Set.Content() }

// Capabilities lists the tasks that the level allows.
func (l *Level) Capabilities() []Capability { return l.Set.Capabilities() }
