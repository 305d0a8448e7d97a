// Package demo is the example community.
package demo

import (
	"context"
	_ "embed"

	"github.com/spacekeeper/spacekeeper/community"
)

//go:embed community.yaml
var document string

// Load fills an empty database with the example community, and gives a new token for its administrator.
// For a database that holds any other community it fails with community.ErrNotEmpty.
func Load(ctx context.Context, service *community.Service) (token string, err error) {
	token, _, err = service.SeedDemo(ctx, document)
	return token, err
}
