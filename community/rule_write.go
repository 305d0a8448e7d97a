package community

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/names"
)

// The functions that take an *access.Space change it in place, so it must be the draft's own copy.

func (d *draft) checkGrant(space *access.Space, group access.GroupID, level *access.Level) error {
	switch {
	case level.Set == 0:
		return fault.New(fault.BadInput, "%s is for overrides only; a group is never given it", level.Name)
	case group.BuiltIn() && level.Set.Manages():
		return fault.New(fault.BadInput, "the groups everyone and registered cannot be given Full control or Moderate, as the level %s would in %s",
			fault.Quote(level.Name), fault.Quote(space.Path))
	}
	return nil
}

func (d *draft) putGrant(space *access.Space, group access.GroupID, level *access.Level, window access.Window) (*access.Grant, error) {
	if err := d.checkGrant(space, group, level); err != nil {
		return nil, err
	}
	grant := &access.Grant{SpaceID: space.ID, GroupID: group, LevelID: level.ID, Window: window}
	at, found := slices.BinarySearchFunc(space.Grants, grant, access.CompareGrants)
	if !found {
		grant.ID = newID[access.GrantID](d)
		space.Grants = slices.Insert(space.Grants, at, grant)
	} else if old := space.Grants[at]; !old.Equal(window) {
		grant.ID, space.Grants[at] = old.ID, grant
	}
	return space.Grants[at], nil
}

func (d *draft) putOverride(space *access.Space, override access.Override) *access.Override {
	override.SpaceID = space.ID
	at, found := slices.BinarySearchFunc(space.Overrides, &override, access.CompareOverrides)
	if !found {
		override.ID = newID[access.OverrideID](d)
		space.Overrides = slices.Insert(space.Overrides, at, &override)
	} else if old := space.Overrides[at]; old.LevelID != override.LevelID || old.OneOff != override.OneOff || !old.Equal(override.Window) {
		override.ID, space.Overrides[at] = old.ID, &override
	}
	return space.Overrides[at]
}

func removeGrants(space *access.Space, goes func(*access.Grant) bool) {
	space.Grants = slices.DeleteFunc(space.Grants, goes)
}

func removeOverrides(space *access.Space, goes func(*access.Override) bool) {
	space.Overrides = slices.DeleteFunc(space.Overrides, goes)
}

// copyRules gives a space rules of its own that act as a chain does now.
func (d *draft) copyRules(space *access.Space, chain []*access.Space) error {
	flat := access.Flatten(chain, d.rules.Now)
	if flat.Lossy {
		d.lossyCopies = append(d.lossyCopies, space)
	}
	for _, override := range flat.Overrides {
		d.putOverride(space, *override)
	}
	for _, grant := range flat.Grants {
		if _, err := d.putGrant(space, grant.GroupID, d.level(grant.LevelID), grant.Window); err != nil {
			return err
		}
	}
	return nil
}

// WindowInput is when a rule is in force.
type WindowInput struct{ StartsAt, ExpiresAt *time.Time }

func (in WindowInput) window() (access.Window, error) {
	return access.NewWindow(in.StartsAt, in.ExpiresAt)
}

// SetGrantInput is a grant.
type SetGrantInput struct {
	Preview
	WindowInput
	Space, Group, Level names.Ref
}

// GrantPayload has no grant in a dry run.
type GrantPayload struct {
	*Outcome
	Grant *Grant
}

// SetGrant needs Full control.
func (c *Call) SetGrant(ctx context.Context, in SetGrantInput) (*GrantPayload, error) {
	var result *Grant
	payload, err := c.editingSpace(ctx, in.Preview, in.Space, "change the grants of", func(d *draft, _ *Space, space *access.Space) error {
		group, groupErr := d.needGroup(ctx, in.Group)
		level, levelErr := d.needLevel(in.Level)
		window, windowErr := in.window()
		if err := cmp.Or(groupErr, levelErr, windowErr); err != nil {
			return err
		}
		grant, err := d.putGrant(space, group.ID, level, window)
		if !in.DryRun {
			result = d.grantIn(space, grant)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return &GrantPayload{payload.Outcome, result}, nil
}

// RemoveGrantInput names one grant of a group, or with no level all of them.
type RemoveGrantInput struct {
	Preview
	Space, Group names.Ref
	Level        *names.Ref
}

// RemoveGrant needs Full control.
func (c *Call) RemoveGrant(ctx context.Context, in RemoveGrantInput) (*SpacePayload, error) {
	return c.editingSpace(ctx, in.Preview, in.Space, "change the grants of", func(d *draft, _ *Space, space *access.Space) error {
		group, err := d.needGroup(ctx, in.Group)
		var level *access.Level
		if err == nil && in.Level != nil {
			level, err = d.needLevel(*in.Level)
		}
		if err == nil {
			removeGrants(space, func(grant *access.Grant) bool {
				return grant.GroupID == group.ID && (level == nil || grant.LevelID == level.ID)
			})
		}
		return err
	})
}

// SetOverrideInput has either a level or a one-off set.
type SetOverrideInput struct {
	Preview
	WindowInput
	SetInput
	Space, User names.Ref
	Level       *names.Ref
}

// SetOverridePayload has no override in a dry run.
type SetOverridePayload struct {
	*Outcome
	Override *Override
}

// SetOverride needs Full control.
func (c *Call) SetOverride(ctx context.Context, in SetOverrideInput) (*SetOverridePayload, error) {
	var result *Override
	payload, err := c.editingSpace(ctx, in.Preview, in.Space, "change the overrides of", func(d *draft, _ *Space, space *access.Space) error {
		wanted, err := d.overrideOf(ctx, in)
		if err != nil {
			return err
		}
		if override := d.putOverride(space, wanted); !in.DryRun {
			result = d.overrideIn(space, override)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return &SetOverridePayload{payload.Outcome, result}, nil
}

func (d *draft) overrideOf(ctx context.Context, in SetOverrideInput) (override access.Override, err error) {
	user, userErr := d.needAccount(ctx, in.User)
	window, windowErr := in.window()
	if err := cmp.Or(userErr, windowErr); err != nil {
		return override, err
	}
	override.UserID, override.Window = user.ID, window
	if (in.Level != nil) == in.given() {
		return override, fault.New(fault.BadInput, `give either a level, such as "No Access", or a one-off set as content and options`)
	}
	if in.Level == nil {
		override.OneOff, err = in.set()
		return override, err
	}
	level, err := d.needLevel(*in.Level)
	if err == nil {
		override.LevelID = level.ID
	}
	return override, err
}

// RemoveOverrideInput names an override.
type RemoveOverrideInput struct {
	Preview
	Space, User names.Ref
}

// RemoveOverridePayload is the result of removing an override.
type RemoveOverridePayload struct{ *SpacePayload }

// RemoveOverride needs Full control.
func (c *Call) RemoveOverride(ctx context.Context, in RemoveOverrideInput) (*RemoveOverridePayload, error) {
	payload, err := c.editingSpace(ctx, in.Preview, in.Space, "change the overrides of", func(d *draft, _ *Space, space *access.Space) error {
		user, err := d.needAccount(ctx, in.User)
		if err == nil {
			removeOverrides(space, func(override *access.Override) bool { return override.UserID == user.ID })
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return &RemoveOverridePayload{payload}, nil
}
