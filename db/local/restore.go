package local

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"os"
	"time"
)

// ErrHasDatabase means that Restore found a database in the data folder and was not asked to replace it.
var ErrHasDatabase = errors.New("the data folder already has a database")

// Restore makes the database in dataDir from what Backup wrote, with the newest PostgreSQL installed.
// It is ErrInUse while a server runs there, and after any error the folder's database is as it was.
//
// A folder that has a database is ErrHasDatabase, unless replace is set. Even then nothing is deleted:
// the old database is renamed, and keptAt is its new path.
//
// A backup is SQL and runs with full rights, so restore only those that you made.
func Restore(ctx context.Context, dataDir string, from io.Reader, replace bool) (keptAt string, err error) {
	script, err := newScriptReader(from)
	if err != nil {
		return "", err
	}
	folder, err := lockFolder(dataDir)
	if err != nil {
		return "", err
	}
	defer func() { err = errors.Join(err, folder.unlock()) }()

	occupied, err := folder.occupied()
	if err != nil {
		return "", err
	}
	if occupied && !replace {
		return "", fmt.Errorf("%s: %w", folder.path, ErrHasDatabase)
	}
	if _, err := findSocket(folder.clusterPath()); err == nil {
		return "", fmt.Errorf("%s: %w", folder.path, ErrInUse) // Started by hand, or still shutting down.
	}
	programs, err := findPrograms(ctx, 0)
	if err != nil {
		return "", err
	}
	if err := folder.draft(ctx, programs, nil, func(url string) error { return load(ctx, url, script) }); err != nil {
		return "", err
	}
	if occupied {
		keptAt = folder.clusterPath() + ".replaced-" + time.Now().UTC().Format("20060102T150405.000Z")
		if err := os.Rename(folder.clusterPath(), keptAt); err != nil {
			return "", fmt.Errorf("set the old database aside: %w", err)
		}
	}
	return keptAt, folder.adoptDraft()
}

func load(ctx context.Context, url string, script *scriptReader) error {
	return inTransaction(ctx, url, nil, func(tx *sql.Tx) error {
		run := func(statement string) error {
			if _, err := tx.ExecContext(ctx, statement); err != nil {
				return fmt.Errorf("load the backup: %w", err)
			}
			return nil
		}
		if err := run(scriptSettings); err != nil {
			return err
		}
		return script.each(run)
	})
}
