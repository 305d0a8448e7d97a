package main

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"os"
	"time"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/limit"
	"github.com/spacekeeper/spacekeeper/cmd/spacekeeper/client"
	"github.com/spacekeeper/spacekeeper/community/manifest"
)

// session is what a client command works with.
type session struct {
	api         *client.Client
	stdin       io.Reader
	out, stderr *printer
	json        bool
}

// asClient gives cmd the flags that every client command has, and makes it run with a session.
func asClient(cmd *cobra.Command, run func(ctx context.Context, s *session, args []string) error) *cobra.Command {
	flags := cmd.Flags()
	address := flags.String("url", "http://127.0.0.1:8080", "the server's address")
	token := flags.String("token", "", "an API token; prefer SPACEKEEPER_TOKEN, which other users of the machine cannot see")
	timeout := flags.Duration("timeout", 10*time.Minute, "how long to wait for each answer")
	asJSON := flags.Bool("json", false, "print JSON")
	cmd.Long += "\n\n" + exitStatusHelp
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		api, err := client.New(*address, *token, *timeout)
		if err != nil {
			return err
		}
		s := &session{api: api, stdin: cmd.InOrStdin(), out: newPrinter(cmd.OutOrStdout()), stderr: newPrinter(cmd.ErrOrStderr()), json: *asJSON}
		err = run(cmd.Context(), s, args)
		s.stderr.progress("")
		return cmp.Or(s.out.err, err)
	}
	return cmd
}

// arguments checks how many there are, and shows the command's form if that is wrong.
func arguments(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < least || len(args) > most {
			return fault.New(fault.BadInput, "got %s, but the form is: spacekeeper %s", count(len(args), "argument"), cmd.Use)
		}
		return nil
	}
}

// load reads a file, or standard input for "-", in whatever encoding it was saved.
func (s *session) load(path string) (client.File, error) {
	name, source := "<stdin>", s.stdin
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return client.File{}, fault.New(fault.BadInput, "%v", err)
		}
		defer file.Close()
		name, source = path, file
	}
	data, err := io.ReadAll(io.LimitReader(source, limit.File+1))
	if err != nil {
		return client.File{}, fault.New(fault.BadInput, "%v", err)
	}
	text, err := manifest.Decode(data)
	if err != nil {
		return client.File{}, client.InFile(name, err)
	}
	if isWide := bytes.IndexByte(data, 0) >= 0; !isWide && !utf8.Valid(data) {
		s.stderr.line(yellow, "note: %s is not UTF-8, so it is read as Windows-1252", name)
	}
	return client.File{Name: name, Text: text}, nil
}
