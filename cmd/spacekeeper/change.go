package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/spacekeeper/spacekeeper/cmd/spacekeeper/client"
)

// changeFlags are those of the commands that preview or make a change.
type changeFlags struct {
	revision               string
	mostChanges, mostPairs int
}

func newChangeFlags(cmd *cobra.Command) *changeFlags {
	c := &changeFlags{}
	cmd.Flags().StringVar(&c.revision, "expected-revision", "", "stop with a conflict if the community has changed since this `revision`, which a plan prints")
	cmd.Flags().IntVar(&c.mostChanges, "list-changes", 10_000, "how many changes a plan lists in full; of more it lists 1000 at most")
	cmd.Flags().IntVar(&c.mostPairs, "list-impact", 50, "how many pairs of user and space a plan lists, at most; all are counted")
	return c
}

// run previews or makes a change, and prints the outcome.
func (c *changeFlags) run(ctx context.Context, s *session, mutation client.Mutation, dryRun bool) (*client.Outcome, error) {
	step := c.commit
	if dryRun {
		step = c.preview
	}
	outcome, err := step(ctx, s, mutation)
	if err != nil {
		return nil, err
	}
	if s.json {
		s.out.json(outcome)
	} else {
		printOutcome(s.out, outcome)
	}
	return outcome, nil
}

func (c *changeFlags) preview(ctx context.Context, s *session, mutation client.Mutation) (*client.Outcome, error) {
	s.stderr.progress("Planning…")
	defer s.stderr.progress("")
	return s.api.Preview(ctx, mutation, c.revision, max(c.mostChanges, 0), max(c.mostPairs, 0))
}

func (c *changeFlags) commit(ctx context.Context, s *session, mutation client.Mutation) (*client.Outcome, error) {
	s.stderr.progress("Applying…")
	defer s.stderr.progress("")
	return s.api.Commit(ctx, mutation, c.revision, max(c.mostChanges, 0))
}
