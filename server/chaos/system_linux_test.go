package chaos

import "syscall"

// tied ends a server with the tests, even if they time out.
func tied() *syscall.SysProcAttr { return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} }
