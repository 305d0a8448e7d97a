package community

import (
	"context"
	"slices"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/community/facts"
	"github.com/spacekeeper/spacekeeper/db"
)

var panels = facts.NewRelation("panels", (*db.Tx).Panels)

// ModerationSetting says whether one content type is moderated in a space.
type ModerationSetting struct {
	ContentType          access.ContentType
	Moderated, Inherited bool
	Source               *Space
}

// ModerationSettings is for those who read the space's rules.
func (s *Session) ModerationSettings(space *Space) ([]*ModerationSetting, error) {
	if err := s.requireRules(space.Lineage, "read the moderation settings of"); err != nil {
		return nil, err
	}
	source := space.Lineage.ModerationSource()
	depth := slices.Index(space.Lineage, source) + 1
	return mapped(access.ContentTypes, func(contentType access.ContentType) *ModerationSetting {
		return &ModerationSetting{contentType, slices.Contains(source.Moderated, contentType), source.ID != space.ID, s.visible(space.Lineage[:depth:depth])}
	}), nil
}

// ModerationRoute is where a new request would go.
type ModerationRoute struct {
	Queue   access.Queue
	session *Session
	members []access.UserID
}

// Assignees lists the people in the queue.
func (r *ModerationRoute) Assignees(ctx context.Context, first *int32, after *string) (*UserConnection, error) {
	return r.session.pageOfUsers(ctx, r.members, Page{first, after})
}

// Route is for those who read the space's rules.
func (s *Session) Route(ctx context.Context, space *Space, authorRef *names.Ref) (*ModerationRoute, error) {
	author, err := access.Anonymous, s.requireRules(space.Lineage, "read the moderation route of")
	if err == nil && authorRef != nil {
		author, err = s.needUser(ctx, *authorRef)
	}
	if err != nil {
		return nil, err
	}
	panel, err := s.route(ctx, space.Lineage, author.ID)
	if err != nil {
		return nil, err
	}
	return &ModerationRoute{panel.Queue, s, panel.Members}, nil
}

// route applies rule 15 to those whom some rule could make a moderator, and failing them to the administrators.
func (s *Session) route(ctx context.Context, lineage access.Lineage, author access.UserID) (*db.Panel, error) {
	groups, ids := s.rules.Mentioned(lineage, access.ModerateBit)
	inGroups, err := s.membersOf(ctx, s.withSubgroups(groups))
	if err != nil {
		return nil, err
	}
	candidates, err := s.view.Users(ctx, distinct(append(ids, inGroups...)))
	if err != nil {
		return nil, err
	}
	queue, staff := s.rules.Route(candidates, lineage, author)
	if queue == access.SystemQueue {
		if candidates, err = s.adminUsers(ctx); err != nil {
			return nil, err
		}
		queue, staff = s.rules.Route(candidates, lineage, author)
	}
	return &db.Panel{SpaceID: lineage.Space().ID, Queue: queue, Members: distinct(mapped(staff, idOfUser))}, nil
}

// assign gives a request to whoever is in the queue now.
func (s *Session) assign(ctx context.Context, tx *db.Tx, request *db.Request, lineage access.Lineage) error {
	panel, err := s.route(ctx, lineage, request.AuthorID)
	if err == nil {
		err = tx.EnsurePanel(ctx, panel)
		request.PanelID, request.Queue = panel.ID, panel.Queue
	}
	return err
}

// abandoned picks the panels, all with pending requests, of which no member can decide (rule 19).
// as gives each member as they are to be judged, or nil.
func (s *Session) abandoned(ctx context.Context, busy []*db.Panel, as func(*access.User) *access.User) ([]db.PanelID, error) {
	lineages, err := s.view.Lineages(ctx, mapped(busy, func(panel *db.Panel) access.SpaceID { return panel.SpaceID }))
	if err != nil {
		return nil, err
	}
	ids := membersOfPanels(busy)
	users, err := s.view.Users(ctx, ids)
	if err != nil {
		return nil, err
	}
	abandoned := []db.PanelID{}
	for i, panel := range busy {
		decides := func(id access.UserID) bool {
			at, _ := slices.BinarySearch(ids, id)
			user := users[at]
			if user != nil {
				user = as(user)
			}
			return user != nil && s.rules.Decides(user, panel.Queue, lineages[i])
		}
		if lineages[i] != nil && !slices.ContainsFunc(panel.Members, decides) {
			abandoned = append(abandoned, panel.ID)
		}
	}
	return abandoned, nil
}

func asTheyAre(user *access.User) *access.User { return user }

// orphanedPanels lists those whose pending requests are orphans.
func (s *Session) orphanedPanels(ctx context.Context) ([]db.PanelID, error) {
	busy, err := querying(s, func(tx *db.Tx, ctx context.Context) ([]*db.Panel, error) { return tx.BusyPanels(ctx) })(ctx)
	if err != nil {
		return nil, err
	}
	return s.abandoned(ctx, busy, asTheyAre)
}

// newOrphans counts the requests that the drafted change to one user's account would orphan.
func (d *draft) newOrphans(ctx context.Context, user *access.User) (int, error) {
	busy, err := d.tx.BusyPanels(ctx, user.ID)
	if err != nil || len(busy) == 0 {
		return 0, err
	}
	before, err := d.abandoned(ctx, busy, asTheyAre)
	if err != nil {
		return 0, err
	}
	after, err := d.abandoned(ctx, busy, func(member *access.User) *access.User { return d.users.current(member.ID, member) })
	if err != nil {
		return 0, err
	}
	fresh := slices.DeleteFunc(after, func(id db.PanelID) bool { return slices.Contains(before, id) })
	return d.tx.CountRequests(ctx, db.RequestFilter{Reach: db.Reach{All: true}, Status: new(db.Pending), Panels: fresh})
}

// ModerationStats is for metrics.
func (s *Service) ModerationStats(ctx context.Context) (db.ModerationStats, error) {
	session, tx, err := s.asOperator().begin(ctx, (*db.DB).Snapshot)
	if err != nil {
		return db.ModerationStats{}, err
	}
	defer session.Close()
	orphaned, err := session.orphanedPanels(ctx)
	if err != nil {
		return db.ModerationStats{}, err
	}
	return tx.ModerationStats(ctx, orphaned)
}
