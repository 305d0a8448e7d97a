package commandtest

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// blocks joins a page's code blocks in one language.
func blocks(page, language string) (code string) {
	for _, block := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(page, -1) {
		code += block[1]
	}
	return code
}

// script runs shell commands with the program on the PATH, and stops at the first that fails.
func (s shell) script(status int, commands string) result {
	s.t.Helper()
	path := filepath.Dir(s.command().Path) + string(os.PathListSeparator) + os.Getenv("PATH")
	cmd := exec.CommandContext(s.t.Context(), "sh", "-ec", commands)
	cmd.Dir, cmd.Env = s.dir, s.with("PATH="+path).env
	return s.finish(status, cmd)
}

func TestTheRecipesInTheDocsMakeTheSameChange(t *testing.T) {
	t.Parallel()
	for _, tool := range []string{"curl", "jq"} {
		if _, err := exec.LookPath(tool); err != nil {
			t.Skip(err)
		}
	}
	page := readFile(t, "../../../docs/automation.md")
	withCommands, withCurl, _ := strings.Cut(page, "## The same change with curl")
	file := blocks(page, "yaml")
	want := start(t, file).export()
	contains(t, want, "/news")
	for name, recipe := range map[string]string{"the commands": withCommands, "curl": withCurl} {
		s := start(t)
		before := s.state()
		s.save("community.yaml", strings.Replace(file, "allowed: true", "allowed: false", 1))
		s.script(1, blocks(recipe, "sh"))
		s.stillHas(before)

		s.save("community.yaml", file)
		s.script(0, blocks(recipe, "sh"))
		same(t, name, s.export(), want)
	}
}

func TestTheExamplesOfTheFileFormatWork(t *testing.T) {
	t.Parallel()
	page := readFile(t, "../../../docs/community-file.md")
	format, _, _ := strings.Cut(page, "## What applying does")
	s := start(t).reading(blocks(format, "yaml"))
	s.run(0, "test", "-").prints("2 passed")
	s.run(0, "apply", "-")
	s.reading(blocks(page, "csv")).run(0, "import", "-").prints("No changes.")
}
