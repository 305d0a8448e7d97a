package server

import (
	"context"
	"errors"
	"math/rand/v2"
	"net/http"
	"net/netip"
	"regexp"
	"strconv"
	"strings"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/community"
	"github.com/spacekeeper/spacekeeper/server/oidc"
	"github.com/spacekeeper/spacekeeper/server/throttle"
)

const requestIDHeader = "X-Request-Id"

var plainID = regexp.MustCompile(`^[\w.:=-]{1,100}$`)

// client is the other end of one HTTP request or WebSocket.
type client struct {
	*Server
	request   *http.Request
	requestID string
	// These are the values of the two headers, which a WebSocket may send later instead. Empty is not the same as absent.
	authorization, actAs []string
}

// newClient keeps a proxy's request id, so that one id runs through both logs.
func (s *Server) newClient(w http.ResponseWriter, r *http.Request) *client {
	id := r.Header.Get(requestIDHeader)
	if id == "" || !plainID.MatchString(id) {
		id = strconv.FormatUint(rand.Uint64()|1<<63, 16)
	}
	w.Header()[requestIDHeader] = []string{id}
	return &client{Server: s, request: r, requestID: id, authorization: r.Header["Authorization"], actAs: r.Header["Act-As"]}
}

func (c *client) address() netip.Addr { return c.proxies.Client(c.request) }

// authenticate starts one operation. Nothing is remembered from an earlier one, so a revocation holds at once.
func (c *client) authenticate(ctx context.Context) (*community.Call, error) {
	ctx, cancel := context.WithTimeout(ctx, c.config.Limits.RequestTimeout)
	defer cancel()
	call, err := c.identify(ctx)
	if err != nil {
		return nil, interrupted(ctx, err)
	}
	return call, nil
}

func (c *client) identify(ctx context.Context) (*community.Call, error) {
	// An empty Act-As must not fall back on the delegate's own, wider, rights.
	if len(c.actAs) > 1 || len(c.actAs) == 1 && strings.TrimSpace(c.actAs[0]) == "" {
		return nil, fault.New(fault.BadInput, "Act-As must name one user")
	}
	var credentials community.Credentials
	if len(c.actAs) == 1 {
		credentials.ActAs = names.Ref(c.actAs[0])
	}
	if len(c.authorization) == 0 {
		if !c.anonymous.Allow(c.address()) {
			return nil, tooMany("too many requests without a token from your address; slow down, or sign in")
		}
		return c.service.Authenticate(ctx, credentials)
	}

	var call *community.Call
	var err error
	allowed := c.signIns.Try(ctx, c.authorization[0], c.address, func() throttle.Outcome {
		call, err = c.signIn(ctx, credentials)
		switch {
		case err == nil:
			return throttle.Accepted
		case fault.CodeOf(err) == fault.Unauthenticated:
			return throttle.Refused
		}
		return throttle.Undecided
	})
	if !allowed {
		return nil, tooMany("too many failed sign-ins from your address; check the token, and slow down")
	}
	return call, err
}

func (c *client) signIn(ctx context.Context, credentials community.Credentials) (*community.Call, error) {
	scheme, token, _ := strings.Cut(c.authorization[0], " ")
	if token = strings.TrimSpace(token); token == "" || !strings.EqualFold(scheme, "Bearer") || len(c.authorization) > 1 {
		return nil, fault.New(fault.Unauthenticated, `Authorization must be "Bearer" and a token, once; leave it out to be anonymous`)
	}
	if c.verifier == nil || !oidc.IsJWT(token) {
		credentials.Token = token
		return c.service.Authenticate(ctx, credentials)
	}
	identity, err := c.verifier.Verify(ctx, token)
	if err != nil {
		return nil, err
	}
	credentials.SignIn = &community.SignIn{
		Issuer:      identity.Issuer,
		Subject:     identity.Subject,
		Username:    identity.Username,
		Name:        identity.Name,
		Email:       identity.Email,
		Groups:      identity.Groups,
		GroupPrefix: c.config.SignIn.GroupPrefix,
		IssuedAt:    identity.IssuedAt,
		ExpiresAt:   identity.ExpiresAt,
		CreateUser:  c.config.SignIn.CreateUsers,
	}
	return c.service.Authenticate(ctx, credentials)
}

func (s SignIn) verifier() (*oidc.Verifier, error) {
	switch {
	case s.GroupPrefix != "" && s.GroupsClaim == "":
		return nil, errors.New("an OIDC group prefix needs a groups claim")
	case s.Issuer != "":
		return oidc.New(s.Config)
	case s.Audience != "" || s.GroupsClaim != "" || s.CreateUsers:
		return nil, errors.New("the OIDC settings need an issuer")
	}
	return nil, nil
}
