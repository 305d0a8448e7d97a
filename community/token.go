package community

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"slices"
	"time"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/limit"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/community/facts"
	"github.com/spacekeeper/spacekeeper/db"
)

var (
	tokenOwners = facts.NewRelation("tokens", (*db.Tx).TokenOwners)
	tokenOrder  = &order[*access.Token]{name: "token", key: func(token *access.Token) string { return numberKey(token.ID) }}
)

// newSecret has a prefix by which secret scanners can know it.
func newSecret() string { return "spk_" + rand.Text() + rand.Text() }

// hashToken need not be slow: a secret is random, and too long to guess.
func hashToken(secret string) string {
	sum := sha256.Sum256([]byte(secret))
	return hex.EncodeToString(sum[:])
}

func (c Caller) readsTokens(user *access.User) bool {
	return c.Delegate == nil && c.SignedIn() && (c.ReadsEverything() || user.ID == c.User.ID)
}

func (c Caller) requireOwnIdentity() error {
	return c.require(c.Delegate == nil, "manage tokens through Act-As")
}

// Tokens is for the user themselves, ADMIN and INSPECTOR, and not through Act-As.
func (s *Session) Tokens(user *access.User, page Page) (*TokenConnection, error) {
	if err := s.require(s.readsTokens(user), "list the tokens of %s: they are for that user, ADMIN and INSPECTOR, without Act-As", fault.Quote(user.Username)); err != nil {
		return nil, err
	}
	return tokenOrder.slice(s, page, user.Tokens)
}

// findToken gives nil for a token that the caller may not read.
func (s *Session) findToken(ctx context.Context, ref names.Ref) (*access.User, *access.Token, error) {
	id, err := numberOf(names.Token, ref)
	if err != nil {
		return nil, nil, err
	}
	ownerID, err := tokenOwners.Load(ctx, s.view, access.TokenID(id))
	if ownerID == 0 {
		return nil, nil, err
	}
	owner, err := s.view.User(ctx, byID(ownerID))
	if err != nil || !s.readsTokens(owner) {
		return nil, nil, err
	}
	return owner, owner.Tokens[slices.IndexFunc(owner.Tokens, func(token *access.Token) bool { return int64(token.ID) == id })], nil
}

func (d *draft) addToken(user *access.User, name, secret string, expiresAt *time.Time) (*access.Token, error) {
	user = d.editUser(user)
	if len(user.Tokens) >= limit.TokensPerUser {
		return nil, fault.New(fault.LimitExceeded, "%s has %d tokens, which is the limit; revoke some", fault.Quote(user.Username), len(user.Tokens))
	}
	token := &access.Token{ID: newID[access.TokenID](d), User: user.ID, Name: name, Hash: hashToken(secret), CreatedAt: d.rules.Now, ExpiresAt: expiresAt}
	user.Tokens = append(user.Tokens, token)
	return token, nil
}

// CreateTokenInput is a new token, for the caller unless User is set.
type CreateTokenInput struct {
	User      *names.Ref
	Name      string
	ExpiresAt *time.Time
}

// CreateTokenPayload is the only place where a secret is shown.
type CreateTokenPayload struct {
	Secret string
	Token  *access.Token
}

// CreateToken is for the user themselves and ADMIN, and not through Act-As.
func (c *Call) CreateToken(ctx context.Context, in CreateTokenInput) (*CreateTokenPayload, error) {
	secret := newSecret()
	_, token, err := changing(ctx, c, Preview{}, func(d *draft) (*access.Token, error) {
		user, err := d.tokenOwner(ctx, in.User)
		if err != nil {
			return nil, err
		}
		name, err := names.Label("the token's name", in.Name)
		if err != nil {
			return nil, err
		}
		window, err := access.NewWindow(nil, in.ExpiresAt)
		if err != nil {
			return nil, err
		}
		if window.Expired(d.rules.Now) {
			return nil, fault.New(fault.BadInput, "expiresAt (%s) has already passed", inWords(window.ExpiresAt))
		}
		return d.addToken(user, name, secret, window.ExpiresAt)
	})
	if err != nil {
		return nil, err
	}
	return &CreateTokenPayload{secret, token}, nil
}

func (d *draft) tokenOwner(ctx context.Context, ref *names.Ref) (*access.User, error) {
	if err := d.requireOwnIdentity(); err != nil || ref == nil {
		return d.User, err
	}
	if self, err := d.isSelf(*ref); err != nil || self {
		return d.User, err
	}
	if err := d.requireAdmin("make a token for somebody else"); err != nil {
		return nil, err
	}
	return d.needAccount(ctx, *ref)
}

// RevokeTokenInput names a token.
type RevokeTokenInput struct{ ID names.Ref }

// RevokeTokenPayload is the result of revoking a token.
type RevokeTokenPayload struct{ DeletedID *names.Ref }

// RevokeToken is for the user themselves and ADMIN, and not through Act-As.
func (c *Call) RevokeToken(ctx context.Context, in RevokeTokenInput) (*RevokeTokenPayload, error) {
	payload, err := c.deleting(ctx, Preview{}, func(d *draft) (names.Ref, error) {
		if err := d.requireOwnIdentity(); err != nil {
			return "", err
		}
		owner, token, err := d.findToken(ctx, in.ID)
		if token, err = required(names.Token, in.ID, token, err); err != nil {
			return "", err
		}
		owner = d.editUser(owner)
		owner.Tokens = slices.DeleteFunc(owner.Tokens, func(other *access.Token) bool { return other.ID == token.ID })
		return names.ID(names.Token, token.ID), d.require(d.isAdmin() || owner.ID == d.User.ID, "revoke somebody else's token: that needs the ADMIN role")
	})
	if err != nil {
		return nil, err
	}
	return &RevokeTokenPayload{payload.DeletedID}, nil
}
