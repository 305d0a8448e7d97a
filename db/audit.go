package db

import (
	"context"
	"encoding/json"
	"iter"
	"time"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/names"
)

// AuditID numbers an audit entry. The numbers rise in the order of their commits.
type AuditID int64

// ChangeKind says what a change did to one object, such as USER_CREATED.
type ChangeKind string

// Actor is a user as they were when they did something.
type Actor struct {
	ID       access.UserID
	Username string
}

func actorOf(id access.UserID, username string) *Actor {
	if username == "" {
		return nil
	}
	return &Actor{id, username}
}

// Acting is who did something, and who sent Act-As to do it in their name.
type Acting struct {
	ActorID      access.UserID `json:"actor_id,omitempty" db:"actor_id"`
	ActorName    string        `json:"actor_name,omitempty" db:"actor_name"`
	DelegateID   access.UserID `json:"delegate_id,omitempty" db:"delegate_id"`
	DelegateName string        `json:"delegate_name,omitempty" db:"delegate_name"`
}

const actingColumns = `coalesce(actor_id, 0) AS actor_id, coalesce(actor_name, '') AS actor_name,
	coalesce(delegate_id, 0) AS delegate_id, coalesce(delegate_name, '') AS delegate_name`

// Actor is nil when the server acted.
func (a Acting) Actor() *Actor { return actorOf(a.ActorID, a.ActorName) }

// Delegate is nil unless Act-As was sent.
func (a Acting) Delegate() *Actor { return actorOf(a.DelegateID, a.DelegateName) }

// AuditEntry is one change to one object.
type AuditEntry struct {
	ID     AuditID   `json:"id"`
	Number int64     `json:"revision" db:"revision"`
	Stamp  int64     `json:"stamp"`
	At     time.Time `json:"at"`
	Acting
	Kind      ChangeKind       `json:"kind"`
	SubjectID names.Ref        `json:"subject_id" db:"subject_id"`
	Subject   string           `json:"subject"`
	SpacePath *string          `json:"space_path,omitempty" db:"space_path"`
	Before    *json.RawMessage `json:"before,omitempty"`
	After     *json.RawMessage `json:"after,omitempty"`
}

// Revision is the state that the change led to.
func (e *AuditEntry) Revision() Revision { return Revision{e.Number, e.Stamp} }

// IndexedEntry is an entry with what it is found by.
type IndexedEntry struct {
	AuditEntry
	ActorKey    names.Key        `json:"actor_key,omitempty"`
	DelegateKey names.Key        `json:"delegate_key,omitempty"`
	UserID      access.UserID    `json:"user_id,omitempty"`
	UserKey     names.Key        `json:"user_key,omitempty"`
	SpaceID     access.SpaceID   `json:"space_id,omitempty"`
	SpaceKey    names.Key        `json:"space_key,omitempty"`
	Lineage     []access.SpaceID `json:"lineage,omitempty"`
}

var insertAudit = insertInto("audit_entries", "id, revision, stamp, at, actor_id, actor_name, actor_key, delegate_id, delegate_name, "+
	"delegate_key, kind, subject_id, subject, user_id, user_key, space_id, space_key, space_path, lineage, before, after")

// AppendAudit needs an Exclusive transaction.
func (t *Tx) AppendAudit(ctx context.Context, entries iter.Seq[IndexedEntry]) error {
	return writeRows(ctx, t, insertAudit, entries)
}

// AuditFilter narrows the log. A Lookup matches by its id, and by its key as it was at the time.
type AuditFilter struct {
	// Restricted keeps to the entries of the Managed spaces, and of deleted ones that were beneath them.
	Restricted bool
	Managed    []access.SpaceID

	IDs                []AuditID
	Space, User, Actor *Lookup
	// IncludeSubspaces adds the spaces that were beneath Space at the time, and those in Beneath.
	IncludeSubspaces bool
	Beneath          []access.SpaceID
	Kinds            []ChangeKind
	Since, Until     *time.Time
}

func (a AuditFilter) build() *filter {
	f := &filter{}
	if a.Restricted {
		managed := f.arg(idArray(a.Managed))
		f.and(`space_id = ANY (` + managed + `) OR NOT EXISTS (SELECT FROM spaces s WHERE s.id = space_id) AND lineage && ` + managed)
	}
	if a.IDs != nil {
		f.and(`id = ANY (` + f.arg(idArray(a.IDs)) + `)`)
	}
	if a.Space != nil {
		id, key := f.arg(a.Space.ID), f.arg(a.Space.Key)
		condition := `space_id = ` + id + ` OR space_key = ` + key
		if a.IncludeSubspaces {
			condition += ` OR ` + id + ` = ANY (lineage) OR space_id = ANY (` + f.arg(idArray(a.Beneath)) + `)`
			if a.Space.Key != "" {
				condition += ` OR starts_with(space_key, ` + f.arg(a.Space.Key.Beneath()) + `)`
			}
		}
		f.and(condition)
	}
	if a.User != nil {
		f.and(`user_id = ` + f.arg(a.User.ID) + ` OR user_key = ` + f.arg(a.User.Key))
	}
	if a.Actor != nil {
		f.and(f.arg(a.Actor.ID) + ` IN (actor_id, delegate_id) OR ` + f.arg(a.Actor.Key) + ` IN (actor_key, delegate_key)`)
	}
	if a.Kinds != nil {
		f.and(`kind = ANY (` + f.arg(textArray(a.Kinds)) + `)`)
	}
	f.between("at", a.Since, a.Until)
	return f
}

// between keeps a time column from one instant, included, to another, excluded.
func (f *filter) between(column string, from, to *time.Time) {
	if from != nil {
		f.and(column + ` >= ` + f.arg(from.UTC()))
	}
	if to != nil {
		f.and(column + ` < ` + f.arg(to.UTC()))
	}
}

// AuditEntries lists up to most entries that follow the one given, or from the start if that is zero.
func (t *Tx) AuditEntries(ctx context.Context, a AuditFilter, after AuditID, newestFirst bool, most int) ([]*AuditEntry, error) {
	f, follows, order := a.build(), `id > `, `id`
	if newestFirst {
		follows, order = `id < `, `id DESC`
	}
	if after != 0 {
		f.and(follows + f.arg(after))
	}
	query := planAfresh + `SELECT id, revision, stamp, at, ` + actingColumns + `, kind, subject_id, subject, space_path, before, after
		FROM audit_entries WHERE ` + f.where() + ` ORDER BY ` + order + ` LIMIT ` + f.arg(most)
	return selectAll[*AuditEntry](ctx, t, query, f.args...)
}

// CountAudit counts the entries that pass the filter.
func (t *Tx) CountAudit(ctx context.Context, a AuditFilter) (int, error) {
	f := a.build()
	return selectOne[int](ctx, t, planAfresh+`SELECT count(*) FROM audit_entries WHERE `+f.where(), f.args...)
}
