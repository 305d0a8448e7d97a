// Package db holds every SQL statement.
package db

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/jmoiron/sqlx"
)

// Config says where the database is and how to use it.
type Config struct {
	URL string
	// MaxConnections limits transactions. One more connection reads the revision, and one listens for changes.
	MaxConnections   int
	StatementTimeout time.Duration
	// Unprepared keeps no state in a session, for poolers that hand out a connection for each transaction.
	Unprepared bool
	// OnStatement is told how long each statement took.
	OnStatement func(time.Duration)
}

// The defaults of Config.
const (
	DefaultMaxConnections   = 16
	DefaultStatementTimeout = time.Minute
)

// headTimeout is short because every request waits for that read, and should soon learn that the database is away.
const headTimeout = 5 * time.Second

// DB is a migrated database.
type DB struct {
	config Config
	pool   *sqlx.DB
	// heads is apart from pool, so that reading the revision never waits for a transaction.
	heads *sqlx.DB
	// slots counts open transactions.
	slots chan struct{}
	// writer lets one change at a time wait for the revision lock, so that the others take up no connections.
	writer chan struct{}
}

// Open connects, and brings the tables up to date.
func Open(ctx context.Context, config Config) (*DB, error) {
	config.MaxConnections = cmp.Or(config.MaxConnections, DefaultMaxConnections)
	config.StatementTimeout = cmp.Or(config.StatementTimeout, DefaultStatementTimeout)
	if err := migrate(ctx, config); err != nil {
		return nil, err
	}
	pool, err := openPool(config, config.MaxConnections, config.StatementTimeout, nil)
	if err != nil {
		return nil, err
	}
	// If that connection was lost, the idle ones may lead to a host that has vanished. Each would hold up a request for
	// the whole statement timeout, long after another host had taken over.
	heads, err := openPool(config, 1, headTimeout, func() {
		pool.SetMaxIdleConns(0)
		pool.SetMaxIdleConns(config.MaxConnections)
	})
	if err != nil {
		return nil, errors.Join(err, pool.Close())
	}
	return &DB{
		config: config, pool: pool, heads: heads,
		slots: make(chan struct{}, config.MaxConnections), writer: make(chan struct{}, 1),
	}, nil
}

// Ping fails unless a primary server answers.
func (d *DB) Ping(ctx context.Context) error {
	_, err := d.Head(ctx)
	return err
}

// Close waits for the statements under way.
func (d *DB) Close() error { return errors.Join(d.pool.Close(), d.heads.Close()) }

// run times one statement and sorts out its error.
func (d *DB) run(ctx context.Context, statement func() error) error {
	started := time.Now()
	err := statement()
	if d.config.OnStatement != nil {
		d.config.OnStatement(time.Since(started))
	}
	return classify(ctx, err)
}
