package db

import (
	"context"
	"encoding/json"
	"math/rand/v2"
	"time"

	"github.com/jmoiron/sqlx"

	"github.com/spacekeeper/spacekeeper/access"
)

// Revision names one state of the community. Its stamp is random, so that a number that is used again after a
// restore or a failover still makes a different revision.
type Revision struct {
	Number int64
	Stamp  int64
}

// Head is the latest revision, and the database's clock when it was read.
type Head struct {
	Revision
	Now time.Time
	// LastID is the highest id that has been given to anything.
	LastID int64
}

// The clock is read after any wait for the lock.
const (
	headColumns = `SELECT number, stamp, last_id, clock_timestamp(), pg_is_in_recovery() FROM `
	readHead    = headColumns + `head`
	lockHead    = headColumns + `(SELECT * FROM head FOR UPDATE) locked`
)

// Head reads the latest revision, outside any transaction.
func (d *DB) Head(ctx context.Context) (Head, error) {
	head, err := d.head(ctx, d.heads, readHead)
	return head, asOutage(ctx, err)
}

func (d *DB) head(ctx context.Context, source sqlx.QueryerContext, query string) (head Head, err error) {
	var standby bool
	err = d.run(ctx, func() error {
		return source.QueryRowxContext(ctx, query).Scan(&head.Number, &head.Stamp, &head.LastID, &head.Now, &standby)
	})
	if err == nil && standby {
		err = unavailable(errStandby)
	}
	return head, err
}

// Touched is what one change made out of date. New objects are not listed, since nothing caches an absence.
type Touched struct {
	Users  []access.UserID  `json:"users,omitempty"`
	Groups []access.GroupID `json:"groups,omitempty"`
	Spaces []access.SpaceID `json:"spaces,omitempty"`

	Levels       bool `json:"levels,omitempty"`
	Nesting      bool `json:"nesting,omitempty"`
	UserCatalog  bool `json:"userCatalog,omitempty"`
	GroupCatalog bool `json:"groupCatalog,omitempty"`
	SpaceCatalog bool `json:"spaceCatalog,omitempty"`
}

// Step is a revision with the change that led to it.
type Step struct {
	Revision
	Touched Touched
}

// KeptSteps is how far back Steps reaches.
const KeptSteps = 1000

// Steps lists the revisions between two numbers, both included, as far as they are kept.
func (d *DB) Steps(ctx context.Context, from, to int64) ([]Step, error) {
	var rows []struct {
		Revision
		Touched jsonColumn[Touched]
	}
	err := d.run(ctx, func() error {
		return d.heads.SelectContext(ctx, &rows, `SELECT number, stamp, touched FROM revisions WHERE number BETWEEN $1 AND $2 ORDER BY number`, from, to)
	})
	steps := make([]Step, len(rows))
	for i, row := range rows {
		steps[i] = Step{row.Revision, row.Touched.value}
	}
	return steps, asOutage(ctx, err)
}

// Next makes up the revision that follows.
func (r Revision) Next() Revision { return Revision{Number: r.Number + 1, Stamp: rand.Int64()} } //nolint:gosec // It must differ, not be secret.

// Advance makes a revision the latest, and wakes the audit log's subscribers once it is committed.
func (t *Tx) Advance(ctx context.Context, step Step, lastID int64) error {
	touched, err := json.Marshal(step.Touched)
	if err != nil {
		return err
	}
	return t.exec(ctx, `
		WITH raised AS (UPDATE head SET number = $1, stamp = $2, last_id = $3),
		     noted AS (INSERT INTO revisions (number, stamp, touched) VALUES ($1, $2, $4)),
		     forgotten AS (DELETE FROM revisions WHERE number = $1 - $5)
		SELECT pg_notify('spacekeeper', 'audit')`, step.Number, step.Stamp, lastID, string(touched), KeptSteps)
}

// IsDemo reports whether the example community was loaded into this database.
func (t *Tx) IsDemo(ctx context.Context) (bool, error) {
	return selectOne[bool](ctx, t, `SELECT demo FROM head`)
}

// MarkDemo records that the example community was loaded.
func (t *Tx) MarkDemo(ctx context.Context) error { return t.exec(ctx, `UPDATE head SET demo = true`) }
