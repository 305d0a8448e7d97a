package commandtest

import (
	"fmt"
	"io"
	"os"
	"testing"

	"golang.org/x/sys/unix"
)

// onTerminal runs a command on a new pseudo-terminal, and gives all that it showed.
func (s shell) onTerminal(args ...string) string {
	s.t.Helper()
	screen, err := os.OpenFile("/dev/ptmx", os.O_RDWR, 0)
	if err != nil {
		s.t.Skip("this machine has no pseudo-terminals:", err)
	}
	defer screen.Close()
	must(s.t, unix.IoctlSetPointerInt(int(screen.Fd()), unix.TIOCSPTLCK, 0))
	number, err := unix.IoctlGetInt(int(screen.Fd()), unix.TIOCGPTN)
	must(s.t, err)
	terminal, err := os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|unix.O_NOCTTY, 0)
	must(s.t, err)
	cmd := s.command(args...)
	cmd.Stdout, cmd.Stderr = terminal, terminal
	must(s.t, cmd.Start())
	must(s.t, terminal.Close())
	shown, _ := io.ReadAll(screen) // Linux ends a terminal's output with an error.
	must(s.t, cmd.Wait())
	return string(shown)
}

func TestColourAndProgressOnATerminal(t *testing.T) {
	t.Parallel()
	s := start(t)
	file := s.save("office.yaml", office)
	contains(t, s.onTerminal("plan", file), "Planning…", "\x1b[32m+ user")
	lacks(t, s.with("NO_COLOR=1").onTerminal("plan", file), "\x1b[32m")
	lacks(t, s.with("TERM=dumb").onTerminal("plan", file), "\x1b", "Planning…")
}
