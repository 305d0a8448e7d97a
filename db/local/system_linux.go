package local

import (
	"io/fs"
	"os/exec"
)

// inheritedFolder is the path by which a child reaches the folder that it was handed as its first
// extra file, even if it may not enter the folders above.
const inheritedFolder = "/proc/self/fd/3"

func newFolderMode() fs.FileMode { return 0o700 }

func startTied(cmd *exec.Cmd) (release func(), err error) {
	cmd.SysProcAttr.Pdeathsig = fastShutdown
	return func() {}, cmd.Start()
}
