package community

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/limit"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/db"
)

const firstAdmin = "admin"

// Bootstrap gives a new database its first administrator, with the chosen token or else a random one, which it
// returns. It does nothing to a database that has been used.
func (s *Service) Bootstrap(ctx context.Context, chosen string) (string, error) {
	if chosen != "" && (len(chosen) < limit.TokenLength || strings.ContainsFunc(chosen, func(r rune) bool { return r <= ' ' || r > '~' })) {
		return "", fault.New(fault.BadInput, "the admin token must be %d or more characters of printable ASCII, with no spaces", limit.TokenLength)
	}
	if head, err := s.db.Head(ctx); err != nil || head.Number > 0 {
		return "", err
	}
	_, secret, err := changing(ctx, s.asOperator(), Preview{}, func(d *draft) (random string, err error) {
		if d.view.Number > 0 {
			return "", nil
		}
		if chosen == "" {
			random = newSecret()
		}
		return random, d.letIn(ctx, firstAdmin, "first start", cmp.Or(chosen, random), nil)
	})
	return secret, err
}

// RecoverAdmin gives a new token for a user, who is created, enabled and made an ADMIN as need be.
func (s *Service) RecoverAdmin(ctx context.Context, username string) (string, error) {
	secret := newSecret()
	_, err := s.asOperator().change(ctx, Preview{}, func(d *draft) error { return d.letIn(ctx, cmp.Or(username, firstAdmin), "recovered", secret, nil) })
	if err != nil {
		return "", err
	}
	return secret, nil
}

// letIn drops the user's expired tokens, to make room.
func (d *draft) letIn(ctx context.Context, username, tokenName, secret string, expiresAt *time.Time) error {
	username, err := names.Clean("username", username)
	if err != nil {
		return err
	}
	user, err := d.view.User(ctx, db.Lookup{Key: names.Fold(username)})
	if err != nil {
		return err
	}
	wanted := *cmp.Or(user, &access.User{Username: username, Name: username})
	wanted.Disabled, wanted.Roles = false, append([]access.Role{access.Admin}, wanted.Roles...)
	if user, err = d.putUser(user, wanted); err != nil {
		return err
	}
	user = d.editUser(user)
	user.Tokens = slices.DeleteFunc(user.Tokens, func(token *access.Token) bool { return access.Window{ExpiresAt: token.ExpiresAt}.Expired(d.rules.Now) })
	_, err = d.addToken(user, tokenName, secret, expiresAt)
	return err
}

// ErrNotEmpty keeps the example community, and its link, away from a real one.
var ErrNotEmpty = fault.New(fault.Conflict, "the database already holds a community, so the demo was not loaded; use an empty one")

// SeedDemo applies a community file to an empty database and marks it as a demo, and reports whether it did so.
// For a database with that mark it gives a new token for admin, which lasts a week.
func (s *Service) SeedDemo(ctx context.Context, document string) (secret string, loaded bool, err error) {
	_, loaded, err = changing(ctx, s.asOperator(), Preview{}, func(d *draft) (bool, error) {
		if isDemo, err := d.tx.IsDemo(ctx); err != nil || isDemo {
			return false, err
		}
		if d.view.Number > 1 {
			return false, ErrNotEmpty
		}
		file, err := readFile(ApplyCommunityInput{Document: document})
		if err == nil {
			_, err = file.applyTo(ctx, d)
		}
		return true, cmp.Or(err, d.tx.MarkDemo(ctx))
	})
	if err != nil {
		return "", false, err
	}
	secret = newSecret()
	_, err = s.asOperator().change(ctx, Preview{}, func(d *draft) error {
		return d.letIn(ctx, firstAdmin, "demo link", secret, new(d.rules.Now.AddDate(0, 0, 7)))
	})
	return secret, loaded, err
}
