package db

import (
	"context"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/names"
)

type levelRow struct {
	ID          access.LevelID `json:"id"`
	Name        string         `json:"name"`
	Key         names.Key      `json:"key"`
	Description string         `json:"description"`
	Set         access.Set     `json:"rights" db:"rights"`
}

var upsertLevels = upsertInto("levels", "key, name, description, rights")

// Levels reads them all.
func (t *Tx) Levels(ctx context.Context) (access.Levels, error) {
	rows, err := selectAll[*levelRow](ctx, t, `SELECT id, key, name, description, rights FROM levels`)
	levels := make(access.Levels, len(rows))
	for _, row := range rows {
		levels[row.ID] = (*access.Level)(row)
	}
	return levels, err
}
