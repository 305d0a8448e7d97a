package local

import (
	"context"
	"syscall"
)

// ProgramsFor returns a folder from which the account can run PostgreSQL.
func ProgramsFor(ctx context.Context, account *syscall.Credential) (string, error) {
	found, err := findPrograms(ctx, 0)
	if err != nil {
		return "", err
	}
	return found.reachableBy(account)
}
