package main

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/cmd/spacekeeper/client"
)

const (
	exitOK = iota
	exitNo
	exitBadInput
	exitRefused
	exitConflict
	exitFailure
)

const exitStatusHelp = `Exit status:
  0  done, or the answer is yes
  1  the answer is no: not allowed, an assertion failed, a prune was declined, or --exit-code found changes
  2  a mistake in the command or in a file, or an unknown name
  3  the token is missing or bad, or lacks the right
  4  a conflict: the community has changed, or its state does not allow this
  5  the server cannot be reached, or something else failed`

var exitStatuses = map[fault.Code]int{
	fault.BadInput:        exitBadInput,
	fault.NotFound:        exitBadInput,
	fault.LimitExceeded:   exitBadInput,
	fault.Unauthenticated: exitRefused,
	fault.Forbidden:       exitRefused,
	fault.Conflict:        exitConflict,
}

// errNo ends a command that has already printed its answer.
var errNo = errors.New("the answer is no")

// explain prints a command's error on standard error, and gives the exit status.
func explain(cmd *cobra.Command, err error) int {
	switch {
	case err == nil:
		return exitOK
	case errors.Is(err, errNo):
		return exitNo
	}
	failure := client.AsError(err)
	if cmd.Root().Annotations[markStarted] == "" {
		failure.Code = fault.BadInput
		failure.Message = fmt.Sprintf("%s; see \"%s --help\"", strings.Join(strings.Fields(failure.Message), " "), cmd.CommandPath())
	}
	stderr := newPrinter(cmd.ErrOrStderr())
	if asJSON, _ := cmd.Flags().GetBool("json"); asJSON {
		stderr.json(map[string]*client.Error{"error": failure})
	} else {
		printFailure(stderr, failure)
	}
	return cmp.Or(exitStatuses[failure.Code], exitFailure)
}

func printFailure(stderr *printer, failure *client.Error) {
	for _, problem := range failure.Problems {
		place := problem.File
		if problem.Line > 0 {
			place += fmt.Sprint(":", problem.Line)
		}
		stderr.line(plain, "%s: %s", cmp.Or(place, "spacekeeper"), problem.Message)
	}
	if len(failure.Problems) == 0 {
		for line := range strings.Lines("spacekeeper: " + failure.Message) {
			stderr.line(plain, "%s", strings.TrimSuffix(line, "\n"))
		}
	}
}
