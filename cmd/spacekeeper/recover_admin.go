package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/spacekeeper/spacekeeper/community"
	"github.com/spacekeeper/spacekeeper/db"
)

func newRecoverAdminCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "recover-admin [USERNAME]",
		Short: "Print a new token for an administrator",
		Long: `For when every administrator's token is lost. It needs the database and no token, and works whether or not a
server is running. The user, admin unless you name another, is created, enabled and given the role ADMIN as
need be. The audit log records it.`,
		Example: `  spacekeeper recover-admin --data-dir /var/lib/spacekeeper
  spacekeeper recover-admin operator --database-url postgres://spacekeeper@db.example.com/spacekeeper`,
		Args:              arguments(0, 1),
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	var where location
	where.addFlags(cmd)
	unprepared := cmd.Flags().Bool("database-unprepared", false, "keep no state in a session, as a connection pooler needs")
	return interruptible(cmd, func(ctx context.Context, args []string) error {
		username := "admin"
		if len(args) == 1 {
			username = args[0]
		}
		return where.visit(ctx, func(url string) error {
			return recoverAdmin(ctx, db.Config{URL: url, Unprepared: *unprepared}, username, newPrinter(cmd.OutOrStdout()))
		})
	})
}

func recoverAdmin(ctx context.Context, config db.Config, username string, out *printer) (err error) {
	database, err := db.Open(ctx, config)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, database.Close()) }()
	service := community.New(database, community.Config{})
	defer service.Close()
	secret, err := service.RecoverAdmin(ctx, username)
	if err != nil {
		return err
	}
	out.line(plain, "%s", secret)
	return out.err
}
