package local

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
)

// folder is a data folder.
type folder struct {
	path string
	lock *os.File
}

func folderAt(dataDir string) (*folder, error) {
	if dataDir == "" {
		return nil, errors.New("no data folder was named")
	}
	path, err := filepath.Abs(dataDir)
	if err != nil {
		return nil, fmt.Errorf("find the data folder: %w", err)
	}
	return &folder{path: path}, nil
}

// lockFolder creates the data folder if need be and takes it for this process.
func lockFolder(dataDir string) (*folder, error) {
	f, err := folderAt(dataDir)
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(f.path, newFolderMode()); err != nil {
		return nil, fmt.Errorf("create the data folder: %w", err)
	}
	if f.lock, err = os.Open(f.path); err != nil {
		return nil, fmt.Errorf("open the data folder: %w", err)
	}
	if err := tryLock(f.lock); err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", f.path, err), f.lock.Close())
	}
	return f, nil
}

func tryLock(file *os.File) error {
	err := syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
	if errors.Is(err, syscall.EWOULDBLOCK) {
		return ErrInUse
	}
	return err
}

func (f *folder) unlock() error {
	// Closing is not enough: a child that is just being forked holds a copy of the descriptor.
	return errors.Join(syscall.Flock(int(f.lock.Fd()), syscall.LOCK_UN), f.lock.Close())
}

func (f *folder) clusterPath() string { return filepath.Join(f.path, "postgres") }
func (f *folder) draftPath() string   { return f.clusterPath() + ".unfinished" }
func (f *folder) logPath() string     { return filepath.Join(f.path, "postgres.log") }

// occupied reports whether anything is in the database's place.
func (f *folder) occupied() (bool, error) {
	entries, err := os.ReadDir(f.clusterPath())
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return false, fmt.Errorf("read the data folder (does it belong to another user?): %w", err)
	}
	return len(entries) > 0, nil
}

// major is the PostgreSQL version that wrote the folder's database, or 0 if there is none yet.
func (f *folder) major() (int, error) {
	if occupied, err := f.occupied(); !occupied {
		return 0, err
	}
	text, err := os.ReadFile(filepath.Join(f.clusterPath(), "PG_VERSION"))
	major, _ := strconv.Atoi(strings.TrimSpace(string(text)))
	if err != nil || major <= 0 {
		return 0, fmt.Errorf("%s is not empty, but has no readable PG_VERSION, so it is no PostgreSQL database; "+
			"it was left as it is", f.clusterPath())
	}
	return major, nil
}

func (f *folder) openOrCreate(ctx context.Context, settings []string) (*cluster, error) {
	major, err := f.major()
	if err != nil {
		return nil, err
	}
	programs, err := findPrograms(ctx, major)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.path, err)
	}
	if major == 0 {
		if err := f.draft(ctx, programs, settings, nil); err != nil {
			return nil, err
		}
		if err := f.adoptDraft(); err != nil {
			return nil, err
		}
	}
	return openCluster(f.clusterPath(), f.logPath(), programs, settings)
}

// draft builds a database under another name, so that a failure or a crash leaves nothing half made
// in the real one's place. If there is a fill, it puts the first data in.
func (f *folder) draft(ctx context.Context, programs programs, settings []string, fill func(url string) error) (err error) {
	if err := os.RemoveAll(f.draftPath()); err != nil {
		return err
	}
	if err := os.Mkdir(f.draftPath(), 0o700); err != nil {
		return fmt.Errorf("write in the data folder: %w", err)
	}
	defer func() {
		if err != nil {
			_ = os.RemoveAll(f.draftPath()) // The next attempt removes it too.
		}
	}()

	draft, err := openCluster(f.draftPath(), f.logPath(), programs, settings)
	if err != nil {
		return err
	}
	err = draft.initialize(ctx)
	if err == nil && fill != nil {
		err = draft.with(ctx, fill)
	}
	return errors.Join(err, draft.close())
}

func (f *folder) adoptDraft() error {
	// Unlike os.Rename this replaces an empty folder, and neither ever replaces one with files in it.
	if err := syscall.Rename(f.draftPath(), f.clusterPath()); err != nil {
		return fmt.Errorf("move the new database to %s: %w", f.clusterPath(), err)
	}
	return f.lock.Sync()
}
