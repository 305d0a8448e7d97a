package main

import (
	"context"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/cmd/spacekeeper/client"
	"github.com/spacekeeper/spacekeeper/community/manifest"
)

func newCheckCommand() *cobra.Command {
	return asClient(&cobra.Command{
		Use:   "check USER SPACE [PERMISSION [TYPE]]",
		Short: "Show what a user may do in a space, and why",
		Long: `With a permission, answers yes (status 0) or no (status 1), with the reasons. Without, prints all that the user
holds there. USER may be "anonymous", the visitor who is not signed in.

Actions need a TYPE: ` + strings.Join(hyphenated(access.Actions), ", ") + `.
The types: ` + strings.Join(hyphenated(access.ContentTypes), ", ") + `.
Space-wide permissions need none: ` + strings.Join(hyphenated(access.Options), ", ") + `.`,
		Example: `  spacekeeper check ada /news
  spacekeeper check ada /news create blog-post
  spacekeeper check anonymous /hr view document && echo "/hr is public"`,
		Args: arguments(2, 4),
		ValidArgsFunction: func(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
			return map[int][]string{2: hyphenated(access.Permissions), 3: hyphenated(access.ContentTypes)}[len(args)], cobra.ShellCompDirectiveNoFileComp
		},
	}, func(ctx context.Context, s *session, args []string) error {
		if len(args) == 2 {
			return checkAll(ctx, s, args[0], args[1])
		}
		right, err := parseRight(args[2:])
		if err != nil {
			return err
		}
		return checkOne(ctx, s, args[0], args[1], right)
	})
}

// hyphenated writes values as they are typed in a command: blog-post.
func hyphenated[S ~string](values []S) (words []string) {
	for _, value := range values {
		words = append(words, strings.ReplaceAll(word(value), " ", "-"))
	}
	return words
}

func parseRight(args []string) (access.Right, error) {
	permission, err := manifest.Choose("permission", args[0], access.Permissions)
	if err != nil {
		return access.Right{}, err
	}
	var contentType access.ContentType
	if len(args) > 1 {
		if contentType, err = manifest.Choose("content type", args[1], access.ContentTypes); err != nil {
			return access.Right{}, err
		}
	} else if slices.Contains(access.Actions, permission) {
		return access.Right{}, fault.New(fault.BadInput, "%s is an action on content, so it needs a TYPE: one of %s",
			args[0], strings.Join(hyphenated(access.ContentTypes), ", "))
	}
	return access.NewRight(permission, contentType)
}

func checkOne(ctx context.Context, s *session, user, space string, right access.Right) error {
	answer, err := s.api.Explain(ctx, user, space, right)
	if err != nil {
		return err
	}
	if s.json {
		s.out.json(answer)
	} else {
		s.out.line(map[bool]colour{true: green, false: red}[answer.Allowed], "%s: %s", yesOrNo(answer.Allowed), answer.Summary)
		for _, reason := range answer.Reasons[min(1, len(answer.Reasons)):] { // The summary has the first.
			s.out.line(plain, "  %s", reason.Sentence)
		}
	}
	if !answer.Allowed {
		return errNo
	}
	return nil
}

func yesOrNo(allowed bool) string {
	if allowed {
		return "yes"
	}
	return "no"
}

func checkAll(ctx context.Context, s *session, user, space string) error {
	answers, err := s.api.ExplainAll(ctx, user, space)
	if err != nil {
		return err
	}
	if s.json {
		s.out.json(map[string][]client.Explanation{"explanations": answers})
		return nil
	}
	var held access.Set
	var sentences []string
	concerns := map[string][]client.Right{}
	for _, answer := range answers {
		if answer.Allowed {
			held |= access.Right(answer.Right).Bit()
		}
		for _, reason := range answer.Reasons {
			if concerns[reason.Sentence] == nil {
				sentences = append(sentences, reason.Sentence)
			}
			concerns[reason.Sentence] = append(concerns[reason.Sentence], answer.Right)
		}
	}
	if err := printMatrix(s.out, held); err != nil {
		return err
	}
	s.out.line(plain, "")
	s.out.line(bold, "Reasons:")
	for _, sentence := range sentences {
		s.out.line(plain, "  %s", sentence)
		s.out.line(plain, "    bears on: %s", inWords(concerns[sentence]))
	}
	return nil
}

func newTable(out *printer) *tabwriter.Writer { return tabwriter.NewWriter(out, 0, 0, 2, ' ', 0) }

func printMatrix(out *printer, held access.Set) error {
	table := newTable(out)
	rows := newPrinter(table)
	heading := []string{""}
	for _, action := range access.Actions {
		heading = append(heading, word(action))
	}
	rows.row(heading...)
	for _, contentType := range access.ContentTypes {
		cells := []string{word(contentType)}
		for _, action := range access.Actions {
			cell := "-"
			if right := (access.Right{Permission: action, ContentType: contentType}); right.Bit() != 0 {
				cell = yesOrNo(held.Has(right))
			}
			cells = append(cells, cell)
		}
		rows.row(cells...)
	}
	rows.row()
	for _, option := range access.Options {
		rows.row(word(option), yesOrNo(held.Has(access.Right{Permission: option})))
	}
	return table.Flush()
}
