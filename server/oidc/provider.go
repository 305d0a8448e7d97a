package oidc

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"sync/atomic"
	"time"

	gooidc "github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/sync/singleflight"
	"golang.org/x/time/rate"
)

var errUnreachable = errors.New("cannot reach the OIDC provider")

// algorithms are all that use a public key. A provider's own list is for its ID tokens, and access tokens may differ.
var algorithms = []string{
	gooidc.RS256, gooidc.RS384, gooidc.RS512, gooidc.PS256, gooidc.PS384, gooidc.PS512,
	gooidc.ES256, gooidc.ES384, gooidc.ES512, gooidc.EdDSA,
}

// provider keeps the keys current. The library fetches them when it meets a new one, but never drops an old one by itself.
type provider struct {
	config     Config
	client     *http.Client
	keys       atomic.Pointer[keys]
	discovery  singleflight.Group
	refreshing atomic.Bool
}

type keys struct {
	*gooidc.IDTokenVerifier
	fetched time.Time
}

func newProvider(config Config) *provider {
	return &provider{config: config, client: &http.Client{
		Timeout:   5 * time.Second,
		Transport: paced{rate.NewLimiter(2, 10)},
	}}
}

func (p *provider) verify(ctx context.Context, token string) (*gooidc.IDToken, error) {
	current := p.keys.Load()
	if current == nil {
		_, err, _ := p.discovery.Do("", func() (any, error) {
			found, err := p.discover(context.WithoutCancel(ctx))
			if err == nil {
				p.keys.CompareAndSwap(nil, found)
			}
			return nil, err
		})
		if err != nil {
			return nil, err
		}
		current = p.keys.Load()
	}
	verified, err := current.verify(ctx, token)
	// One request pays for the refresh, while the others go on with the keys at hand.
	if err != nil || time.Since(current.fetched) < p.config.KeyLifetime || !p.refreshing.CompareAndSwap(false, true) {
		return verified, err
	}
	defer p.refreshing.Store(false)
	return p.refresh(ctx, current, token)
}

// refresh verifies a token with keys fetched anew. While the provider is away the old keys stay in use.
func (p *provider) refresh(ctx context.Context, old *keys, token string) (*gooidc.IDToken, error) {
	const retry = 30 * time.Second
	ctx = context.WithoutCancel(ctx) // A caller must not be able to put off the refresh by hanging up.
	if fresh, err := p.discover(ctx); err == nil {
		if verified, err := fresh.verify(ctx, token); !errors.Is(err, errUnreachable) {
			p.keys.Store(fresh)
			return verified, err
		}
	}
	p.keys.Store(&keys{old.IDTokenVerifier, time.Now().Add(min(retry-p.config.KeyLifetime, 0))})
	return old.verify(ctx, token)
}

func (p *provider) discover(ctx context.Context) (*keys, error) {
	found, err := gooidc.NewProvider(gooidc.ClientContext(ctx, p.client), p.config.Issuer)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", errUnreachable, err)
	}
	return &keys{found.Verifier(&gooidc.Config{ClientID: p.config.Audience, SupportedSigningAlgs: algorithms}), time.Now()}, nil
}

func (k *keys) verify(ctx context.Context, token string) (*gooidc.IDToken, error) {
	verified, err := k.Verify(ctx, token)
	if err != nil && strings.HasPrefix(err.Error(), "failed to verify signature: fetching keys") {
		return nil, fmt.Errorf("%w: %w", errUnreachable, err)
	}
	return verified, err
}

// paced keeps forged tokens, each of which makes the library look for a new key, from flooding the provider.
// It waits rather than refuses, so a key that really is new is found all the same.
type paced struct{ limiter *rate.Limiter }

func (p paced) RoundTrip(r *http.Request) (*http.Response, error) {
	if err := p.limiter.Wait(r.Context()); err != nil {
		return nil, err
	}
	return http.DefaultTransport.RoundTrip(r)
}
