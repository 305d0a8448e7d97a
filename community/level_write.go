package community

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/limit"
	"github.com/spacekeeper/spacekeeper/access/names"
)

// PermissionLevelPayload is the result of a change to a level.
type PermissionLevelPayload struct {
	*Outcome
	LevelID *names.Ref
}

// ContentPermissionsInput is the actions on one content type.
type ContentPermissionsInput struct {
	ContentType access.ContentType
	Level       *access.ContentLevel
	Permissions []access.Permission
}

// SetInput spells out a set of rights.
type SetInput struct {
	Content []*ContentPermissionsInput
	Options []access.Permission
}

func (in SetInput) given() bool { return in.Content != nil || in.Options != nil }

func (in SetInput) set() (access.Set, error) {
	set, err := access.OptionSet(in.Options)
	if err != nil {
		return 0, err
	}
	var seen []access.ContentType
	for _, content := range in.Content {
		if slices.Contains(seen, content.ContentType) {
			return 0, fault.New(fault.BadInput, "content lists %s twice; list each type once", content.ContentType)
		}
		part, err := valueOr(content.Level, access.ContentAdvanced).On(content.ContentType, content.Permissions)
		if err != nil {
			return 0, err
		}
		set, seen = set|part, append(seen, content.ContentType)
	}
	return set.Completed(), nil
}

func refuseStandard(level *access.Level) error {
	if level.Standard() {
		return fault.New(fault.BadInput, "%s is a standard level, which cannot be edited or deleted; make a custom level with another name", fault.Quote(level.Name))
	}
	return nil
}

// putLevel drafts a level as wanted, whose texts are clean. level is nil to create one.
func (d *draft) putLevel(level *access.Level, wanted access.Level) (*access.Level, error) {
	wanted.Key = names.Fold(wanted.Name)
	if level != nil {
		if err := refuseStandard(level); err != nil {
			return nil, err
		}
		if wanted.ID = level.ID; wanted == *level {
			return level, nil
		}
	}
	if err := d.requireAdmin("change levels"); err != nil {
		return nil, err
	}
	if wanted.Set == 0 {
		return nil, fault.New(fault.BadInput, "the level %s gives nothing; give it a permission, or use No Access in an override", fault.Quote(wanted.Name))
	}
	if level == nil {
		wanted.ID = newID[access.LevelID](d)
	}
	return d.levels.set(wanted.ID, level, &wanted), nil
}

func (d *draft) checkLevelCount() error {
	if custom := len(d.rulesAfter().Levels) - int(access.NoAccessLevel); custom > limit.CustomLevels {
		return fault.New(fault.LimitExceeded, "there would be %d custom levels, and the limit is %d; delete some", custom, limit.CustomLevels)
	}
	return nil
}

// checkBuiltInGrants refuses a space whose grants, as drafted, would let a built-in group manage it.
func (d *draft) checkBuiltInGrants(space *access.Space) error {
	for _, grant := range space.Grants {
		if err := d.checkGrant(space, grant.GroupID, d.level(grant.LevelID)); err != nil {
			return err
		}
	}
	return nil
}

func (c *Call) changingLevel(ctx context.Context, preview Preview, ref *names.Ref, wanted func(old access.Level) (access.Level, error)) (*PermissionLevelPayload, error) {
	outcome, level, err := changing(ctx, c, preview, func(d *draft) (*access.Level, error) {
		old, err := d.levelToChange(ref)
		if err != nil {
			return nil, err
		}
		level, err := wanted(valueOr(old, access.Level{}))
		if err != nil {
			return nil, err
		}
		return d.putCheckedLevel(ctx, old, level)
	})
	if err != nil {
		return nil, err
	}
	return &PermissionLevelPayload{outcome, outcome.made(names.ID(names.Level, level.ID))}, nil
}

func (d *draft) levelToChange(ref *names.Ref) (*access.Level, error) {
	if err := d.requireAdmin("change levels"); err != nil || ref == nil {
		return nil, err
	}
	level, err := d.needLevel(*ref)
	if err != nil {
		return nil, err
	}
	return level, refuseStandard(level)
}

func (d *draft) putCheckedLevel(ctx context.Context, old *access.Level, wanted access.Level) (_ *access.Level, err error) {
	if wanted.Name, err = cleanDetails(wanted.Name, wanted.Description); err != nil {
		return nil, err
	}
	if holder := d.levelByKey(names.Fold(wanted.Name)); holder != nil && holder != old {
		return nil, taken(names.Level, holder.Name)
	}
	level, err := d.putLevel(old, wanted)
	if err != nil {
		return nil, err
	}
	uses, err := spacesBy(ctx, d.Session, spacesUsing, level.ID)
	for i := 0; err == nil && i < len(uses); i++ {
		err = d.checkBuiltInGrants(uses[i].Space())
	}
	if err != nil {
		return nil, err
	}
	return level, d.checkLevelCount()
}

