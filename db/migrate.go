package db

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"io/fs"

	"github.com/pressly/goose/v3"
)

//go:embed migrations/*.sql
var migrations embed.FS

// migrate holds its lock in a transaction of its own, which also works through a connection pooler.
func migrate(ctx context.Context, config Config) (err error) {
	config.Unprepared = true
	pool, err := openPool(config, 2, 0, nil)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, pool.Close()) }()
	lock, err := pool.BeginTxx(ctx, nil)
	if err != nil {
		return fmt.Errorf("cannot connect to the database: %w", err)
	}
	defer lock.Rollback() //nolint:errcheck // Closing the pool ends it as well.
	var encoding string
	if err := lock.GetContext(ctx, &encoding, `SELECT current_setting('server_encoding') FROM pg_advisory_xact_lock(7370617, 1)`); err != nil {
		return fmt.Errorf("cannot lock the database to migrate it: %w", err)
	}
	if encoding != "UTF8" {
		return fmt.Errorf("the database's encoding is %s; create it with ENCODING 'UTF8'", encoding)
	}
	files, err := fs.Sub(migrations, "migrations")
	if err != nil {
		return err
	}
	provider, err := goose.NewProvider(goose.DialectPostgres, pool.DB, files, goose.WithTableName("migrations"))
	if err != nil {
		return err
	}
	stored, known, err := provider.GetVersions(ctx)
	if err != nil {
		return fmt.Errorf("cannot read the database's version: %w", err)
	}
	if stored > known {
		return fmt.Errorf("the database is newer than this program (its format is %d, and this one reads up to %d); use a newer spacekeeper", stored, known)
	}
	if _, err := provider.Up(ctx); err != nil {
		return fmt.Errorf("cannot migrate the database: %w", err)
	}
	return nil
}
