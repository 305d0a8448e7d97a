package community

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/limit"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/db"
)

// SpacePayload is the result of a change to a space.
type SpacePayload struct {
	*Outcome
	SpaceID *names.Ref
}

func (c *Call) changingSpace(ctx context.Context, preview Preview, edit func(*draft) (*access.Space, error)) (*SpacePayload, error) {
	outcome, space, err := changing(ctx, c, preview, edit)
	if err != nil {
		return nil, err
	}
	return &SpacePayload{outcome, outcome.made(names.ID(names.Space, space.ID))}, nil
}

// editingSpace needs Full control. edit gets the space as it was, and the draft's own copy.
func (c *Call) editingSpace(ctx context.Context, preview Preview, ref names.Ref, action string, edit func(d *draft, before *Space, space *access.Space) error) (*SpacePayload, error) {
	return c.changingSpace(ctx, preview, func(d *draft) (*access.Space, error) {
		before, err := d.needManaged(ctx, ref, action)
		if err != nil {
			return nil, err
		}
		space := d.editSpace(before.Lineage)
		return space, edit(d, before, space)
	})
}

func describeSpace(space *access.Space, name, description string) (err error) {
	space.Name, err = names.Label("name", cmp.Or(name, space.Path.DefaultName()))
	space.Description = description
	return cmp.Or(err, names.Text("description", description, limit.Description))
}

// addSpace drafts a space that inherits. Its parent must be drafted or remembered.
func (d *draft) addSpace(parent *access.Space, last string) *access.Space {
	space := &access.Space{ID: newID[access.SpaceID](d), ParentID: parent.ID, Path: parent.Path.Child(last), Inherits: true}
	space.Key = names.Fold(space.Path)
	return d.spaces.set(space.ID, nil, space)
}

// freePath gives the path under a parent, unless a space other than self has it.
func (d *draft) freePath(ctx context.Context, parent *Space, last string, self access.SpaceID) (names.Path, error) {
	path, err := names.ParsePath(string(parent.Path.Child(last)))
	if err != nil {
		return "", err
	}
	holder, err := d.view.Lineage(ctx, db.Lookup{Key: names.Fold(path)})
	if holder != nil && holder.Space().ID != self {
		return "", taken(names.Space, holder.Space().Path)
	}
	return path, err
}

// InitialRules says what a new space starts with.
type InitialRules string

// The choices.
const (
	Inherit    InitialRules = "INHERIT"
	CopyParent InitialRules = "COPY_PARENT"
	CopyRoot   InitialRules = "COPY_ROOT"
)

// CreateSpaceInput is a new space.
type CreateSpaceInput struct {
	Preview
	Path, Name, Description string
	Rules                   InitialRules
}

// CreateSpace needs Full control of the parent.
func (c *Call) CreateSpace(ctx context.Context, in CreateSpaceInput) (*SpacePayload, error) {
	return c.changingSpace(ctx, in.Preview, func(d *draft) (*access.Space, error) {
		path, err := names.ParsePath(in.Path)
		if err != nil {
			return nil, err
		}
		parent, err := d.needManaged(ctx, names.Ref(path.Parent()), "create a space in")
		if err != nil {
			return nil, err
		}
		if _, err := d.freePath(ctx, parent, path.Last(), 0); err != nil {
			return nil, err
		}
		d.remember(parent.Lineage)
		space := d.addSpace(parent.Space, path.Last())
		if space.Inherits = in.Rules == Inherit; in.Rules == CopyParent {
			err = d.copyRules(space, parent.Lineage.Chain())
		} else if in.Rules == CopyRoot {
			err = d.copyRules(space, parent.Lineage[:1])
		}
		return space, cmp.Or(err, describeSpace(space, in.Name, in.Description))
	})
}

// UpdateSpaceInput leaves what is nil as it is.
type UpdateSpaceInput struct {
	Preview
	Space             names.Ref
	Name, Description *string
}

// UpdateSpace needs Full control.
func (c *Call) UpdateSpace(ctx context.Context, in UpdateSpaceInput) (*SpacePayload, error) {
	return c.editingSpace(ctx, in.Preview, in.Space, "edit", func(_ *draft, _ *Space, space *access.Space) error {
		return describeSpace(space, valueOr(in.Name, space.Name), valueOr(in.Description, space.Description))
	})
}

// MoveSpaceInput leaves what is nil as it is.
type MoveSpaceInput struct {
	Preview
	Space  names.Ref
	Parent *names.Ref
	Slug   *string
}

func refuseRoot(space *access.Space, done string) error {
	if space.ID == access.RootSpace {
		return fault.New(fault.BadInput, "the root cannot be %s", done)
	}
	return nil
}

func (d *draft) requireMayMove(lineage access.Lineage) error {
	return d.require(d.manages(lineage.Above()), "move or rename %s: that needs Full control of its parent", fault.Quote(lineage.Space().Path))
}

