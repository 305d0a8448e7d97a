package scalar

import (
	"errors"

	"github.com/99designs/gqlgen/graphql"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/names"
	"github.com/spacekeeper/spacekeeper/db"
)

func MarshalRef(ref names.Ref) graphql.Marshaler { return graphql.MarshalString(string(ref)) }

func UnmarshalRef(value any) (names.Ref, error) {
	text, err := graphql.UnmarshalID(value)
	if err != nil {
		return "", badValue(value, "an id or a name")
	}
	return names.Ref(text), nil
}

func MarshalPath(path names.Path) graphql.Marshaler { return graphql.MarshalString(string(path)) }

func MarshalUserID(id access.UserID) graphql.Marshaler         { return marshalID(names.User, id) }
func MarshalGroupID(id access.GroupID) graphql.Marshaler       { return marshalID(names.Group, id) }
func MarshalLevelID(id access.LevelID) graphql.Marshaler       { return marshalID(names.Level, id) }
func MarshalSpaceID(id access.SpaceID) graphql.Marshaler       { return marshalID(names.Space, id) }
func MarshalGrantID(id access.GrantID) graphql.Marshaler       { return marshalID(names.Grant, id) }
func MarshalOverrideID(id access.OverrideID) graphql.Marshaler { return marshalID(names.Override, id) }
func MarshalTokenID(id access.TokenID) graphql.Marshaler       { return marshalID(names.Token, id) }
func MarshalRequestID(id db.RequestID) graphql.Marshaler       { return marshalID(names.Request, id) }
func MarshalAuditID(id db.AuditID) graphql.Marshaler           { return marshalID(names.Audit, id) }

func marshalID[ID ~int64](kind names.Kind, id ID) graphql.Marshaler {
	return MarshalRef(names.ID(kind, id))
}

// gqlgen wants a way in for each type, though whatever comes in is a Ref.
var errOutputOnly = errors.New("this type is never an input")

func UnmarshalPath(any) (names.Path, error)              { return "", errOutputOnly }
func UnmarshalUserID(any) (access.UserID, error)         { return 0, errOutputOnly }
func UnmarshalGroupID(any) (access.GroupID, error)       { return 0, errOutputOnly }
func UnmarshalLevelID(any) (access.LevelID, error)       { return 0, errOutputOnly }
func UnmarshalSpaceID(any) (access.SpaceID, error)       { return 0, errOutputOnly }
func UnmarshalGrantID(any) (access.GrantID, error)       { return 0, errOutputOnly }
func UnmarshalOverrideID(any) (access.OverrideID, error) { return 0, errOutputOnly }
func UnmarshalTokenID(any) (access.TokenID, error)       { return 0, errOutputOnly }
func UnmarshalRequestID(any) (db.RequestID, error)       { return 0, errOutputOnly }
func UnmarshalAuditID(any) (db.AuditID, error)           { return 0, errOutputOnly }
