package main

import (
	"bufio"
	"context"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/cmd/spacekeeper/client"
)

func newApplyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "apply FILE",
		Short: "Make the community as a file says",
		Long: `Makes each object in the file exactly as listed, in one transaction. What is not listed stays, unless --prune
is given. A prune shows its plan and asks first. It then applies that plan, or nothing if the community has changed.
FILE is YAML or JSON, or - for standard input.`,
		Example: `  spacekeeper apply community.yaml
  spacekeeper apply --prune --within /news news.yaml
  spacekeeper apply --prune --yes --expected-revision "$(jq -r .revision plan.json)" community.yaml`,
		Args: arguments(1, 1),
	}
	options, changes := applyFlags(cmd), newChangeFlags(cmd)
	dryRun := cmd.Flags().Bool("dry-run", false, `change nothing, as with "plan"`)
	var yes bool
	dangerousFlag(cmd, &yes, "yes", "prune without asking")
	return asClient(cmd, func(ctx context.Context, s *session, args []string) error {
		pruning := options.Prune && !*dryRun
		if pruning && !yes && args[0] == "-" {
			return fault.New(fault.BadInput, "--prune asks first, but standard input holds the file; name the file, or add --yes")
		}
		file, err := s.loadCommunity(args[0], *options)
		if err != nil {
			return err
		}
		if pruning {
			return changes.prune(ctx, s, client.Apply(file, *options), yes)
		}
		_, err = changes.run(ctx, s, client.Apply(file, *options), *dryRun)
		return err
	})
}

// applyFlags are those that plan, apply and test share, so that all three mean the same change.
func applyFlags(cmd *cobra.Command) *client.ApplyOptions {
	var options client.ApplyOptions
	dangerousFlag(cmd, &options.Prune, "prune", "also remove what the file does not list")
	dangerousFlag(cmd, &options.WithdrawPending, "withdraw-pending", "let --prune remove spaces that have pending moderation requests")
	cmd.Flags().StringVar(&options.Within, "within", "", "refuse anything outside the space at this `path`, and prune only there")
	return &options
}

// loadCommunity reads a community file, and warns before a prune by one that looks cut off.
func (s *session) loadCommunity(path string, options client.ApplyOptions) (client.File, error) {
	file, err := s.load(path)
	if err != nil || !options.Prune {
		return file, err
	}
	if text := strings.TrimRight(file.Text, " \t"); text != "" && !strings.ContainsAny(text[len(text)-1:], "\r\n}") {
		s.stderr.line(yellow, "warning: %s ends in the middle of a line; check that it is not cut off", file.Name)
	}
	return file, nil
}

// prune shows the plan, asks unless told not to, and applies exactly that plan.
func (c *changeFlags) prune(ctx context.Context, s *session, mutation client.Mutation, yes bool) error {
	if !yes {
		c.mostChanges = math.MaxInt // Nobody can agree to what they have not seen.
	}
	plan, err := c.preview(ctx, s, mutation)
	if err != nil {
		return err
	}
	if !s.json {
		printOutcome(s.out, plan)
	} else if !yes {
		printOutcome(s.stderr, plan)
	}
	if s.out.err != nil {
		return s.out.err
	}
	warnOfRemovals(s.stderr, plan)
	if plan.ChangeCount > 0 && !yes && !s.confirm() {
		return errNo
	}
	c.revision = plan.Revision
	done, err := c.commit(ctx, s, mutation)
	if err != nil {
		return err
	}
	done.Changes, done.Impact = plan.Changes, plan.Impact
	if s.json {
		s.out.json(done)
	} else if done.ChangeCount > 0 {
		printConclusion(s.out, done)
	}
	return nil
}

// warnOfRemovals sums up what a long plan could bury, on the stream that is seen even when the plan is not.
func warnOfRemovals(stderr *printer, plan *client.Outcome) {
	removed := map[string]int{}
	for _, change := range plan.Changes {
		removed[change.Kind]++
	}
	var parts []string
	for _, noun := range []string{"user", "group", "level", "space"} {
		if n := removed[strings.ToUpper(noun)+"_DELETED"]; n > 0 {
			parts = append(parts, count(n, noun))
		}
	}
	if unlisted := plan.ChangeCount - len(plan.Changes); unlisted > 0 {
		parts = append(parts, "whatever goes in the "+count(unlisted, "change")+" not listed")
	}
	if len(parts) > 0 {
		stderr.line(yellow, "warning: this removes %s", strings.Join(parts, ", "))
	}
}

func (s *session) confirm() bool {
	s.stderr.text("Apply this plan? [y/N] ")
	answer, _ := bufio.NewReader(s.stdin).ReadString('\n')
	if !s.stderr.terminal || !strings.HasSuffix(answer, "\n") {
		s.stderr.text("\n")
	}
	if answer = strings.ToLower(strings.TrimSpace(answer)); answer == "y" || answer == "yes" {
		return true
	}
	s.stderr.line(plain, "Nothing was changed. To prune without being asked, add --yes.")
	return false
}