// MoveSpace needs Full control of the old and the new parent.
func (c *Call) MoveSpace(ctx context.Context, in MoveSpaceInput) (*SpacePayload, error) {
	return c.editingSpace(ctx, in.Preview, in.Space, "move", func(d *draft, before *Space, space *access.Space) error {
		if err := cmp.Or(refuseRoot(space, "moved"), d.requireMayMove(before.Lineage)); err != nil {
			return err
		}
		parent, err := d.needManaged(ctx, valueOr(in.Parent, names.ID(names.Space, space.ParentID)), "move a space into")
		if err != nil {
			return err
		}
		last := valueOr(in.Slug, space.Path.Last())
		switch {
		case parent.Key.Within(space.Key):
			return fault.New(fault.BadInput, "%s cannot be moved into %s: that would make a cycle of spaces", fault.Quote(space.Path), fault.Quote(parent.Path))
		case last == "" || strings.Contains(last, "/"):
			return fault.New(fault.BadInput, "slug %s must be one part of a path, with no /", fault.Quote(last))
		}
		if space.Path, err = d.freePath(ctx, parent, last, space.ID); err != nil {
			return err
		}
		d.remember(parent.Lineage)
		space.ParentID, space.Key = parent.ID, names.Fold(space.Path)
		subtree, err := d.subtree(ctx, before)
		if err != nil {
			return err
		}
		return d.followParents(subtree[1:])
	})
}

// followParents gives spaces, parents first, the paths that follow from their parents' drafted ones.
func (d *draft) followParents(spaces []access.Lineage) error {
	for _, lineage := range spaces {
		space, parent := lineage.Space(), lineage.Above().Space()
		path := d.spaces.last(parent.ID, parent).Path.Child(d.spaces.last(space.ID, space).Path.Last())
		if path == space.Path || d.spaces.current(space.ID, space) == nil {
			continue
		}
		if _, err := names.ParsePath(string(path)); err != nil {
			return err
		}
		space = d.editSpace(lineage)
		space.Path, space.Key = path, names.Fold(path)
	}
	return nil
}

// DeleteSpaceInput names a space, and what may go with it.
type DeleteSpaceInput struct {
	Preview
	Space                             names.Ref
	IncludeSubspaces, WithdrawPending bool
}

// DeleteSpace needs Full control.
func (c *Call) DeleteSpace(ctx context.Context, in DeleteSpaceInput) (*DeletePayload, error) {
	return c.deleting(ctx, in.Preview, func(d *draft) (names.Ref, error) {
		space, err := d.needManaged(ctx, in.Space, "delete")
		if err != nil {
			return "", err
		}
		if err := refuseRoot(space.Space, "deleted"); err != nil {
			return "", err
		}
		subtree, err := d.subtree(ctx, space)
		if len(subtree) > 1 && !in.IncludeSubspaces {
			return "", fault.New(fault.Conflict, "%s has sub-spaces (%d); move them, or ask for includeSubspaces", fault.Quote(space.Path), len(subtree)-1)
		}
		for _, lineage := range subtree {
			d.deleteSpace(lineage)
		}
		d.withdrawPending = in.WithdrawPending
		return names.ID(names.Space, space.ID), err
	})
}

func (d *draft) deleteSpace(lineage access.Lineage) {
	d.remember(lineage)
	d.spaces.set(lineage.Space().ID, lineage.Space(), nil)
}

// StopInheritingInput names the space to cut off.
type StopInheritingInput struct {
	Preview
	Space     names.Ref
	CopyRules bool
}

// StopInheriting needs Full control.
func (c *Call) StopInheriting(ctx context.Context, in StopInheritingInput) (*SpacePayload, error) {
	return c.editingSpace(ctx, in.Preview, in.Space, "change the inheritance of", func(d *draft, before *Space, space *access.Space) error {
		space.Inherits = false
		if err := refuseRoot(space, "cut off: it has nothing to inherit"); err != nil || !in.CopyRules {
			return err
		}
		return d.copyRules(space, before.Lineage.Chain())
	})
}

// ResumeInheritingInput names the space that is to inherit.
type ResumeInheritingInput struct {
	Preview
	Space      names.Ref
	ClearRules bool
}

// ResumeInheriting needs Full control.
func (c *Call) ResumeInheriting(ctx context.Context, in ResumeInheritingInput) (*SpacePayload, error) {
	return c.editingSpace(ctx, in.Preview, in.Space, "change the inheritance of", func(_ *draft, _ *Space, space *access.Space) error {
		if space.Inherits = true; in.ClearRules {
			space.Grants, space.Overrides = nil, nil
		}
		return refuseRoot(space, "made to inherit: it has no parent")
	})
}

// SetModerationInput has either ContentTypes or Inherit.
type SetModerationInput struct {
	Preview
	Space        names.Ref
	ContentTypes []access.ContentType
	Inherit      bool
}

// SetModeration needs Full control.
func (c *Call) SetModeration(ctx context.Context, in SetModerationInput) (*SpacePayload, error) {
	return c.editingSpace(ctx, in.Preview, in.Space, "change the moderation of", func(_ *draft, _ *Space, space *access.Space) error {
		if in.Inherit == (in.ContentTypes != nil) {
			return fault.New(fault.BadInput, "give either contentTypes, which may be empty, or inherit: true")
		}
		if space.Moderated = nil; !in.Inherit {
			space.Moderated = slices.DeleteFunc(slices.Clone(access.ContentTypes), func(t access.ContentType) bool { return !slices.Contains(in.ContentTypes, t) })
		}
		return nil
	})
}
