package oidc

import (
	"strings"
	"time"

	gooidc "github.com/coreos/go-oidc/v3/oidc"
)

// Identity is what a verified token says.
type Identity struct {
	Issuer, Subject string
	// Username is empty if the token has no usable one. That matters only at first sign-in.
	Username    string
	Name, Email string
	// Groups is nil unless a groups claim is configured. A token without that claim lists no groups.
	Groups []string
	// IssuedAt is zero if the token does not say.
	IssuedAt, ExpiresAt time.Time
}

// claims is a token's JSON payload.
type claims map[string]any

func (v *Verifier) identity(token *gooidc.IDToken) (Identity, error) {
	var c claims
	if err := token.Claims(&c); err != nil || token.Subject == "" {
		return Identity{}, refuse("has no subject")
	}
	if verified, said := c["email_verified"]; said && verified != true && verified != "true" {
		delete(c, "email") // Anybody can claim an address.
	}
	identity := Identity{
		Issuer:    v.config.Issuer,
		Subject:   token.Subject,
		Username:  c.text(v.config.UsernameClaim),
		Name:      c.text("name"),
		Email:     c.text("email"),
		IssuedAt:  token.IssuedAt,
		ExpiresAt: token.Expiry,
	}
	if v.config.GroupsClaim != "" {
		var ok bool
		if identity.Groups, ok = c.list(v.config.GroupsClaim); !ok {
			return Identity{}, refuse("has a claim %q that is not a list of group names", v.config.GroupsClaim)
		}
	}
	return identity, nil
}

// find takes a claim's exact name, which may be a URL, or else a path such as realm_access.roles.
func (c claims) find(name string) any {
	if value, ok := c[name]; ok {
		return value
	}
	outer, rest, _ := strings.Cut(name, ".")
	if inner, ok := c[outer].(map[string]any); ok {
		return claims(inner).find(rest)
	}
	return nil
}

func (c claims) text(name string) string {
	text, _ := c.find(name).(string)
	return text
}

// list also takes a lone string, which some providers send for a list of one.
func (c claims) list(name string) ([]string, bool) {
	switch value := c.find(name).(type) {
	case nil:
		return []string{}, true
	case string:
		return []string{value}, true
	case []any:
		texts := make([]string, len(value))
		for i, item := range value {
			var ok bool
			if texts[i], ok = item.(string); !ok {
				return nil, false
			}
		}
		return texts, true
	}
	return nil, false
}
