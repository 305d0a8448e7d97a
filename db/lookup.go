package db

import (
	"context"

	"github.com/spacekeeper/spacekeeper/access/names"
)

// Lookup finds one user, group or space. Exactly one field is set, or else Issuer and Subject.
type Lookup struct {
	ID              int64
	Key             names.Key
	TokenHash       string
	Issuer, Subject string
}

// lookups holds many of them as the arrays that a statement takes.
type lookups struct {
	ids                             []int64
	keys, hashes, issuers, subjects []string
}

func gather(all []Lookup) lookups {
	l := lookups{ids: []int64{}, keys: []string{}, hashes: []string{}, issuers: []string{}, subjects: []string{}}
	for _, lookup := range all {
		switch {
		case lookup.Key != "":
			l.keys = append(l.keys, string(lookup.Key))
		case lookup.TokenHash != "":
			l.hashes = append(l.hashes, lookup.TokenHash)
		case lookup.Subject != "":
			l.issuers, l.subjects = append(l.issuers, lookup.Issuer), append(l.subjects, lookup.Subject)
		default:
			l.ids = append(l.ids, lookup.ID)
		}
	}
	return l
}

// Listing is a line of a catalog, which lists all users, groups or spaces by key.
type Listing[ID ~int64] struct {
	ID  ID
	Key names.Key
}

func catalog[ID ~int64](ctx context.Context, t *Tx, table string) ([]Listing[ID], error) {
	return selectAll[Listing[ID]](ctx, t, `SELECT id, key FROM `+table+` ORDER BY key`)
}
