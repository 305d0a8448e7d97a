package db

import (
	"context"
	"time"

	"github.com/lib/pq"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/names"
)

type userRow struct {
	ID       access.UserID  `json:"id"`
	Key      names.Key      `json:"key"`
	Username string         `json:"username"`
	Name     string         `json:"name"`
	Email    string         `json:"email"`
	Disabled bool           `json:"disabled"`
	Roles    pq.StringArray `json:"roles"`
}

type tokenRow struct {
	ID        access.TokenID `json:"id"`
	User      access.UserID  `json:"user_id"`
	Name      string         `json:"name"`
	Hash      string         `json:"hash"`
	CreatedAt time.Time      `json:"created_at"`
	ExpiresAt *time.Time     `json:"expires_at"`
}

type identityRow struct {
	ID         access.IdentityID `json:"id"`
	User       access.UserID     `json:"user_id"`
	Issuer     string            `json:"issuer"`
	Subject    string            `json:"subject"`
	Approved   bool              `json:"approved"`
	GroupsAsOf *time.Time        `json:"groups_as_of"`
}

var (
	upsertUsers      = upsertInto("users", "key, username, name, email, disabled, roles")
	upsertTokens     = upsertInto("tokens", "user_id, name, hash, created_at, expires_at")
	upsertIdentities = upsertInto("identities", "user_id, issuer, subject, approved, groups_as_of")
)

func rowOfUser(u *access.User) userRow {
	return userRow{u.ID, u.Key, u.Username, u.Name, u.Email, u.Disabled, textArray(u.Roles)}
}

type wholeUser struct {
	userRow
	Groups     pq.Int64Array
	Tokens     jsonColumn[[]*tokenRow]
	Identities jsonColumn[[]*identityRow]
}

func (r *wholeUser) user() *access.User {
	user := &access.User{
		ID: r.ID, Key: r.Key, Username: r.Username, Name: r.Name, Email: r.Email, Disabled: r.Disabled,
		Roles: convertTexts[access.Role](r.Roles), Groups: convertIDs[access.GroupID](r.Groups),
	}
	for _, token := range r.Tokens.value {
		user.Tokens = append(user.Tokens, (*access.Token)(token))
	}
	for _, identity := range r.Identities.value {
		user.Identities = append(user.Identities, (*access.Identity)(identity))
	}
	return user
}

// Users reads those that exist, with their groups, tokens and identities, in no order.
func (t *Tx) Users(ctx context.Context, wanted []Lookup) ([]*access.User, error) {
	l := gather(wanted)
	return selectAs(ctx, t, (*wholeUser).user, `
		SELECT id, key, username, name, email, disabled, roles,
			ARRAY(SELECT group_id FROM user_memberships WHERE member_id = u.id ORDER BY 1) AS groups,
			(SELECT json_agg(t ORDER BY t.id) FROM tokens t WHERE user_id = u.id) AS tokens,
			(SELECT json_agg(i ORDER BY i.id) FROM identities i WHERE user_id = u.id) AS identities
		FROM users u
		WHERE id = ANY ($1::bigint[]
			|| ARRAY(SELECT id FROM users WHERE key = ANY ($2))
			|| ARRAY(SELECT user_id FROM tokens WHERE hash = ANY ($3))
			|| ARRAY(SELECT user_id FROM identities WHERE issuer = ANY ($4) AND subject = ANY ($5)))`,
		l.ids, l.keys, l.hashes, l.issuers, l.subjects)
}

// UserCatalog lists all users.
func (t *Tx) UserCatalog(ctx context.Context) ([]Listing[access.UserID], error) {
	return catalog[access.UserID](ctx, t, "users")
}

// Admins lists the users with the ADMIN role, enabled or not.
func (t *Tx) Admins(ctx context.Context) ([]access.UserID, error) {
	return selectAll[access.UserID](ctx, t, `SELECT id FROM users WHERE 'ADMIN' = ANY (roles)`)
}

// TokenOwners finds whose tokens these are.
func (t *Tx) TokenOwners(ctx context.Context, tokens []access.TokenID) (map[access.TokenID]access.UserID, error) {
	return selectMap[access.TokenID, access.UserID](ctx, t, `SELECT id AS owner, user_id AS item FROM tokens WHERE id = ANY ($1)`, idArray(tokens))
}
