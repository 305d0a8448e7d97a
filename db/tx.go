package db

import (
	"context"
	"database/sql"
	"errors"
	"sync"

	"github.com/jmoiron/sqlx"

	"github.com/spacekeeper/spacekeeper/access/fault"
)

// Tx is a transaction. Its reads may be called from many goroutines, and take turns.
type Tx struct {
	// Head is the state that the transaction began in.
	Head Head

	db      *DB
	mu      sync.Mutex
	tx      *sqlx.Tx
	release func()
	// events wait for the commit, so that the feed's lock is held briefly.
	events []Event
	// textRead counts the bytes that selectTexts has read.
	textRead int
}

// Snapshot begins a transaction that only reads, and sees one committed state.
func (d *DB) Snapshot(ctx context.Context) (*Tx, error) {
	return d.begin(ctx, sql.TxOptions{Isolation: sql.LevelRepeatableRead, ReadOnly: true}, readHead)
}

// Moderation begins a transaction that sees one state of the rules and may change requests. It takes no lock.
func (d *DB) Moderation(ctx context.Context) (*Tx, error) {
	return d.begin(ctx, sql.TxOptions{Isolation: sql.LevelRepeatableRead}, readHead)
}

// Exclusive begins the only transaction, on any server, that may change the rules.
func (d *DB) Exclusive(ctx context.Context) (*Tx, error) {
	if err := acquire(ctx, d.writer); err != nil {
		return nil, err
	}
	t, err := d.begin(ctx, sql.TxOptions{Isolation: sql.LevelReadCommitted}, lockHead)
	if err != nil {
		<-d.writer
		return nil, err
	}
	t.release = sync.OnceFunc(func() { <-d.slots; <-d.writer })
	return t, nil
}

func acquire(ctx context.Context, semaphore chan<- struct{}) error {
	select {
	case semaphore <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (d *DB) begin(ctx context.Context, options sql.TxOptions, headQuery string) (*Tx, error) {
	if err := acquire(ctx, d.slots); err != nil {
		return nil, err
	}
	// Cancelling a commit that waits for a standby would report a success that the standby may not have.
	tx, err := d.pool.BeginTxx(context.WithoutCancel(ctx), &options)
	if err != nil {
		<-d.slots
		return nil, unavailable(err)
	}
	t := &Tx{db: d, tx: tx, release: sync.OnceFunc(func() { <-d.slots })}
	if t.Head, err = d.head(ctx, tx, headQuery); err != nil {
		t.Close()
		return nil, err
	}
	return t, nil
}

// Close undoes what was not committed. It may be called again.
func (t *Tx) Close() {
	t.mu.Lock()
	defer t.mu.Unlock()
	_ = t.tx.Rollback() // If it fails the connection is dropped, which has the same effect.
	t.release()
}

// Commit ends the transaction.
func (t *Tx) Commit(ctx context.Context) error {
	defer t.Close()
	if err := t.writeEvents(ctx); err != nil {
		return err
	}
	err := t.db.run(context.WithoutCancel(ctx), t.tx.Commit)
	if err == nil || errors.Is(err, ErrCollision) {
		return err
	}
	return &fault.Error{Code: fault.Unavailable, Cause: err,
		Message: "the database stopped answering, so the change was made either in full or not at all; look, or repeat it"}
}

func (t *Tx) exec(ctx context.Context, query string, args ...any) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.db.run(ctx, func() error {
		_, err := t.tx.ExecContext(ctx, query, args...)
		return err
	})
}

func selectAll[Row any](ctx context.Context, t *Tx, query string, args ...any) ([]Row, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	var rows []Row
	err := t.db.run(ctx, func() error { return t.tx.SelectContext(ctx, &rows, query, args...) })
	return rows, err
}

// selectAs converts each row.
func selectAs[Row, T any](ctx context.Context, t *Tx, convert func(*Row) T, query string, args ...any) ([]T, error) {
	rows, err := selectAll[Row](ctx, t, query, args...)
	values := make([]T, len(rows))
	for i := range rows {
		values[i] = convert(&rows[i])
	}
	return values, err
}

// selectOne gives the zero value if there is no row.
func selectOne[Row any](ctx context.Context, t *Tx, query string, args ...any) (row Row, err error) {
	rows, err := selectAll[Row](ctx, t, query, args...)
	if len(rows) > 0 {
		row = rows[0]
	}
	return row, err
}

// owned is a row of a query that gives the columns owner and item.
type owned[Owner, Item any] struct {
	Owner Owner
	Item  Item
}

// selectMap is for at most one item for each owner.
func selectMap[Owner comparable, Item any](ctx context.Context, t *Tx, query string, args ...any) (map[Owner]Item, error) {
	rows, err := selectAll[owned[Owner, Item]](ctx, t, query, args...)
	items := make(map[Owner]Item, len(rows))
	for _, row := range rows {
		items[row.Owner] = row.Item
	}
	return items, err
}

// selectLists is for any number of items for each owner.
func selectLists[Owner comparable, Item any](ctx context.Context, t *Tx, query string, args ...any) (map[Owner][]Item, error) {
	rows, err := selectAll[owned[Owner, Item]](ctx, t, query, args...)
	lists := map[Owner][]Item{}
	for _, row := range rows {
		lists[row.Owner] = append(lists[row.Owner], row.Item)
	}
	return lists, err
}
