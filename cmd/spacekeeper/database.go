package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/db/local"
)

// location is where the database is: at a URL, or else in a data folder.
type location struct{ url, dataDir string }

func (l *location) addFlags(cmd *cobra.Command) {
	cmd.Flags().StringVar(&l.url, "database-url", "", "the `URL` of a shared PostgreSQL, instead of the private one")
	cmd.Flags().StringVar(&l.dataDir, "data-dir", "spacekeeper-data", "the `folder` of the private PostgreSQL")
	_ = cmd.MarkFlagDirname("data-dir") // Fails only for an unknown flag.
}

// start runs the private PostgreSQL, unless there is a shared one.
func (l *location) start(ctx context.Context) (url string, stop func() error, err error) {
	if l.url != "" {
		return l.url, func() error { return nil }, nil
	}
	postgres, err := local.Start(ctx, l.dataDir)
	if err != nil {
		return "", nil, err
	}
	return postgres.URL(), postgres.Stop, nil
}

// visit works with a database that exists already, and that a server may be running.
func (l *location) visit(ctx context.Context, work func(url string) error) error {
	if l.url != "" {
		return work(l.url)
	}
	return local.Visit(ctx, l.dataDir, work)
}

// private keeps a command from acting on a stray folder when the settings name a shared database.
func (l *location) private(instead string) error {
	if l.url != "" {
		return fault.New(fault.BadInput, "this command is for the private database, but --database-url is set; for a shared one use %s", instead)
	}
	return nil
}

// explainFolder adds the cure to an error about the state of a data folder.
func explainFolder(err error) error {
	switch {
	case errors.Is(err, local.ErrNoDatabase):
		return fault.New(fault.BadInput, "%v; name the right folder with --data-dir", err)
	case errors.Is(err, local.ErrBadBackup):
		return fault.New(fault.BadInput, "%v", err)
	case errors.Is(err, local.ErrHasDatabase):
		return fault.New(fault.Conflict, "%v; choose another --data-dir, or add --replace", err)
	case errors.Is(err, local.ErrInUse):
		return fault.New(fault.Conflict, "%v; stop it first, or choose another --data-dir", err)
	}
	return err
}

// interruptible lets a command clean up after the first SIGINT or SIGTERM. A second ends the process at once.
func interruptible(cmd *cobra.Command, run func(ctx context.Context, args []string) error) *cobra.Command {
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM)
		defer stop()
		context.AfterFunc(ctx, stop)
		return explainFolder(withCause(run(ctx, args)))
	}
	return cmd
}

// withCause shows the operator what is kept from clients.
func withCause(err error) error {
	if failure, ok := errors.AsType[*fault.Error](err); ok && failure.Cause != nil {
		return fmt.Errorf("%w: %w", err, failure.Cause)
	}
	return err
}
