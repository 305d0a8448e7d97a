//go:build !linux

package local

import (
	"io/fs"
	"os"
	"os/exec"
)

// inheritedFolder is empty because only Linux has a path to a folder that was handed to a child.
const inheritedFolder = ""

func newFolderMode() fs.FileMode {
	if os.Geteuid() == 0 {
		return 0o711 // PostgreSQL's user has to pass through.
	}
	return 0o700
}

func startTied(cmd *exec.Cmd) (release func(), err error) { return startWatched(cmd) }
