package server_test

import (
	"crypto/sha256"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/99designs/gqlgen/graphql/introspection"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/server"
	"github.com/spacekeeper/spacekeeper/server/servertest"
)

const graphQLJSON = "application/graphql-response+json"

func TestRoutes(t *testing.T) {
	anybody := start(t, nil).As("")
	for path, words := range map[string]string{"/healthz": "ok", "/readyz": "ok", "/": "<html"} {
		want(t, path, anybody.Send(http.MethodGet, path, nil), 200, "", words)
	}
	want(t, "another path", anybody.Send(http.MethodGet, "/nothing", nil), 404, "", "")
	want(t, "introspection", anybody.Do(introspection.Query, nil), 200, "", "effectivePermissions")
}

func TestIdentity(t *testing.T) {
	s := start(t, nil)
	backend, anybody := s.As(s.TokenFor("backend")), s.As("")
	for what, c := range map[string]struct {
		as     servertest.Client
		status int
		code   fault.Code
		words  string
	}{
		"no header":            {anybody, 200, "", `"viewer":null`},
		"a token":              {backend, 200, "", "backend"},
		"a lower-case scheme":  {anybody.With("Authorization", "bearer "+servertest.AdminToken), 200, "", "admin"},
		"a wrong token":        {s.As("wrong"), 401, fault.Unauthenticated, ""},
		"an empty header":      {anybody.With("Authorization", ""), 401, fault.Unauthenticated, "Bearer"},
		"an empty token":       {anybody.With("Authorization", "Bearer "), 401, fault.Unauthenticated, "Bearer"},
		"another scheme":       {anybody.With("Authorization", "Basic "+servertest.AdminToken), 401, fault.Unauthenticated, "Bearer"},
		"two headers":          {anybody.With("Authorization", "Bearer "+servertest.AdminToken, "Bearer other"), 401, fault.Unauthenticated, "once"},
		"Act-As":               {backend.With("Act-As", "author"), 200, "", "author"},
		"Act-As an admin":      {backend.With("Act-As", "admin"), 403, fault.Forbidden, ""},
		"Act-As with no right": {s.As(s.TokenFor("owner")).With("Act-As", "author"), 403, fault.Forbidden, ""},
		"Act-As with no name":  {s.Admin().With("Act-As", ""), 400, fault.BadInput, "one user"},
		"Act-As two users":     {s.Admin().With("Act-As", "author", "owner"), 400, fault.BadInput, "one user"},
	} {
		got := c.as.Do(whoAmI, nil)
		want(t, what, got, c.status, c.code, c.words)
		if challenge := got.Header.Get("WWW-Authenticate"); (challenge == "Bearer") != (c.status == 401) {
			t.Errorf("%s: WWW-Authenticate is %q", what, challenge)
		}
	}
	for what, as := range map[string]servertest.Client{
		"anonymous":            anybody.With("Act-As", "author"),
		"an unknown name":      s.Admin().With("Act-As", "nobody"),
		"bytes for a name":     s.Admin().With("Act-As", "\xff\xfe"),
		"bytes for a token":    s.As("\xff\xfe"),
		"a JWT with no issuer": s.As("eyJhbGciOiJub25lIn0.e30."),
	} {
		if got := as.Do(whoAmI, nil); got.Status/100 != 4 || got.Data != nil {
			t.Errorf("%s: got %d %s", what, got.Status, got.Body)
		}
	}
}

