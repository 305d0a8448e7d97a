package oidc_test

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/server/oidc"
	"github.com/spacekeeper/spacekeeper/server/oidc/oidctest"
)

func verifier(t *testing.T, p *oidctest.Provider, change func(*oidc.Config)) *oidc.Verifier {
	t.Helper()
	config := oidc.Config{Issuer: p.URL, Audience: oidctest.Audience, UsernameClaim: "preferred_username", KeyLifetime: time.Hour}
	if change != nil {
		change(&config)
	}
	v, err := oidc.New(config)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

// expect verifies a token. An empty code means that it must pass.
func expect(t *testing.T, what string, v *oidc.Verifier, token string, code fault.Code, words string) {
	t.Helper()
	_, err := v.Verify(t.Context(), token)
	if err == nil && code == "" {
		return
	}
	if err == nil || fault.CodeOf(err) != code || !strings.Contains(err.Error(), words) {
		t.Errorf("%s: got %v, want %q with %q", what, err, code, words)
	}
}

func TestBadTokens(t *testing.T) {
	p := oidctest.Start(t)
	v := verifier(t, p, nil)
	encode := base64.RawURLEncoding.EncodeToString
	good, other := strings.Split(p.Token("1", nil), "."), strings.Split(p.Token("2", nil), ".")
	shared := encode([]byte(`{"alg":"HS256"}`)) + "." + good[1]
	mac := hmac.New(sha256.New, nil)
	mac.Write([]byte(shared))
	for what, c := range map[string]struct{ token, words string }{
		"wrong audience":  {p.Token("1", oidctest.Claims{"aud": "billing"}), "audience"},
		"no audience":     {p.Token("1", oidctest.Claims{"aud": nil}), "audience"},
		"wrong issuer":    {p.Token("1", oidctest.Claims{"iss": "https://other.example.com"}), "issuer"},
		"expired":         {p.Token("1", oidctest.Claims{"exp": time.Now().Add(-time.Second).Unix()}), "expired"},
		"no expiry":       {p.Token("1", oidctest.Claims{"exp": nil}), "expired"},
		"not yet valid":   {p.Token("1", oidctest.Claims{"nbf": time.Now().Add(time.Hour).Unix()}), "not valid yet"},
		"no subject":      {p.Token("", nil), "subject"},
		"unsigned":        {encode([]byte(`{"alg":"none"}`)) + "." + good[1] + ".", "not signed"},
		"shared secret":   {shared + "." + encode(mac.Sum(nil)), "not signed"},
		"altered":         {good[0] + "." + other[1] + "." + good[2], "not signed"},
		"another's key":   {oidctest.Start(t).Token("1", oidctest.Claims{"iss": p.URL}), "not signed"},
		"garbled payload": {good[0] + ".!." + good[2], "malformed"},
	} {
		if !oidc.IsJWT(c.token) {
			t.Errorf("%s: not taken for a JWT", what)
		}
		expect(t, what, v, c.token, fault.Unauthenticated, c.words)
	}
	expect(t, "one audience of two", v, p.Token("1", oidctest.Claims{"aud": []string{"billing", oidctest.Audience}}), "", "")
}

func TestAPITokensAreNoJWTs(t *testing.T) {
	for _, token := range []string{"", "sk_0123456789", "my.dotted.token", "e30.e30.e30"} {
		if oidc.IsJWT(token) {
			t.Errorf("%q was taken for a JWT", token)
		}
	}
}

func TestClaims(t *testing.T) {
	p, expiry := oidctest.Start(t), time.Now().Add(time.Hour).Truncate(time.Second)
	for what, c := range map[string]struct {
		username, groups string
		claims           oidctest.Claims
		want             oidc.Identity
	}{
		"profile": {
			"preferred_username", "", oidctest.Claims{"preferred_username": "ed", "name": "Editor", "email": "ed@example.com", "groups": []string{"x"}},
			oidc.Identity{Username: "ed", Name: "Editor", Email: "ed@example.com"},
		},
		"unverified email": {"email", "", oidctest.Claims{"email": "ed@example.com", "email_verified": false}, oidc.Identity{}},
		"verified email": {
			"email", "", oidctest.Claims{"email": "ed@example.com", "email_verified": "true"},
			oidc.Identity{Username: "ed@example.com", Email: "ed@example.com"},
		},
		"no groups":     {"sub", "groups", oidctest.Claims{}, oidc.Identity{Username: "1", Groups: []string{}}},
		"a lone group":  {"x", "https://example.com/groups", oidctest.Claims{"https://example.com/groups": "a"}, oidc.Identity{Groups: []string{"a"}}},
		"nested groups": {"x", "realm.roles", oidctest.Claims{"realm": oidctest.Claims{"roles": []string{"a", "b"}}}, oidc.Identity{Groups: []string{"a", "b"}}},
	} {
		v := verifier(t, p, func(config *oidc.Config) { config.UsernameClaim, config.GroupsClaim = c.username, c.groups })
		c.want.IssuedAt = expiry.Add(-2 * time.Hour)
		c.claims["iat"], c.claims["exp"] = c.want.IssuedAt.Unix(), expiry.Unix()
		c.want.Issuer, c.want.Subject, c.want.ExpiresAt = p.URL, "1", expiry
		if got, err := v.Verify(t.Context(), p.Token("1", c.claims)); err != nil || !reflect.DeepEqual(got, c.want) {
			t.Errorf("%s: got %+v, %v; want %+v", what, got, err, c.want)
		}
	}
	v := verifier(t, p, func(config *oidc.Config) { config.GroupsClaim = "groups" })
	expect(t, "numbers as groups", v, p.Token("1", oidctest.Claims{"groups": []int{1}}), fault.Unauthenticated, "group names")
}

// eventually waits out the moment in which the library still hands out the result of its last fetch.
func eventually(t *testing.T, v *oidc.Verifier, token string, want fault.Code) {
	t.Helper()
	var err error
	for range 100 {
		if _, err = v.Verify(t.Context(), token); err == nil && want == "" || err != nil && fault.CodeOf(err) == want {
			return
		}
		time.Sleep(20 * time.Millisecond)
	}
	t.Fatalf("got %v, want %q", err, want)
}

func TestProviderDownAtStart(t *testing.T) {
	p := oidctest.Start(t)
	p.Down.Store(true)
	v := verifier(t, p, nil)
	expect(t, "while down", v, p.Token("1", nil), fault.Unavailable, "identity provider")
	p.Down.Store(false)
	expect(t, "once up", v, p.Token("1", nil), "", "")
}

func TestRotation(t *testing.T) {
	p := oidctest.Start(t)
	v, old := verifier(t, p, nil), p.Token("1", nil)
	expect(t, "first key", v, old, "", "")
	p.Rotate()
	p.Down.Store(true)
	eventually(t, v, p.Token("1", nil), fault.Unavailable)
	expect(t, "known key while the provider is down", v, old, "", "")
	p.Down.Store(false)
	eventually(t, v, p.Token("1", nil), "")
	eventually(t, v, old, fault.Unauthenticated)
}

func TestWithdrawnKeyEndsWithoutANewOneBeingSeen(t *testing.T) {
	p := oidctest.Start(t)
	v, old := verifier(t, p, func(config *oidc.Config) { config.KeyLifetime = 0 }), p.Token("1", nil)
	expect(t, "published", v, old, "", "")
	p.Down.Store(true)
	expect(t, "provider down", v, old, "", "")
	p.Rotate()
	p.Down.Store(false)
	expect(t, "withdrawn", v, old, fault.Unauthenticated, "not signed")
}

func TestKnownKeysAreNotFetchedAgain(t *testing.T) {
	p := oidctest.Start(t)
	v := verifier(t, p, nil)
	for range 20 {
		expect(t, "valid", v, p.Token("1", nil), "", "")
	}
	if got := p.Requests.Load(); got > 3 {
		t.Errorf("%d calls to the provider for 20 tokens", got)
	}
}

func TestSettings(t *testing.T) {
	for words, config := range map[string]oidc.Config{
		"not a URL":      {Issuer: "login.example.com", Audience: "a", UsernameClaim: "sub"},
		"must use https": {Issuer: "http://login.example.com", Audience: "a", UsernameClaim: "sub"},
		"audience":       {Issuer: "https://login.example.com", UsernameClaim: "sub"},
		"username claim": {Issuer: "https://login.example.com", Audience: "a"},
	} {
		if _, err := oidc.New(config); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("%+v: got %v, want %q", config, err, words)
		}
	}
}
