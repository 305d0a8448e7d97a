package main

import (
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"
)

// version is set for a release, with -ldflags "-X main.version=1.2.3".
var version string

func release() string {
	if version != "" {
		return version
	}
	if build, ok := debug.ReadBuildInfo(); ok && build.Main.Version != "" {
		return build.Main.Version
	}
	return "(devel)"
}

func newVersionCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "version",
		Short:   "Print the version of this program",
		Example: "  spacekeeper version --json",
		Args:    cobra.NoArgs,
	}
	asJSON := cmd.Flags().Bool("json", false, "print JSON")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		out, platform := newPrinter(cmd.OutOrStdout()), runtime.GOOS+"/"+runtime.GOARCH
		if *asJSON {
			out.json(map[string]string{"version": release(), "go": runtime.Version(), "platform": platform})
		} else {
			out.line(plain, "spacekeeper %s (%s, %s)", release(), runtime.Version(), platform)
		}
		return out.err
	}
	return cmd
}
