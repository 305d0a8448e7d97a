package local

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// reachableBy returns a folder from which the account can run the programs. An installation that is
// closed to it, such as one in root's home, is copied: opening the folders above it is not ours to do.
func (p programs) reachableBy(account *syscall.Credential) (string, error) {
	postgres := filepath.Join(p.dir, "postgres")
	if canReach(account, postgres) {
		return p.dir, nil
	}
	info, err := os.Stat(postgres)
	if err != nil {
		return "", err
	}
	copyPath, err := scratchPath(fmt.Sprint(postgres, info.Size(), info.ModTime().UnixNano()))
	if err != nil {
		return "", err
	}
	prefix, bin := filepath.Dir(p.dir), filepath.Base(p.dir)
	for _, part := range []string{filepath.Join(bin, "postgres"), filepath.Join(bin, "initdb"), "lib", "share"} {
		if err := mirror(filepath.Join(prefix, part), filepath.Join(copyPath, part)); err != nil {
			return "", fmt.Errorf("PostgreSQL's user may not run the programs in %s, and copying them failed: %w", p.dir, err)
		}
	}
	return filepath.Join(copyPath, bin), nil
}

// mirror copies whatever is missing, so it also mends a copy that a cleaner of /tmp has thinned out.
func mirror(from, to string) error {
	return filepath.WalkDir(from, func(source string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		target := to + source[len(from):]
		if _, err := os.Lstat(target); err == nil {
			return nil
		}
		if err := makeOpenFolder(filepath.Dir(target)); err != nil {
			return err
		}
		if entry.Type()&fs.ModeSymlink == 0 {
			return copyFile(source, target)
		}
		link, err := os.Readlink(source)
		if err == nil {
			err = os.Symlink(link, target) //nolint:gosec // Only this user can change the copy.
		}
		if errors.Is(err, fs.ErrExist) {
			return nil
		}
		return err
	})
}

// makeOpenFolder is os.MkdirAll for a folder that anybody may read, whatever the umask.
func makeOpenFolder(dir string) error {
	if _, err := os.Stat(dir); err == nil {
		return nil
	}
	if err := makeOpenFolder(filepath.Dir(dir)); err != nil {
		return err
	}
	if err := os.Mkdir(dir, 0o700); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	return os.Chmod(dir, 0o755) //nolint:gosec // It holds programs, not data.
}

// copyFile makes the target appear whole, because another server may be starting at the same time.
func copyFile(source, target string) error {
	in, err := os.Open(source)
	if err != nil {
		return err
	}
	defer in.Close()
	// A child forked meanwhile would hold the copy open for writing, and it could not be run.
	syscall.ForkLock.RLock()
	defer syscall.ForkLock.RUnlock()
	out, err := os.CreateTemp(filepath.Dir(target), ".copy")
	if err != nil {
		return err
	}
	defer os.Remove(out.Name()) //nolint:errcheck // Only a second name by then.
	_, err = io.Copy(out, in)
	if err := errors.Join(err, out.Chmod(0o755), out.Close()); err != nil {
		return err
	}
	if err := os.Link(out.Name(), target); !errors.Is(err, fs.ErrExist) {
		return err
	}
	return nil
}
