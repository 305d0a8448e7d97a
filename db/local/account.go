package local

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/user"
	"path/filepath"
	"strconv"
	"syscall"
)

// claim returns the account that runs PostgreSQL on a cluster: nil for this process's own. PostgreSQL
// refuses root, so for root it is the cluster's owner, and a cluster of root's is given away first.
func claim(clusterPath string) (*syscall.Credential, error) {
	if os.Geteuid() != 0 {
		return nil, nil
	}
	info, err := os.Stat(clusterPath)
	if err != nil {
		return nil, err
	}
	if uid, gid := ownerOf(info); uid != 0 {
		return &syscall.Credential{Uid: uid, Gid: gid}, nil
	}
	account, err := unprivilegedAccount()
	if err != nil {
		return nil, err
	}
	if err := giveAway(clusterPath, account); err != nil {
		return nil, fmt.Errorf("give %s to PostgreSQL's user: %w", clusterPath, err)
	}
	return account, nil
}

// giveAway changes the folder's own owner last, so that an interrupted change is taken up again.
func giveAway(dir string, account *syscall.Credential) error {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return err
	}
	defer root.Close()
	err = fs.WalkDir(root.FS(), ".", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || name == "." {
			return err
		}
		return root.Lchown(name, int(account.Uid), int(account.Gid))
	})
	if err != nil {
		return err
	}
	return os.Chown(dir, int(account.Uid), int(account.Gid))
}

func unprivilegedAccount() (*syscall.Credential, error) {
	for _, name := range []string{"postgres", "_postgres", "nobody"} {
		found, err := user.Lookup(name)
		if err != nil {
			continue
		}
		// Signed, because macOS's nobody is -2.
		uid, uidErr := strconv.ParseInt(found.Uid, 10, 64)
		gid, gidErr := strconv.ParseInt(found.Gid, 10, 64)
		if uidErr == nil && gidErr == nil && uid != 0 {
			return &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}, nil //nolint:gosec // Ids have 32 bits.
		}
	}
	return nil, errors.New(`PostgreSQL does not run as root, and there is no user "postgres" or "nobody" to run it; ` +
		"add one, or run as an ordinary user")
}

func ownerOf(info fs.FileInfo) (uid, gid uint32) {
	stat := info.Sys().(*syscall.Stat_t) //nolint:errcheck // It is this type on every Unix.
	return stat.Uid, stat.Gid
}

// canReach reports whether the account may enter or run path, and enter every folder above it.
func canReach(account *syscall.Credential, path string) bool {
	if account == nil {
		return true
	}
	resolved, err := filepath.EvalSymlinks(path)
	return err == nil && canPass(account, path) && canPass(account, resolved)
}

func canPass(account *syscall.Credential, path string) bool {
	info, err := os.Stat(path)
	if err != nil {
		return false
	}
	bit := fs.FileMode(0o001)
	switch uid, gid := ownerOf(info); {
	case uid == account.Uid:
		bit = 0o100
	case gid == account.Gid:
		bit = 0o010
	}
	parent := filepath.Dir(path)
	return info.Mode()&bit != 0 && (parent == path || canPass(account, parent))
}
