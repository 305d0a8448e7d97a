package community

import (
	"cmp"
	"context"

	"github.com/spacekeeper/spacekeeper/access/limit"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/db"
)

// Reroute applies rule 15 afresh. It needs Full control.
func (c *Call) Reroute(ctx context.Context, in RequestInput) (*ModerationRequestPayload, error) {
	return c.takeOne(ctx, step{in.ID, func(m moderator, request *db.Request) error { return m.reroute(ctx, request) }})
}

func (m moderator) reroute(ctx context.Context, request *db.Request) error {
	lineage, err := m.view.Lineage(ctx, byID(request.SpaceID))
	if err != nil {
		return err
	}
	// The message names no path, since an author or assignee may no longer see the space.
	if err := cmp.Or(m.require(m.manages(lineage), "reroute this request: that needs Full control of its space"), requirePending(request)); err != nil {
		return err
	}
	if err := m.assign(ctx, m.tx, request, lineage); err != nil {
		return err
	}
	return m.save(ctx, db.Rerouted, request)
}

// RerouteOrphansInput names the spaces whose orphans are to be rerouted.
type RerouteOrphansInput struct {
	Space            names.Ref
	IncludeSubspaces bool
}

// RerouteOrphansPayload is the result of rerouting orphans.
type RerouteOrphansPayload struct{ ReroutedCount, RemainingCount int }

// RerouteOrphans needs Full control.
func (c *Call) RerouteOrphans(ctx context.Context, in RerouteOrphansInput) (*RerouteOrphansPayload, error) {
	return moderating(ctx, c, func(m moderator) (*RerouteOrphansPayload, error) {
		if _, err := m.needManaged(ctx, in.Space, "reroute the requests of"); err != nil {
			return nil, err
		}
		filter := InboxFilter{Space: &in.Space, IncludeSubspaces: in.IncludeSubspaces, Orphaned: new(true)}
		page := Page{First: new(int32(limit.Batch))}
		orphans, err := m.Requests(ctx, filter, page)
		if err != nil {
			return nil, err
		}
		total, err := orphans.TotalCount(ctx)
		rerouted := 0
		for err == nil {
			rerouted, err = m.rehome(ctx, orphans.Nodes, rerouted)
			if err != nil || rerouted == limit.Batch || !orphans.hasMore {
				break
			}
			page.After = new(orphans.ResumeCursor())
			orphans, err = m.Requests(ctx, filter, page)
		}
		return &RerouteOrphansPayload{ReroutedCount: rerouted, RemainingCount: total - rerouted}, err
	})
}

// rehome reroutes orphans in managed spaces until the count of those done reaches the limit, and gives that count.
func (m moderator) rehome(ctx context.Context, orphans []*db.Request, done int) (int, error) {
	for _, orphan := range orphans {
		if done == limit.Batch {
			break
		}
		lineage, err := m.view.Lineage(ctx, byID(orphan.SpaceID))
		if err != nil {
			return 0, err
		}
		panel, err := m.route(ctx, lineage, orphan.AuthorID)
		if err != nil {
			return 0, err
		}
		if len(panel.Members) == 0 { // Its author is the only administrator, so it would be an orphan still.
			continue
		}
		if err := m.reroute(ctx, orphan); err != nil {
			return 0, err
		}
		done++
	}
	return done, nil
}
