package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/spacekeeper/spacekeeper/cmd/spacekeeper/client"
)

func newPlanCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "plan FILE",
		Short: "Show what applying a community file would change",
		Long: `Shows what "apply" would change, and then who would gain and lose what. It changes nothing.
FILE is YAML or JSON, or - for standard input.`,
		Example: `  spacekeeper plan community.yaml
  spacekeeper plan --prune --exit-code community.yaml   # has the server drifted from the file?`,
		Args: arguments(1, 1),
	}
	options, changes := applyFlags(cmd), newChangeFlags(cmd)
	exitCode := cmd.Flags().Bool("exit-code", false, "exit with 1 if there are changes, and 0 if there are none")
	return asClient(cmd, func(ctx context.Context, s *session, args []string) error {
		file, err := s.loadCommunity(args[0], *options)
		if err != nil {
			return err
		}
		outcome, err := changes.run(ctx, s, client.Apply(file, *options), true)
		if err == nil && *exitCode && outcome.ChangeCount > 0 {
			return errNo
		}
		return err
	})
}
