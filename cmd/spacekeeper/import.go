package main

import (
	"context"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/cmd/spacekeeper/client"
)

func newImportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "import FILE...",
		Short: "Add users, memberships and grants from CSV files",
		Long: `Adds the rows of CSV files to what is there, all in one transaction. It removes nothing. A FILE may be - for
standard input. Its header shows what it holds; columns in brackets may be left out:

  users        username [name] [email] [disabled] [roles]
  memberships  group, and username or memberGroup
  grants       space group level [startsAt] [expiresAt]`,
		Example: `  spacekeeper import --dry-run users.csv memberships.csv grants.csv
  spacekeeper import users.csv memberships.csv grants.csv`,
		Args: arguments(1, math.MaxInt),
	}
	changes := newChangeFlags(cmd)
	dryRun := cmd.Flags().Bool("dry-run", false, "show the changes and their impact without making them")
	return asClient(cmd, func(ctx context.Context, s *session, paths []string) error {
		var files []client.File
		unread := &client.Error{Code: fault.BadInput, Message: "some files cannot be read"}
		for i, path := range paths {
			if slices.Contains(paths[:i], path) {
				continue
			}
			file, err := s.load(path)
			if err != nil {
				unread.Problems = append(unread.Problems, client.InFile(path, err).Problems...)
			}
			files = append(files, file)
		}
		if len(unread.Problems) > 0 {
			return unread
		}
		_, err := changes.run(ctx, s, client.Import(files), *dryRun)
		return err
	})
}
