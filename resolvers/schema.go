// Package resolvers connects the schema to the community's operations. It holds no rules and no SQL.
package resolvers

import (
	"maps"

	"github.com/99designs/gqlgen/graphql"

	"github.com/spacekeeper/spacekeeper/graph"
)

// NewSchema needs Extension in its executor, and WithCall on the context of each operation.
func NewSchema() graphql.ExecutableSchema {
	schema := *graph.NewExecutableSchema(graph.Config{}).Schema()
	// A response is true of one state and is sent whole.
	schema.Directives = maps.Clone(schema.Directives)
	delete(schema.Directives, "defer")
	return graph.NewExecutableSchema(graph.Config{Schema: &schema, Resolvers: root{}})
}

type root struct{}

var _ graph.ResolverRoot = root{}

// The resolvers of each type. They keep nothing: the session is in the context.
type (
	accessChange           struct{}
	auditEntry             struct{}
	finding                struct{}
	grant                  struct{}
	group                  struct{}
	groupPayload           struct{}
	moderationEvent        struct{}
	moderationRequest      struct{}
	mutation               struct{}
	override               struct{}
	permissionLevel        struct{}
	permissionLevelPayload struct{}
	query                  struct{}
	removeOverridePayload  struct{}
	space                  struct{}
	spacePayload           struct{}
	subscription           struct{}
	user                   struct{}
	userPayload            struct{}
)

func (root) AccessChange() graph.AccessChangeResolver           { return accessChange{} }
func (root) AuditEntry() graph.AuditEntryResolver               { return auditEntry{} }
func (root) Finding() graph.FindingResolver                     { return finding{} }
func (root) Grant() graph.GrantResolver                         { return grant{} }
func (root) Group() graph.GroupResolver                         { return group{} }
func (root) GroupPayload() graph.GroupPayloadResolver           { return groupPayload{} }
func (root) ModerationEvent() graph.ModerationEventResolver     { return moderationEvent{} }
func (root) ModerationRequest() graph.ModerationRequestResolver { return moderationRequest{} }
func (root) Mutation() graph.MutationResolver                   { return mutation{} }
func (root) Override() graph.OverrideResolver                   { return override{} }
func (root) PermissionLevel() graph.PermissionLevelResolver     { return permissionLevel{} }
func (root) PermissionLevelPayload() graph.PermissionLevelPayloadResolver {
	return permissionLevelPayload{}
}
func (root) Query() graph.QueryResolver { return query{} }
func (root) RemoveOverridePayload() graph.RemoveOverridePayloadResolver {
	return removeOverridePayload{}
}
func (root) Space() graph.SpaceResolver               { return space{} }
func (root) SpacePayload() graph.SpacePayloadResolver { return spacePayload{} }
func (root) Subscription() graph.SubscriptionResolver { return subscription{} }
func (root) User() graph.UserResolver                 { return user{} }
func (root) UserPayload() graph.UserPayloadResolver   { return userPayload{} }
