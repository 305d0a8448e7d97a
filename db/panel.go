package db

import (
	"context"
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/lib/pq"

	"github.com/spacekeeper/spacekeeper/access"
)

// PanelID numbers a panel.
type PanelID int64

// Panel is the people who were in a space's queue at some moment. It never changes.
type Panel struct {
	ID      PanelID
	SpaceID access.SpaceID
	Queue   access.Queue
	// Members is sorted, and may name users who have since been deleted.
	Members []access.UserID
}

// Has reports whether the user is a member.
func (p *Panel) Has(user access.UserID) bool {
	_, found := slices.BinarySearch(p.Members, user)
	return found
}

type panelRow struct {
	ID      PanelID
	SpaceID access.SpaceID `db:"space_id"`
	Queue   access.Queue
	Members pq.Int64Array
}

func (r *panelRow) panel() *Panel {
	return &Panel{r.ID, r.SpaceID, r.Queue, convertIDs[access.UserID](r.Members)}
}

const selectPanels = `SELECT id, space_id, queue, members FROM panels p`

// Panels reads them by id.
func (t *Tx) Panels(ctx context.Context, ids []PanelID) (map[PanelID]*Panel, error) {
	rows, err := selectAs(ctx, t, (*panelRow).panel, selectPanels+` WHERE id = ANY ($1)`, idArray(ids))
	panels := make(map[PanelID]*Panel, len(rows))
	for _, panel := range rows {
		panels[panel.ID] = panel
	}
	return panels, err
}

// BusyPanels lists those that have a pending request and all the given members.
func (t *Tx) BusyPanels(ctx context.Context, members ...access.UserID) ([]*Panel, error) {
	return selectAs(ctx, t, (*panelRow).panel, planAfresh+selectPanels+`
		WHERE members @> $1 AND (
			SELECT panel_id FROM requests WHERE panel_id >= p.id AND status = 'PENDING' ORDER BY panel_id, id LIMIT 1
		) = p.id`, idArray(members))
}

// EnsurePanel finds or stores the panel, and fills in its id.
func (t *Tx) EnsurePanel(ctx context.Context, p *Panel) (err error) {
	digest := sha256.Sum256(fmt.Append(nil, p.SpaceID, " ", p.Queue, " ", p.Members))
	p.ID, err = selectOne[PanelID](ctx, t, `
		WITH found AS (SELECT id FROM panels WHERE digest = $4),
		     added AS (INSERT INTO panels (space_id, queue, members, digest) SELECT $1, $2, $3, $4 WHERE NOT EXISTS (SELECT FROM found) RETURNING id)
		SELECT id FROM found UNION ALL SELECT id FROM added`, p.SpaceID, p.Queue, idArray(p.Members), fmt.Sprintf("%x", digest))
	return err
}
