package local

import (
	"context"
	"database/sql"
	_ "embed" // For the plan.
	"fmt"
	"io"
	"strings"
)

// backupPlan stands in for pg_dump, which not every installation of PostgreSQL has.
//
//go:embed backup_plan.sql
var backupPlan string

// insertSize is the length at which an INSERT is ended and another begun.
const insertSize = 1 << 20

// Backup writes one committed state of the database in dataDir. A server that is running there
// carries on meanwhile; if none is, PostgreSQL is started for as long as it takes.
//
// The backup is an SQL script with a checksum, for Restore or psql, with this or a later PostgreSQL.
// It holds all the data, so keep it private. After an error, discard what was written.
func Backup(ctx context.Context, dataDir string, to io.Writer) error {
	return Visit(ctx, dataDir, func(url string) error { return dump(ctx, url, to) })
}

// step is a row of the plan.
type step struct {
	known     bool
	statement string
	rowQuery  string
}

func dump(ctx context.Context, url string, to io.Writer) error {
	err := inTransaction(ctx, url, &sql.TxOptions{Isolation: sql.LevelRepeatableRead, ReadOnly: true}, func(tx *sql.Tx) error {
		steps, err := readPlan(ctx, tx)
		if err != nil {
			return err
		}
		script := newScriptWriter(to)
		for _, step := range steps {
			switch {
			case !step.known:
				err = fmt.Errorf("it cannot hold %s; use pg_dump", step.statement)
			case step.rowQuery == "":
				err = script.add(step.statement)
			default:
				err = dumpRows(ctx, tx, step, script)
			}
			if err != nil {
				return err
			}
		}
		return script.finish()
	})
	if err != nil {
		return fmt.Errorf("make the backup: %w", err)
	}
	return nil
}

func readPlan(ctx context.Context, tx *sql.Tx) ([]step, error) {
	// With no search path, PostgreSQL writes every name in full.
	if _, err := tx.ExecContext(ctx, "SET LOCAL search_path = ''"); err != nil {
		return nil, err
	}
	rows, err := tx.QueryContext(ctx, backupPlan)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var steps []step
	for rows.Next() {
		var s step
		if err := rows.Scan(&s.known, &s.statement, &s.rowQuery); err != nil {
			return nil, err
		}
		steps = append(steps, s)
	}
	return steps, rows.Err()
}

func dumpRows(ctx context.Context, tx *sql.Tx, table step, script *scriptWriter) error {
	rows, err := tx.QueryContext(ctx, table.rowQuery)
	if err != nil {
		return err
	}
	defer rows.Close()
	for {
		var values strings.Builder
		for values.Len() < insertSize && rows.Next() {
			var row string
			if err := rows.Scan(&row); err != nil {
				return err
			}
			values.WriteString(",\n(" + row + ")")
		}
		if err := rows.Err(); err != nil || values.Len() == 0 {
			return err
		}
		if err := script.add(table.statement + strings.TrimPrefix(values.String(), ",")); err != nil {
			return err
		}
	}
}

func inTransaction(ctx context.Context, url string, options *sql.TxOptions, use func(*sql.Tx) error) error {
	pool, err := sql.Open("postgres", url)
	if err != nil {
		return err
	}
	defer pool.Close()
	tx, err := pool.BeginTx(ctx, options)
	if err != nil {
		return err
	}
	defer tx.Rollback() //nolint:errcheck // It does nothing after a commit.
	if err := use(tx); err != nil {
		return err
	}
	return tx.Commit()
}
