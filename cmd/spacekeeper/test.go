package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/cmd/spacekeeper/client"
)

func newTestCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "test FILE",
		Short: "Run a community file's assertions",
		Long: `Tries the file's assertions against the state that applying it would give, and says why each failed one
fails. It changes nothing. FILE is YAML or JSON, or - for standard input.`,
		Example: `  spacekeeper test community.yaml
  spacekeeper test --prune community.yaml`,
		Args: arguments(1, 1),
	}
	options := applyFlags(cmd)
	return asClient(cmd, func(ctx context.Context, s *session, args []string) error {
		file, err := s.loadCommunity(args[0], *options)
		if err != nil {
			return err
		}
		s.stderr.progress("Testing…")
		results, err := s.api.Assertions(ctx, client.Apply(file, *options))
		s.stderr.progress("")
		if err != nil {
			return err
		}
		if len(results) == 0 {
			s.stderr.line(yellow, "warning: %s has no assertions, so only its form and names were checked", file.Name)
		}
		return printAssertions(s, file.Name, results)
	})
}

func printAssertions(s *session, file string, results []client.AssertionResult) error {
	summary := struct {
		Passed     int                      `json:"passed"`
		Failed     int                      `json:"failed"`
		Assertions []client.AssertionResult `json:"assertions"`
	}{Assertions: results}
	for _, result := range results {
		if result.Passed {
			summary.Passed++
			continue
		}
		summary.Failed++
		if should := map[bool]string{true: "should", false: "should not"}[result.Expected]; !s.json {
			s.out.line(red, "FAIL %s:%d: %s %s have %s in %s", file, result.Line, fault.Quote(result.Username), should, access.Right(result.Right), result.SpacePath)
			s.out.line(plain, "     %s", result.Summary)
		}
	}
	if s.json {
		s.out.json(summary)
	} else {
		s.out.line(bold, "%d passed, %d failed.", summary.Passed, summary.Failed)
	}
	if summary.Failed > 0 {
		return errNo
	}
	return nil
}
