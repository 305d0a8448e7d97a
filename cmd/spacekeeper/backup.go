package main

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/db/local"
)

func newBackupCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "backup FILE",
		Short: "Copy the private database to a file",
		Long: `Writes one committed state of the private database, whether or not its server is running. FILE is replaced only
once the backup is whole, and only you can read it. "-" is standard output.`,
		Example: `  spacekeeper backup --data-dir /var/lib/spacekeeper monday.sql
  spacekeeper backup - | gzip > monday.sql.gz`,
		Args: arguments(1, 1),
	}
	var where location
	where.addFlags(cmd)
	cmd.Flags().Lookup("database-url").Hidden = true
	return interruptible(cmd, func(ctx context.Context, args []string) error {
		if err := where.private("pg_dump"); err != nil {
			return err
		}
		write := func(to io.Writer) error { return local.Backup(ctx, where.dataDir, to) }
		if args[0] == "-" {
			return write(cmd.OutOrStdout())
		}
		return replaceFile(args[0], write)
	})
}

// replaceFile leaves the file as it was unless write succeeds.
func replaceFile(path string, write func(io.Writer) error) error {
	if info, err := os.Lstat(path); err == nil && !info.Mode().IsRegular() {
		return fault.New(fault.BadInput, "%s is not a plain file; name one, or - for standard output", path)
	}
	draft, err := os.CreateTemp(filepath.Dir(path), filepath.Base(path)+".unfinished-*")
	if err != nil {
		return fault.New(fault.BadInput, "cannot write %s: %v", path, errors.Unwrap(err))
	}
	defer func() { _ = os.Remove(draft.Name()) }()
	if err := errors.Join(write(draft), draft.Sync(), draft.Close()); err != nil {
		return err
	}
	return os.Rename(draft.Name(), path)
}
