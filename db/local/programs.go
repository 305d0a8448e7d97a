package local

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
)

// BinVariable is the environment variable that names the folder with PostgreSQL's programs.
// If it is set, no other folder is tried.
const BinVariable = "SPACEKEEPER_POSTGRES_BIN"

const oldestMajor = 15

const installAdvice = `Install PostgreSQL ("apt install postgresql", "dnf install postgresql-server", ` +
	`"brew install postgresql@18"), or set ` + BinVariable + ` to the folder that holds initdb and postgres, ` +
	"or use a database that is already running with --database-url"

// installFolders are where packages put PostgreSQL without adding it to PATH.
var installFolders = []string{
	"/usr/lib/postgresql/*/bin", "/usr/lib/postgresql*/bin", "/usr/pgsql-*/bin", "/usr/libexec/postgresql*",
	"/usr/local/pgsql/bin", "/opt/homebrew/opt/postgresql*/bin", "/usr/local/opt/postgresql*/bin",
	"/home/linuxbrew/.linuxbrew/opt/postgresql*/bin", "/opt/local/lib/postgresql*/bin",
	"/Applications/Postgres.app/Contents/Versions/*/bin", "/Library/PostgreSQL/*/bin",
}

var versionPattern = regexp.MustCompile(`\(PostgreSQL\) (\d+)`)

// programs is an installation of PostgreSQL.
type programs struct {
	dir   string
	major int
}

// FindPrograms returns the folder of the PostgreSQL that a new data folder would use.
func FindPrograms(ctx context.Context) (string, error) {
	found, err := findPrograms(ctx, 0)
	return found.dir, err
}

// findPrograms returns an installation of the given major version, or for 0 the newest one.
func findPrograms(ctx context.Context, major int) (programs, error) {
	installed, err := installedPrograms(ctx)
	if err != nil {
		return programs{}, err
	}
	if len(installed) == 0 {
		return programs{}, errors.New("PostgreSQL's programs were not found. " + installAdvice)
	}
	if i := slices.IndexFunc(installed, func(p programs) bool { return p.major == major }); i >= 0 {
		return installed[i], nil
	}
	newest := slices.MaxFunc(installed, func(a, b programs) int { return cmp.Compare(a.major, b.major) })
	switch {
	case major != 0:
		return programs{}, fmt.Errorf("the data was written by PostgreSQL %[1]d, but %[2]s is PostgreSQL %[3]d; "+
			"nothing was changed. Install PostgreSQL %[1]d or set %[4]s to its programs. To move to %[3]d, "+
			"make a backup with %[1]d and restore it into a new data folder", major, newest.dir, newest.major, BinVariable)
	case newest.major < oldestMajor:
		return programs{}, fmt.Errorf("%s is PostgreSQL %d, and %d or later is needed. %s",
			newest.dir, newest.major, oldestMajor, installAdvice)
	}
	return newest, nil
}

func installedPrograms(ctx context.Context) ([]programs, error) {
	if dir := os.Getenv(BinVariable); dir != "" {
		chosen, err := inspect(ctx, dir)
		if err != nil {
			return nil, fmt.Errorf("%s=%s has no working PostgreSQL: %w", BinVariable, dir, err)
		}
		return []programs{chosen}, nil
	}
	dirs := slices.DeleteFunc(filepath.SplitList(os.Getenv("PATH")), func(dir string) bool { return !filepath.IsAbs(dir) })
	for _, pattern := range installFolders {
		matches, _ := filepath.Glob(pattern)
		dirs = append(dirs, matches...)
	}
	var installed []programs
	for _, dir := range dirs {
		if found, err := inspect(ctx, dir); err == nil {
			installed = append(installed, found)
		}
	}
	return installed, ctx.Err()
}

func inspect(ctx context.Context, dir string) (programs, error) {
	postgres, err := filepath.Abs(filepath.Join(dir, "postgres"))
	if err != nil {
		return programs{}, err
	}
	if postgres, err = filepath.EvalSymlinks(postgres); err != nil {
		return programs{}, err
	}
	dir = filepath.Dir(postgres)
	if _, err := os.Stat(filepath.Join(dir, "initdb")); err != nil {
		return programs{}, err
	}
	cmd := exec.CommandContext(ctx, postgres, "--version") //nolint:gosec // The operator chooses the programs.
	cmd.Env = programEnvironment()
	output, err := cmd.CombinedOutput()
	version := versionPattern.FindSubmatch(output)
	if err != nil || version == nil {
		return programs{}, errors.Join(fmt.Errorf("postgres --version answered %q", output), err)
	}
	major, err := strconv.Atoi(string(version[1]))
	return programs{dir: dir, major: major}, err
}
