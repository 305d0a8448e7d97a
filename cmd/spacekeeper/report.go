package main

import (
	"cmp"
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/cmd/spacekeeper/client"
)

func newReportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "report",
		Short: "Write who holds what: in a space, a subtree, or for a user",
		Long: `Writes the access matrix, one row for each user and space where anything is held, as the rows arrive.
With no --space, --within or --user it covers the whole community. The visitor who is not signed in is "anonymous".

All rows are of one revision. If the community changes meanwhile, the report stops with status 4.`,
		Example: `  spacekeeper report --space /news
  spacekeeper report --within /news --format csv > news.csv
  spacekeeper report --user ada --json`,
		Args:              arguments(0, 0),
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	flags := cmd.Flags()
	space := flags.String("space", "", "the space at this `path` alone")
	within := flags.String("within", "", "the space at this `path` and those beneath it")
	user := flags.String("user", "", "the user with this `username` alone")
	format := flags.String("format", "table", "table, csv or json")
	separator := flags.String("separator", ",", `for CSV: "," or ";", whichever your spreadsheet expects`)
	allowChanges := flags.Bool("allow-changes", false, "go on if the community changes meanwhile, and say so at the end")
	cmd.MarkFlagsMutuallyExclusive("space", "within")
	cmd.MarkFlagsMutuallyExclusive("space", "user")
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("format", cobra.FixedCompletions(reportFormats, cobra.ShellCompDirectiveNoFileComp)))
	return asClient(cmd, func(ctx context.Context, s *session, _ []string) error {
		if s.json && flags.Changed("format") && *format != "json" {
			return fault.New(fault.BadInput, "--json and --format %s disagree; give one", *format)
		} else if s.json {
			*format = "json"
		}
		writer, err := newReportWriter(s.out, *format, *separator)
		if err != nil {
			return err
		}
		matrix := &client.Matrix{Client: s.api, Use: writer.row, AllowChanges: *allowChanges}
		switch {
		case *user != "":
			err = matrix.User(ctx, *user, *within)
		case *space != "":
			err = matrix.Space(ctx, *space)
		default:
			err = matrix.Within(ctx, cmp.Or(*within, "/"), func(number, total int64) {
				if !s.out.terminal {
					s.stderr.progress(fmt.Sprintf("Space %d of %d…", number, total))
				}
			})
		}
		s.stderr.progress("")
		if err != nil {
			return err
		}
		if matrix.First != matrix.Last {
			s.stderr.line(yellow, "warning: the community changed meanwhile, so the rows mix revisions %s to %s", matrix.First, matrix.Last)
		}
		return writer.finish(matrix.First, matrix.Last)
	})
}
