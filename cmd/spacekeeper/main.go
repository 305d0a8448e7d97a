// Command spacekeeper runs the permission service, and is its command-line client.
package main

import (
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/spacekeeper/spacekeeper/access/fault"
)

func main() {
	os.Exit(explain(newRootCommand().ExecuteC()))
}

func newRootCommand() *cobra.Command {
	cobra.EnableTraverseRunHooks = true
	root := &cobra.Command{
		Use:   "spacekeeper",
		Short: "Space permissions and moderation queues over GraphQL",
		Long: `Spacekeeper answers "what may this user do in this space, and why?" and runs moderation queues.

Every flag can also be set in the environment: --data-dir is SPACEKEEPER_DATA_DIR. A flag wins over its variable.

` + exitStatusHelp,
		Example: `  spacekeeper serve --demo
  export SPACEKEEPER_URL=http://127.0.0.1:8080 SPACEKEEPER_TOKEN=...
  spacekeeper export > community.yaml
  spacekeeper plan community.yaml`,
		Version:           release(),
		SilenceUsage:      true,
		SilenceErrors:     true,
		PersistentPreRunE: prepare,
	}
	root.AddCommand(
		newServeCommand(),
		newExportCommand(),
		newPlanCommand(),
		newApplyCommand(),
		newTestCommand(),
		newCheckCommand(),
		newImportCommand(),
		newReportCommand(),
		newBackupCommand(),
		newRestoreCommand(),
		newRecoverAdminCommand(),
		newVersionCommand(),
	)
	return root
}

// The marks in Annotations.
const (
	// markStarted is on a command whose arguments were accepted. Any error before that is one of usage.
	markStarted = "started"
	// markAnnounced is on a flag that destroys data, and so must not come from the environment unnoticed.
	markAnnounced = "announced"
)

func prepare(cmd *cobra.Command, _ []string) error {
	for _, step := range []func() error{func() error { return readEnvironment(cmd) }, cmd.ValidateRequiredFlags, cmd.ValidateFlagGroups} {
		if err := step(); err != nil {
			return err
		}
	}
	cmd.Root().Annotations = map[string]string{markStarted: "yes"}
	return nil
}

// readEnvironment fills each flag that was not given from its variable, unless that is empty.
func readEnvironment(cmd *cobra.Command) (err error) {
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		variable := "SPACEKEEPER_" + strings.ToUpper(strings.ReplaceAll(flag.Name, "-", "_"))
		value := os.Getenv(variable)
		if err != nil || value == "" || flag.Changed || flag.Annotations[cobra.FlagSetByCobraAnnotation] != nil {
			return
		}
		if cmd.Flags().Set(flag.Name, value) != nil {
			err = fault.New(fault.BadInput, "%s is %s, which is not a valid %s", variable, fault.Quote(value), flag.Value.Type())
		} else if flag.Annotations[markAnnounced] != nil && flag.Value.String() != flag.DefValue {
			cmd.PrintErrf("note: --%s is on, because %s is set\n", flag.Name, variable)
		}
	})
	return err
}

// dangerousFlag adds a switch that is announced when it comes from the environment.
func dangerousFlag(cmd *cobra.Command, value *bool, name, usage string) {
	cmd.Flags().BoolVar(value, name, false, usage)
	cmd.Flags().Lookup(name).Annotations = map[string][]string{markAnnounced: {"yes"}}
}