func TestMalformedRequests(t *testing.T) {
	admin := start(t, nil).Admin()
	for body, words := range map[string]string{
		``:                                   "whole JSON",
		`{"query": "private`:                 "whole JSON",
		`{"query": private}`:                 "not valid JSON",
		`{"query": "{revision}"} private`:    "whole JSON",
		`[{"query": "{revision}"}]`:          "one JSON object",
		`null`:                               "no query",
		`{"query": 1}`:                       "query has the wrong",
		`{"query": "{a}", "variables": []}`:  "variables has the wrong",
		`{"query": "{a}", "extensions": ""}`: "extensions has the wrong",
		"{\"query\": \"\xff\"}":              "UTF-8",
	} {
		got := post(admin, body)
		want(t, body, got, 400, fault.BadInput, words)
		if strings.Contains(got.Body, "private") {
			t.Errorf("%s is echoed: %s", body, got.Body)
		}
	}
	want(t, "null members", post(admin, `{"query": "{__typename}", "variables": null, "operationName": null, "extensions": null}`), 200, "", "Query")
	want(t, "PUT", admin.Send(http.MethodPut, "/graphql", nil), 405, fault.BadInput, "POST")
	want(t, "a subscription by plain POST", admin.Do(liveFeed, nil), 200, fault.BadInput, "WebSocket")
}

func TestArgumentsThatCannotBeReadAreBadInput(t *testing.T) {
	admin := start(t, nil).Admin()
	for query, value := range map[string]any{
		`query($v: Int) { users(first: $v) { totalCount } }`:               1 << 40,
		`query($v: Time) { auditLog(filter: {since: $v}) { totalCount } }`: "yesterday",
		`query($v: ID!) { space(id: $v) { id } }`:                          true,
	} {
		got := admin.Do(query, servertest.Variables{"v": value})
		want(t, query, got, 200, fault.BadInput, "")
		if len(got.Errors) != 1 || len(got.Errors[0].Path) > 1 {
			t.Errorf("%s: got %s", query, got.Body)
		}
	}
}

func TestMediaTypes(t *testing.T) {
	admin := start(t, nil).Admin()
	for accept, c := range map[string]struct {
		mediaType string
		invalid   int
	}{
		"":                                       {"application/json", 200},
		"*/*":                                    {"application/json", 200},
		"text/html":                              {"application/json", 200},
		graphQLJSON:                              {graphQLJSON, 400},
		"application/json;q=0.9, " + graphQLJSON: {graphQLJSON, 400},
		graphQLJSON + ";q=0.5, application/json": {"application/json", 200},
		graphQLJSON + ", text/event-stream":      {graphQLJSON, 400},
	} {
		as := admin.With("Accept", accept)
		got := as.Do("{ nothing }", nil)
		want(t, accept, got, c.invalid, fault.BadInput, `"locations"`)
		if got.Data != nil || got.Header.Get("Content-Type") != c.mediaType+"; charset=utf-8" || got.Header.Get("Cache-Control") != "no-store" {
			t.Errorf("%s: got %v %s", accept, got.Header, got.Body)
		}
		want(t, accept+", a field's error", as.Do(`{ users(after: "?") { totalCount } }`, nil), 200, fault.BadInput, `"data":{"users":null}`)
	}
}

func TestNoOtherSiteCanCauseAChange(t *testing.T) {
	admin := start(t, nil).Admin()
	const create = `mutation { createGroup(input: {name: "forged"}) { revision } }`
	got := admin.Send(http.MethodGet, "/graphql?query="+url.QueryEscape(create), nil)
	want(t, "a mutation by GET", got, 405, fault.BadInput, "POST")
	for _, contentType := range []string{"", "text/plain", "application/x-www-form-urlencoded", "multipart/form-data", "application/json; charset=utf-16"} {
		want(t, contentType, admin.With("Content-Type", contentType).Do(create, nil), 415, fault.BadInput, "Content-Type")
	}
	lookUp := url.Values{"query": {`query A { revision } query B($id: ID!) { group(id: $id) { name } }`}, "operationName": {"B"}, "variables": {`{"id": "forged"}`}}
	want(t, "a query by GET", admin.Send(http.MethodGet, "/graphql?"+lookUp.Encode(), nil), 200, "", `{"data":{"group":null}}`)
}

