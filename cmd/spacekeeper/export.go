package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/spacekeeper/spacekeeper/community/manifest"
)

func newExportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "export",
		Short: "Write the community as a file",
		Long: `Writes the users, groups, levels and spaces as a sorted community file. The same community always gives the
same bytes. Tokens, links to sign-in providers and moderation requests are not included.`,
		Example: `  spacekeeper export > community.yaml
  spacekeeper export --within /news > news.yaml`,
		Args:              arguments(0, 0),
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	within := cmd.Flags().String("within", "", "only the space at this `path` and those beneath it, without users, groups and levels")
	return asClient(cmd, func(ctx context.Context, s *session, _ []string) error {
		s.stderr.progress("Exporting…")
		text, err := s.api.Export(ctx, *within)
		s.stderr.progress("")
		if err == nil && s.json {
			text, err = manifest.ToJSON(text)
		}
		s.out.text(text)
		return err
	})
}
