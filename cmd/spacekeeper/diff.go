package main

import (
	"strings"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/cmd/spacekeeper/client"
)

// printOutcome shows the changes as a diff, then their impact on people, the warnings and a conclusion.
func printOutcome(out *printer, outcome *client.Outcome) {
	for _, change := range outcome.Changes {
		printChange(out, change)
	}
	if more := outcome.ChangeCount - len(outcome.Changes); more > 0 && outcome.DryRun {
		out.line(plain, "… and %d more; --list-changes %d lists them all", more, outcome.ChangeCount)
	} else if more > 0 {
		out.line(plain, "… and %d more, which the audit log lists", more)
	}
	if outcome.ChangeCount > 0 {
		out.line(plain, "")
		if outcome.Impact != nil {
			printImpact(out, outcome.Impact)
		}
	}
	for _, warning := range outcome.Warnings {
		out.line(yellow, "Warning: %s", warning.Message)
	}
	printConclusion(out, outcome)
}

func printConclusion(out *printer, outcome *client.Outcome) {
	switch {
	case outcome.ChangeCount == 0:
		out.line(bold, "No changes.")
	case outcome.DryRun:
		out.line(bold, "Plan: %s, from revision %s. Nothing has been changed.", count(outcome.ChangeCount, "change"), outcome.Revision)
	default:
		out.line(bold, "Applied %s. The revision is now %s.", count(outcome.ChangeCount, "change"), outcome.Revision)
	}
}

func printChange(out *printer, change client.Change) {
	noun, verb, _ := strings.Cut(strings.ToLower(change.Kind), "_")
	switch verb {
	case "created":
		out.line(green, "+ %s %s", noun, change.Subject)
		printFields(out, change, change.After)
	case "deleted":
		out.line(red, "- %s %s", noun, change.Subject)
		printFields(out, change, change.Before)
	case "changed":
		printMemberships(out, change)
	default:
		out.line(yellow, "~ %s %s", noun, change.Subject)
		printDifferences(out, change.Before, change.After)
	}
}

func printImpact(out *printer, impact *client.Impact) {
	if impact.PairCount == 0 {
		out.line(bold, "Impact: no user's permissions change.")
	} else {
		out.line(bold, "Impact: permissions change for %s in %s.", count(impact.UserCount, "user"), count(impact.SpaceCount, "space"))
		printAccessChanges(out, impact.Changes, impact.PairCount)
	}
	if impact.AnonymousCount > 0 {
		out.line(yellow, "They change for visitors who are not signed in, in %s.", count(impact.AnonymousCount, "space"))
		printAccessChanges(out, impact.Anonymous, impact.AnonymousCount)
	}
	if !impact.Complete {
		out.line(plain, "This covers only what you may see; there may be more.")
	}
	out.line(plain, "")
}

func printAccessChanges(out *printer, changes []client.AccessChange, total int64) {
	for _, change := range changes {
		if len(change.Gained) > 0 {
			out.line(green, "  %s: %s gains %s", change.SpacePath, change.Username, inWords(change.Gained))
		}
		if len(change.Lost) > 0 {
			out.line(red, "  %s: %s loses %s", change.SpacePath, change.Username, inWords(change.Lost))
		}
	}
	if more := total - int64(len(changes)); more > 0 {
		out.line(plain, "  … and %d more; --list-impact %d lists them all", more, total)
	}
}

// inWords lists rights by permission, naming the content types only where it is not all that have it.
func inWords(rights []client.Right) string {
	var set access.Set
	for _, right := range rights {
		set |= access.Right(right).Bit()
	}
	var parts []string
	for _, permission := range set.Permissions() {
		part, everywhere := word(permission), access.Everywhere(permission)
		if set&everywhere != everywhere {
			var types []string
			for _, right := range (set & everywhere).Rights() {
				types = append(types, word(right.ContentType))
			}
			part += " (" + strings.Join(types, ", ") + ")"
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, ", ")
}

// word turns BLOG_POST into "blog post".
func word[S ~string](value S) string {
	return strings.ToLower(strings.ReplaceAll(string(value), "_", " "))
}
