// Package oidc verifies the JWTs of one OpenID Connect provider. Which user they stand for is the community's business.
package oidc

import (
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"net/netip"
	"net/url"
	"strings"
	"time"

	gooidc "github.com/coreos/go-oidc/v3/oidc"

	"github.com/spacekeeper/spacekeeper/access/fault"
)

// Config names the provider and the claims to read.
type Config struct {
	// Issuer is the provider's URL, exactly as its tokens give it in `iss`.
	Issuer string
	// Audience must be among a token's `aud`.
	Audience string
	// UsernameClaim names the user at first sign-in.
	UsernameClaim string
	// GroupsClaim, if set, lists the user's groups.
	GroupsClaim string
	// KeyLifetime is how long a key may still be trusted after the provider has withdrawn it.
	KeyLifetime time.Duration
}

// Verifier checks tokens. It first calls the provider when it sees a token, so a server starts without one.
type Verifier struct {
	config   Config
	provider *provider
}

// New checks the settings alone.
func New(config Config) (*Verifier, error) {
	issuer, err := url.Parse(config.Issuer)
	switch {
	case err != nil || issuer.Host == "" || issuer.Scheme != "https" && issuer.Scheme != "http":
		return nil, fmt.Errorf("the OIDC issuer %q is not a URL such as https://login.example.com", config.Issuer)
	case issuer.Scheme == "http" && !isLoopback(issuer.Hostname()):
		return nil, fmt.Errorf("the OIDC issuer %q must use https, or anybody on the way could supply its keys", config.Issuer)
	case config.Audience == "":
		return nil, errors.New("an OIDC issuer needs an audience, or tokens meant for other services would be accepted")
	case config.UsernameClaim == "":
		return nil, errors.New("an OIDC issuer needs a username claim")
	}
	return &Verifier{config: config, provider: newProvider(config)}, nil
}

func isLoopback(host string) bool {
	address, _ := netip.ParseAddr(host)
	return host == "localhost" || address.IsLoopback()
}

// IsJWT tells a JWT, valid or not, from an API token.
func IsJWT(token string) bool {
	if strings.Count(token, ".") != 2 {
		return false
	}
	encoded, _, _ := strings.Cut(token, ".")
	text, err := base64.RawURLEncoding.DecodeString(encoded)
	var header struct {
		Algorithm string `json:"alg"`
	}
	return err == nil && json.Unmarshal(text, &header) == nil && header.Algorithm != ""
}

// Verify checks a token's signature, issuer, audience and times.
// The error is Unauthenticated, or Unavailable if the provider's keys are needed and cannot be had.
func (v *Verifier) Verify(ctx context.Context, token string) (Identity, error) {
	verified, err := v.provider.verify(ctx, token)
	if err != nil {
		return Identity{}, v.explain(err)
	}
	return v.identity(verified)
}

// explain words the library's errors anew, because they quote parts of the token. Most have no type to go by.
func (v *Verifier) explain(err error) error {
	if errors.Is(err, errUnreachable) {
		return &fault.Error{Code: fault.Unavailable, Message: "the identity provider does not answer; try again shortly", Cause: err}
	}
	if _, expired := errors.AsType[*gooidc.TokenExpiredError](err); expired {
		return refuse("has expired; sign in again")
	}
	switch message := err.Error(); {
	case strings.HasPrefix(message, "oidc: expected audience"):
		return refuse("is meant for another service; ask for one with the audience %q", v.config.Audience)
	case strings.HasPrefix(message, "oidc: id token issued by a different provider"):
		return refuse("comes from another issuer than %q", v.config.Issuer)
	case strings.HasPrefix(message, "oidc: current time"):
		return refuse("is not valid yet")
	}
	return refuse("is malformed, or not signed with a key of the identity provider")
}

func refuse(format string, args ...any) error {
	return fault.New(fault.Unauthenticated, "the token "+format, args...)
}
