package server_test

import (
	"encoding/base64"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/server"
	"github.com/spacekeeper/spacekeeper/server/oidc/oidctest"
	"github.com/spacekeeper/spacekeeper/server/servertest"
)

func trusting(p *oidctest.Provider, change func(*server.SignIn)) func(*server.Config) {
	return func(c *server.Config) {
		c.SignIn.Issuer, c.SignIn.Audience = p.URL, oidctest.Audience
		if change != nil {
			change(&c.SignIn)
		}
	}
}

func named(username string) oidctest.Claims { return oidctest.Claims{"preferred_username": username} }

// wantViewer signs in. An empty username means that the token must be refused.
func wantViewer(t *testing.T, what string, s *servertest.Server, token, username string) {
	t.Helper()
	if got := s.As(token).Do(whoAmI, nil); username == "" {
		want(t, what, got, 401, fault.Unauthenticated, "")
	} else {
		want(t, what, got, 200, "", fmt.Sprintf(`"username":%q`, username))
	}
}

func TestJWTsAreVerified(t *testing.T) {
	p := oidctest.Start(t)
	p.Down.Store(true)
	s := start(t, trusting(p, nil))
	good := p.Token("1", named("author"))
	want(t, "the provider is down at start", s.As(good).Do(whoAmI, nil), 503, fault.Unavailable, "identity provider")
	wantViewer(t, "an API token meanwhile", s, servertest.AdminToken, "admin")
	p.Down.Store(false)
	wantViewer(t, "the provider is up", s, good, "author")

	wantViewer(t, "wrong audience", s, p.Token("1", oidctest.Claims{"aud": "billing"}), "")
	wantViewer(t, "expired", s, p.Token("1", oidctest.Claims{"exp": time.Now().Add(-time.Minute).Unix()}), "")
	wantViewer(t, "unsigned", s, base64.RawURLEncoding.EncodeToString([]byte(`{"alg":"none"}`))+"."+strings.Split(good, ".")[1]+".", "")
	wantViewer(t, "a subject with a NUL", s, p.Token("\x00", named("owner")), "")

	p.Rotate()
	eventually(t, "the new key is accepted", func() bool { return s.As(p.Token("1", nil)).Do(whoAmI, nil).Status == 200 })
	wantViewer(t, "the withdrawn key", s, good, "")
}

func TestAUserIsBoundToIssuerAndSubject(t *testing.T) {
	p := oidctest.Start(t)
	s := start(t, trusting(p, nil))
	wantViewer(t, "an unknown user", s, p.Token("9", named("newcomer")), "")
	wantViewer(t, "first use", s, p.Token("1", named("author")), "author")
	wantViewer(t, "renamed at the provider", s, p.Token("1", named("owner")), "author")
	wantViewer(t, "another account takes the name", s, p.Token("2", named("author")), "")

	second := oidctest.Start(t)
	other := servertest.Start(t, servertest.Options{DatabaseURL: s.DatabaseURL, Configure: trusting(second, nil)})
	wantViewer(t, "the same subject of another issuer", other, second.Token("1", named("owner")), "owner")

	s.Admin().Must(`mutation { updateUser(input: {user: "author", disabled: true}) { revision } }`, nil)
	wantViewer(t, "disabled", s, p.Token("1", named("author")), "")
}

func TestAClaimNeverYieldsARole(t *testing.T) {
	p := oidctest.Start(t)
	s := start(t, trusting(p, func(in *server.SignIn) { in.CreateUsers = true }))
	for _, username := range []string{"admin", "ADMIN", "auditor", "anonymous", "User:1", ""} {
		wantViewer(t, "claiming to be "+username, s, p.Token("1", named(username)), "")
	}
	newcomer := p.Token("2", oidctest.Claims{"preferred_username": "newcomer", "name": "New", "email": "new@example.com", "roles": []string{"ADMIN"}})
	want(t, "first sign-in", s.As(newcomer).Do(`{ viewer { username name email roles } }`, nil), 200, "",
		`{"username":"newcomer","name":"New","email":"new@example.com","roles":[]}`)

	link := func(user, subject string) {
		s.Admin().Must(`mutation($u: ID!, $i: String!, $s: String!) { linkIdentity(input: {user: $u, issuer: $i, subject: $s}) { revision } }`,
			servertest.Variables{"u": user, "i": p.URL, "s": subject})
	}
	s.Admin().Must(`mutation { setUserRoles(input: {user: "newcomer", roles: [INSPECTOR]}) { revision } }`, nil)
	wantViewer(t, "given a role after linking themselves", s, newcomer, "")
	link("newcomer", "2")
	wantViewer(t, "once an admin has confirmed the link", s, newcomer, "newcomer")
	link("admin", "1")
	wantViewer(t, "linked by an admin", s, p.Token("1", nil), "admin")
	s.Admin().Must(`mutation($i: String!) { unlinkIdentity(input: {user: "admin", issuer: $i}) { revision } }`, servertest.Variables{"i": p.URL})
	wantViewer(t, "unlinked", s, p.Token("1", named("admin")), "")
}

func TestGroupsFromAClaim(t *testing.T) {
	p := oidctest.Start(t)
	s := start(t, trusting(p, func(in *server.SignIn) { in.GroupsClaim, in.GroupPrefix = "groups", "sso-" }))
	s.Apply("version: 1\ngroups: [{name: sso-a}, {name: sso-b}, {name: by-hand, users: [author]}, {name: payroll}]")
	issued := func(minutesAgo int64, groups ...string) string {
		return p.Token("1", oidctest.Claims{"preferred_username": "author", "groups": groups, "iat": time.Now().Unix() - 60*minutesAgo})
	}
	older := issued(3, "sso-a", "payroll", "unknown")
	for _, step := range []struct{ what, token, groups string }{
		{"first sign-in", older, `[{"name":"by-hand"},{"name":"sso-a"}]`},
		{"a later token", issued(2, "sso-b"), `[{"name":"by-hand"},{"name":"sso-b"}]`},
		{"the older token again", older, `[{"name":"by-hand"},{"name":"sso-b"}]`},
		{"no groups", issued(1), `[{"name":"by-hand"}]`},
	} {
		want(t, step.what, s.As(step.token).Do(`{ viewer { groups { nodes { name } } } }`, nil), 200, "", step.groups)
	}
}

func TestAStreamEndsWhenItsJWTExpires(t *testing.T) {
	p := oidctest.Start(t)
	s := start(t, trusting(p, nil))
	wantViewer(t, "first use", s, p.Token("1", named("author")), "author")
	stream := listen(t, s.As(p.Token("1", oidctest.Claims{"exp": time.Now().Add(4 * time.Second).Unix()})), liveFeed)
	stream.want("next", "UNAUTHENTICATED")
	stream.want("complete", "")
}
