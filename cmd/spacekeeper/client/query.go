package client

import (
	"context"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/fault"
)

// Export gives the community file of everything, or of the subtree within.
func (c *Client) Export(ctx context.Context, within string) (string, error) {
	var data struct{ ExportCommunity *string }
	if err := c.do(ctx, "query($within: ID) { exportCommunity(within: $within) }", variables{"within": optional(within)}, &data); err != nil {
		return "", err
	}
	if data.ExportCommunity == nil {
		return "", hidden("space", within)
	}
	return *data.ExportCommunity, nil
}

// Explanation is why a user does or does not hold one permission.
type Explanation struct {
	Right
	Allowed bool     `json:"allowed"`
	Summary string   `json:"summary"`
	Reasons []Reason `json:"reasons"`
}

// Reason is one fact that bears on an answer.
type Reason struct {
	Kind     string `json:"kind"`
	Allows   bool   `json:"allows"`
	Sentence string `json:"sentence"`
}

const explanationFields = "{ permission contentType allowed summary reasons { kind allows sentence } }"

type explained struct {
	Space *struct {
		EffectivePermissions *struct {
			Explain      *Explanation
			Explanations []Explanation
		}
	}
}

// Explain answers one question. As in the API, a space that may be hidden from the caller gives a no.
func (c *Client) Explain(ctx context.Context, user, space string, right access.Right) (*Explanation, error) {
	var data explained
	err := c.do(ctx, `query($user: ID!, $space: ID!, $permission: Permission!, $type: ContentType) {
		check(user: $user, space: $space, permission: $permission, contentType: $type)
		space(id: $space) { effectivePermissions(user: $user) { explain(permission: $permission, contentType: $type) `+explanationFields+` } } }`,
		variables{"user": user, "space": space, "permission": right.Permission, "type": optional(string(right.ContentType))}, &data)
	switch {
	case err != nil:
		return nil, err
	case data.Space == nil:
		return &Explanation{Right: Right(right), Summary: "There is no space " + fault.Quote(space) + ", or it is hidden from you.", Reasons: []Reason{}}, nil
	case data.Space.EffectivePermissions == nil:
		return nil, hidden("user", user)
	}
	return data.Space.EffectivePermissions.Explain, nil
}

// ExplainAll explains every permission of a user in a space.
func (c *Client) ExplainAll(ctx context.Context, user, space string) ([]Explanation, error) {
	var data explained
	err := c.do(ctx, "query($user: ID!, $space: ID!) { space(id: $space) { effectivePermissions(user: $user) { explanations "+explanationFields+" } } }",
		variables{"user": user, "space": space}, &data)
	switch {
	case err != nil:
		return nil, err
	case data.Space == nil:
		return nil, hidden("space", space)
	case data.Space.EffectivePermissions == nil:
		return nil, hidden("user", user)
	}
	return data.Space.EffectivePermissions.Explanations, nil
}
