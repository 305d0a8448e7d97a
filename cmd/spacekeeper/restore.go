package main

import (
	"context"
	"os"

	"github.com/spf13/cobra"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/db/local"
)

func newRestoreCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "restore FILE",
		Short: "Make the private database from a backup",
		Long: `Makes the private database from a file that backup wrote. The server must be stopped. A damaged or cut-off file
changes nothing. "-" is standard input.

Whatever was revoked after the backup, tokens too, is in force again. A backup is SQL: restore only your own.`,
		Example: `  spacekeeper restore --data-dir /var/lib/spacekeeper --replace monday.sql
  gunzip < monday.sql.gz | spacekeeper restore -`,
		Args: arguments(1, 1),
	}
	var where location
	var replace bool
	where.addFlags(cmd)
	cmd.Flags().Lookup("database-url").Hidden = true
	dangerousFlag(cmd, &replace, "replace", "set aside the database that is in the folder")
	return interruptible(cmd, func(ctx context.Context, args []string) error {
		if err := where.private("psql or pg_restore"); err != nil {
			return err
		}
		source := cmd.InOrStdin()
		if args[0] != "-" {
			file, err := os.Open(args[0])
			if err != nil {
				return fault.New(fault.BadInput, "%v", err)
			}
			defer file.Close()
			source = file
		}
		keptAt, err := local.Restore(ctx, where.dataDir, source, replace)
		if err != nil {
			return err
		}
		out := newPrinter(cmd.OutOrStdout())
		out.line(plain, "Restored the database in %s.", where.dataDir)
		if keptAt != "" {
			out.line(plain, "The one that was there is now %s; delete it when you no longer need it.", keptAt)
		}
		return out.err
	})
}
