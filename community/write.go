package community

import (
	"context"
	"errors"
	"math/rand/v2"
	"runtime/debug"
	"time"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/db"
)

// Preview is what every input that can change access has.
type Preview struct {
	DryRun           bool
	ExpectedRevision *db.Revision
	// Compare says that the impact or the warnings will be asked for, which takes the whole community.
	Compare bool
}

// change runs edit on a draft of the latest state, and makes it so in the same transaction unless it is a dry run.
func (c *Call) change(ctx context.Context, preview Preview, edit func(*draft) error) (outcome *Outcome, err error) {
	if err := c.caller.requireSignedIn("change anything"); err != nil {
		return nil, err
	}
	kind := (*db.DB).Exclusive
	if preview.DryRun {
		kind = (*db.DB).Snapshot
	}
	err = c.transact(ctx, kind, func(session *Session, tx *db.Tx) (err error) {
		if expected := preview.ExpectedRevision; expected != nil && *expected != tx.Head.Revision {
			return fault.New(fault.Conflict, "the community has changed since the revision that was expected; preview the change again")
		}
		d := newDraft(session, tx)
		if err := edit(d); err != nil {
			return err
		}
		if outcome, err = d.conclude(ctx, preview); err != nil || preview.DryRun || outcome.log.edits.Size() == 0 {
			return err
		}
		return d.commit(ctx, outcome)
	})
	if err != nil {
		return nil, err
	}
	if outcome.log.edits.Large() {
		c.service.recuperate(ctx)
	}
	return outcome, nil
}

// transact runs work again from the start whenever it collides with another transaction.
func (c *Call) transact(ctx context.Context, kind func(*db.DB, context.Context) (*db.Tx, error), work func(*Session, *db.Tx) error) error {
	const attempts = 30
	once := func() error {
		session, tx, err := c.begin(ctx, kind)
		if err != nil {
			return err
		}
		defer session.Close()
		return work(session, tx)
	}
	for attempt := 0; ; attempt++ {
		err := once()
		if !errors.Is(err, db.ErrCollision) {
			return err
		}
		if attempt == attempts {
			return &fault.Error{Code: fault.Conflict, Message: "others keep changing the same things; nothing was changed, so try again", Cause: err}
		}
		time.Sleep(rand.N(time.Duration(attempt)*time.Millisecond + 1)) //nolint:gosec // Only to spread the attempts.
	}
}

// conclude makes the checks that concern the change as a whole, and reads all that its payload needs.
func (d *draft) conclude(ctx context.Context, preview Preview) (*Outcome, error) {
	if err := d.checkAdminRemains(ctx); err != nil {
		return nil, err
	}
	log, err := d.changeLog(ctx)
	if err != nil {
		return nil, err
	}
	if err := d.checkPending(ctx, log.edits, preview.DryRun); err != nil {
		return nil, err
	}
	outcome := &Outcome{DryRun: preview.DryRun, Revision: d.tx.Head.Revision, log: log, before: &access.World{Rules: d.rules}}
	if preview.Compare && log.edits.Size() > 0 {
		outcome.before, err = d.view.World(ctx)
		outcome.compared = true
	}
	return outcome, err
}

func deletions(edits *db.Edits) (users []access.UserID, spaces []access.SpaceID) {
	for _, user := range edits.Users {
		if user.After == nil {
			users = append(users, user.Before.ID)
		}
	}
	for _, space := range edits.Spaces {
		if space.After == nil {
			spaces = append(spaces, space.Before.ID)
		}
	}
	return users, spaces
}

// checkPending applies rule 22.
func (d *draft) checkPending(ctx context.Context, edits *db.Edits, dryRun bool) error {
	users, spaces := deletions(edits)
	if !dryRun && len(users)+len(spaces) > 0 {
		if err := d.tx.LockForDeletion(ctx, users, spaces); err != nil {
			return err
		}
	}
	if len(spaces) == 0 || d.withdrawPending {
		return nil
	}
	counts, err := d.tx.PendingCounts(ctx, db.Reach{All: true}, spaces)
	for _, space := range spaces {
		if counts[space] > 0 {
			return fault.New(fault.Conflict, "%s has pending moderation requests (%d); decide them, or ask for withdrawPending",
				fault.Quote(d.lastSpace(space).Path), counts[space])
		}
	}
	return err
}

func (d *draft) commit(ctx context.Context, outcome *Outcome) error {
	edits := outcome.log.edits
	if users, spaces := deletions(edits); len(users)+len(spaces) > 0 {
		if err := d.tx.WithdrawAll(ctx, users, spaces, d.acting()); err != nil {
			return err
		}
	}
	if err := d.tx.Save(ctx, edits); err != nil {
		return err
	}
	outcome.Revision = outcome.Revision.Next()
	if err := d.tx.AppendAudit(ctx, outcome.log.entries(outcome.Revision)); err != nil {
		return err
	}
	if err := d.tx.Advance(ctx, db.Step{Revision: outcome.Revision, Touched: edits.Touched()}, d.lastID); err != nil {
		return err
	}
	return d.tx.Commit(ctx)
}

// recuperate refills the cache after a large change, and hands back the memory that the change took.
func (s *Service) recuperate(request context.Context) {
	s.background.Go(func() {
		select {
		case <-request.Done():
		case <-s.life.Done():
		}
		_ = s.Warm(s.life) // A cold cache is only slower.
		debug.FreeOSMemory()
	})
}
