package community

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/community/facts"
	"github.com/spacekeeper/spacekeeper/db"
)

// Outcome is what a change did, or would do. It needs the database no more.
type Outcome struct {
	DryRun   bool
	Revision db.Revision

	log *changeLog
	// before is the whole community if compared is set.
	before     *access.World
	compared   bool
	comparison facts.Once[*access.Comparison]
}

// ChangePayload is the result of any mutation that can change access.
type ChangePayload interface{ outcome() *Outcome }

func (o *Outcome) outcome() *Outcome { return o }

// made is a reference to an object that the change leaves, or nil in a dry run.
func (o *Outcome) made(id names.Ref) *names.Ref {
	if o.DryRun {
		return nil
	}
	return &id
}

var changeOrder = &order[*Change]{name: "change", key: func(change *Change) string { return numberKey(change.place) }}

// ChangeCount counts the changes that the caller may read.
func (o *Outcome) ChangeCount() (count int) {
	for range o.log.readable() {
		count++
	}
	return count
}

// Changes lists those that the caller may read.
func (o *Outcome) Changes(first *int32, after *string) (*ChangeConnection, error) {
	return changeOrder.numbered(nil, Page{first, after}, func(after int64, most int) (changes []*Change, err error) {
		var place int64
		for change := range o.log.readable() {
			if place++; place > after {
				change.place = place
				if changes = append(changes, change); len(changes) == most {
					break
				}
			}
		}
		return changes, nil
	}, func(context.Context) (int, error) { return o.ChangeCount(), nil })
}

func (o *Outcome) compare() (*access.Comparison, error) {
	return o.comparison.Get(func() (*access.Comparison, error) {
		switch {
		case o.log.edits.Size() == 0:
			return access.Compare(o.before, o.before), nil
		case !o.compared:
			return nil, errors.New("a comparison was asked for, but the change did not prepare one")
		}
		return access.Compare(o.before, o.log.worldAfter(o.before)), nil
	})
}

// onlooker sees the spaces whose rules the caller could read before the change, with those that they add, and
// themselves in the other spaces that they could see. Otherwise a dry run of joining a group would reveal its spaces.
func (o *Outcome) onlooker() access.Onlooker {
	d := o.log.draft
	return access.Onlooker{User: d.User.ID, Sight: func(pair access.SpacePair) access.Sight {
		switch {
		case pair.Before == nil || d.readsRules(pair.Before):
			return access.SeesAll
		case d.sees(pair.Before):
			return access.SeesSelf
		}
		return access.SeesNothing
	}}
}

// Warnings lists consequences that are easy to overlook.
func (o *Outcome) Warnings() ([]access.Warning, error) {
	comparison, err := o.compare()
	if err != nil {
		return nil, err
	}
	warnings := comparison.Warnings(o.onlooker())
	for _, space := range o.log.lossyCopies {
		warnings = append(warnings, access.Warning{Kind: access.ScheduleNotCopied, SpacePath: space.Path, Message: fmt.Sprintf(
			"The rules copied to %s give the same access now, but not every later start and end could be kept; review them.", space.Path)})
	}
	return warnings, nil
}

// Impact is who gains and loses what, as far as the caller may see.
type Impact struct {
	Complete              bool
	UserCount, SpaceCount int
	LargePairCount        float64

	impact *access.Impact
}

// Impact compares the community before and after.
func (o *Outcome) Impact(ctx context.Context) (*Impact, error) {
	comparison, err := o.compare()
	if err != nil {
		return nil, err
	}
	impact, err := comparison.Impact(ctx, o.onlooker())
	if err != nil {
		return nil, err
	}
	return &Impact{o.log.ReadsEverything(), impact.Users, impact.Spaces, float64(impact.Pairs), impact}, nil
}

// PairCount fails rather than give a wrong number.
func (m *Impact) PairCount() (int, error) {
	if m.impact.Pairs > math.MaxInt32 {
		return 0, fault.New(fault.LimitExceeded, "%d pairs are more than an Int holds; ask for largePairCount", m.impact.Pairs)
	}
	return int(m.impact.Pairs), nil
}

var accessChangeOrder = &order[*access.AccessChange]{
	name: "access",
	key: func(change *access.AccessChange) string {
		return joinKeys(string(change.Space.Key), string(change.User.Key))
	},
}

// Changes lists the pairs by path and then username.
func (m *Impact) Changes(first *int32, after *string) (*AccessChangeConnection, error) {
	return accessChangeOrder.build(nil, Page{first, after}, func(after string, most int) (changes []*access.AccessChange, err error) {
		space, user, _ := strings.Cut(after, joinKeys("", ""))
		for change := range m.impact.Changes(names.Key(space), names.Key(user)) {
			if changes = append(changes, &change); len(changes) == most {
				break
			}
		}
		return changes, nil
	}, func(context.Context) (int, error) { return m.PairCount() })
}

// Anonymous lists what the visitor who is not signed in gains and loses.
func (m *Impact) Anonymous(first *int32, after *string) (*AccessChangeConnection, error) {
	return accessChangeOrder.slice(nil, Page{first, after}, mapped(m.impact.Anonymous, func(change access.AccessChange) *access.AccessChange { return &change }))
}

// DeletePayload is the result of deleting a group, level or space.
type DeletePayload struct {
	*Outcome
	DeletedID *names.Ref
}

// deleting runs a change whose edit gives the id of what it deletes.
func (c *Call) deleting(ctx context.Context, preview Preview, edit func(*draft) (names.Ref, error)) (*DeletePayload, error) {
	outcome, id, err := changing(ctx, c, preview, edit)
	if err != nil {
		return nil, err
	}
	return &DeletePayload{outcome, &id}, nil
}

// changing is Call.change for an edit that has a result.
func changing[T any](ctx context.Context, c *Call, preview Preview, edit func(*draft) (T, error)) (outcome *Outcome, result T, err error) {
	outcome, err = c.change(ctx, preview, func(d *draft) (err error) {
		result, err = edit(d)
		return err
	})
	return outcome, result, err
}