func TestPersistedQueryByGET(t *testing.T) {
	s := start(t, nil)
	extensions := fmt.Sprintf(`{"persistedQuery": {"version": 1, "sha256Hash": "%x"}}`, sha256.Sum256([]byte(whoAmI)))
	byHash := "/graphql?extensions=" + url.QueryEscape(extensions)
	want(t, "unknown", s.Admin().Send(http.MethodGet, byHash, nil), 200, fault.NotFound, `"message":"PersistedQueryNotFound"`)
	want(t, "with its text", post(s.Admin(), fmt.Sprintf(`{"query": %q, "extensions": %s}`, whoAmI, extensions)), 200, "", "admin")
	want(t, "known", s.Admin().Send(http.MethodGet, byHash, nil), 200, "", "admin")
	want(t, "for another caller", s.As("").Send(http.MethodGet, byHash, nil), 200, "", `"viewer":null`)
}

func TestAFilesProblemsAreListed(t *testing.T) {
	got := start(t, nil).Admin().Do(`mutation($d: String!) { applyCommunity(input: {document: $d}) { revision } }`,
		servertest.Variables{"d": "version: 1\nuserz: []\nspacez: []\n"})
	if got.Code() != fault.BadInput || len(got.Errors[0].Extensions.Problems) != 2 || got.Errors[0].Extensions.Problems[1].Line != 3 {
		t.Errorf("got %s", got.Body)
	}
}

func TestOrigins(t *testing.T) {
	closed := start(t, nil)
	open := servertest.Start(t, servertest.Options{DatabaseURL: closed.DatabaseURL, Configure: func(c *server.Config) {
		c.AllowedOrigins = []string{"https://app.example.com/", "https://*.example.org"}
	}})
	for _, c := range []struct {
		s       *servertest.Server
		origin  string
		allowed bool
	}{
		{closed, "https://app.example.com", false},
		{open, "https://app.example.com", true},
		{open, "https://forum.example.org", true},
		{open, "http://app.example.com", false},
		{open, "https://app.example.com.example.net", false},
		{open, "https://notexample.org", false},
		{open, "null", false},
	} {
		page := c.s.As("").With("Origin", c.origin)
		preflight := page.With("Access-Control-Request-Method", "POST").With("Access-Control-Request-Headers", "act-as,authorization,content-type")
		for what, got := range map[string]servertest.Response{"preflight": preflight.Send(http.MethodOptions, "/graphql", nil), "request": page.Do(whoAmI, nil)} {
			if granted := got.Header.Get("Access-Control-Allow-Origin"); (granted == c.origin) != c.allowed || granted == "*" {
				t.Errorf("%s from %s: Access-Control-Allow-Origin is %q", what, c.origin, granted)
			}
		}
		if _, status := tryDial(t, c.s, page.Header); (status == 101) != c.allowed {
			t.Errorf("a WebSocket from %s: status %d", c.origin, status)
		}
	}
	if _, status := tryDial(t, closed, http.Header{"Origin": {closed.URL}}); status != 101 {
		t.Errorf("a WebSocket from the server's own page: status %d", status)
	}
}

func TestWrongSettingsAreNamed(t *testing.T) {
	for words, change := range map[string]func(*server.Config){
		`"app.example.com"`:      func(c *server.Config) { c.AllowedOrigins = []string{"app.example.com"} },
		`"https://*example.com"`: func(c *server.Config) { c.AllowedOrigins = []string{"https://*example.com"} },
		`"https://a.example/b"`:  func(c *server.Config) { c.AllowedOrigins = []string{"https://a.example/b"} },
		"trusted proxy":          func(c *server.Config) { c.TrustedProxies = []string{"proxy"} },
		"and its key":            func(c *server.Config) { c.TLSCert = "cert.pem" },
		"cannot load":            func(c *server.Config) { c.TLSCert, c.TLSKey = "missing.pem", "missing.pem" },
		"need an issuer":         func(c *server.Config) { c.SignIn.CreateUsers = true },
		"needs a groups claim":   func(c *server.Config) { c.SignIn.GroupPrefix = "sso-" },
	} {
		config := server.DefaultConfig()
		change(&config)
		if err := config.Validate(); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("got %v, want %s", err, words)
		}
	}
}
