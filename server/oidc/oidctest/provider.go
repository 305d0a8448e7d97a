// Package oidctest runs an OpenID Connect provider on loopback, for tests.
package oidctest

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"encoding/json"
	"maps"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"

	gooidc "github.com/coreos/go-oidc/v3/oidc"
	library "github.com/coreos/go-oidc/v3/oidc/oidctest"
)

// Audience is what the provider's tokens are meant for, unless a test says otherwise.
const Audience = "spacekeeper"

// Claims are a token's payload. A nil value removes a claim that Token would add.
type Claims map[string]any

// Provider publishes one key at a time.
type Provider struct {
	URL string
	// Down makes it answer 503.
	Down atomic.Bool
	// Requests counts the calls made to it.
	Requests atomic.Int32

	t   testing.TB
	key atomic.Pointer[key]
}

type key struct {
	id      string
	private *ecdsa.PrivateKey
}

// Start runs a provider until the test ends.
func Start(t testing.TB) *Provider {
	t.Helper()
	p := &Provider{t: t}
	p.Rotate()
	server := httptest.NewUnstartedServer(http.HandlerFunc(p.serve))
	p.URL = "http://" + server.Listener.Addr().String()
	server.Start()
	t.Cleanup(server.Close)
	return p
}

func (p *Provider) serve(w http.ResponseWriter, r *http.Request) {
	p.Requests.Add(1)
	if p.Down.Load() {
		http.Error(w, "down", http.StatusServiceUnavailable)
		return
	}
	current := p.key.Load()
	server := library.Server{PublicKeys: []library.PublicKey{{PublicKey: current.private.Public(), KeyID: current.id, Algorithm: gooidc.ES256}}}
	server.SetIssuer(p.URL)
	server.ServeHTTP(w, r)
}

// Rotate withdraws the key and publishes a new one.
func (p *Provider) Rotate() {
	private, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		p.t.Fatal(err)
	}
	p.key.Store(&key{id: rand.Text(), private: private})
}

// Token signs a token for a subject that is valid for an hour, with the given claims on top.
func (p *Provider) Token(subject string, claims Claims) string {
	payload := Claims{"iss": p.URL, "aud": Audience, "sub": subject, "iat": time.Now().Unix(), "exp": time.Now().Add(time.Hour).Unix()}
	maps.Copy(payload, claims)
	maps.DeleteFunc(payload, func(_ string, value any) bool { return value == nil })
	text, err := json.Marshal(payload)
	if err != nil {
		p.t.Fatal(err)
	}
	current := p.key.Load()
	return library.SignIDToken(current.private, current.id, gooidc.ES256, string(text))
}