// CreatePermissionLevelInput is a new custom level.
type CreatePermissionLevelInput struct {
	Preview
	SetInput
	Name, Description string
}

// CreatePermissionLevel is for ADMIN.
func (c *Call) CreatePermissionLevel(ctx context.Context, in CreatePermissionLevelInput) (*PermissionLevelPayload, error) {
	return c.changingLevel(ctx, in.Preview, nil, func(access.Level) (access.Level, error) {
		set, err := in.set()
		return access.Level{Name: in.Name, Description: in.Description, Set: set}, err
	})
}

// UpdatePermissionLevelInput leaves what is nil as it is.
type UpdatePermissionLevelInput struct {
	Preview
	SetInput
	Level             names.Ref
	Name, Description *string
}

// UpdatePermissionLevel is for ADMIN.
func (c *Call) UpdatePermissionLevel(ctx context.Context, in UpdatePermissionLevelInput) (*PermissionLevelPayload, error) {
	return c.changingLevel(ctx, in.Preview, &in.Level, func(level access.Level) (_ access.Level, err error) {
		level.Name, level.Description = valueOr(in.Name, level.Name), valueOr(in.Description, level.Description)
		if in.given() {
			level.Set, err = in.set()
		}
		return level, err
	})
}

// DeletePermissionLevelInput names a level, and the one that takes its place.
type DeletePermissionLevelInput struct {
	Preview
	Level       names.Ref
	Replacement *names.Ref
}

// DeletePermissionLevel is for ADMIN.
func (c *Call) DeletePermissionLevel(ctx context.Context, in DeletePermissionLevelInput) (*DeletePayload, error) {
	return c.deleting(ctx, in.Preview, func(d *draft) (names.Ref, error) {
		level, err := d.levelToChange(&in.Level)
		if err != nil {
			return "", err
		}
		uses, err := spacesBy(ctx, d.Session, spacesUsing, level.ID)
		switch {
		case err != nil:
		case in.Replacement != nil:
			err = d.replaceLevel(level, *in.Replacement, uses)
		case len(uses) > 0:
			err = levelInUse(level, uses)
		}
		d.levels.set(level.ID, level, nil)
		return names.ID(names.Level, level.ID), err
	})
}

func levelInUse(level *access.Level, uses []access.Lineage) error {
	const shown = 10
	paths := distinct(mapped(uses, func(lineage access.Lineage) string { return string(lineage.Space().Path) }))
	where := strings.Join(paths[:min(len(paths), shown)], ", ")
	if len(paths) > shown {
		where += fmt.Sprintf(" and %d more spaces", len(paths)-shown)
	}
	return fault.New(fault.Conflict, "the level %s is used in %s; give a replacement, or remove those rules", fault.Quote(level.Name), where)
}

func (d *draft) replaceLevel(level *access.Level, ref names.Ref, uses []access.Lineage) error {
	replacement, err := d.needLevel(ref)
	if err != nil {
		return err
	}
	if replacement == level {
		return fault.New(fault.BadInput, "the level %s cannot replace itself", fault.Quote(level.Name))
	}
	for _, lineage := range uses {
		space := d.editSpace(lineage)
		for _, override := range lineage.Space().Overrides {
			if override.LevelID == level.ID {
				d.putOverride(space, access.Override{UserID: override.UserID, LevelID: replacement.ID, Window: override.Window})
			}
		}
		for _, grant := range lineage.Space().Grants {
			if grant.LevelID == level.ID {
				if err := d.regrant(space, grant, replacement); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// regrant gives a grant's group another level instead. If it has that one too, the two times must make one.
func (d *draft) regrant(space *access.Space, grant *access.Grant, level *access.Level) error {
	window := grant.Window
	if other := space.GrantFor(grant.GroupID, level.ID); other != nil {
		var whole bool
		if window, whole = window.Merged(other.Window, d.rules.Now); !whole {
			return fault.New(fault.Conflict, "in %s a group has both levels at separate times, which one grant cannot hold; remove one of the two first", fault.Quote(space.Path))
		}
	}
	removeGrants(space, func(other *access.Grant) bool { return other == grant })
	_, err := d.putGrant(space, grant.GroupID, level, window)
	return err
}
