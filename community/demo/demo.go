// Package demo is the example community.
package demo

import (
	"context"
	_ "embed"

	"github.com/spacekeeper/spacekeeper/community"
)

//go:embed community.yaml
var document string

// Load fills an empty database with the example community and its moderation queues, and gives a new token for its
// administrator. A demo that is already there is left as it is. For a database that holds any other community it
// fails with community.ErrNotEmpty.
func Load(ctx context.Context, service *community.Service) (token string, err error) {
	token, isNew, err := service.SeedDemo(ctx, document)
	if err == nil && isNew {
		err = story{service, token}.fillQueues(ctx)
	}
	if err != nil {
		return "", err
	}
	return token, nil
}
