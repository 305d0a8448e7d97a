package scalar

import (
	"strings"

	"github.com/99designs/gqlgen/graphql"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/community"
	"github.com/spacekeeper/spacekeeper/db"
)

// enum restores the letter case: validation has checked the value, but lets a variable have any case.
func enum[E ~string](value any) (E, error) {
	text, ok := value.(string)
	if !ok {
		return "", badValue(value, "a value of this enum")
	}
	return E(strings.ToUpper(strings.ToLower(text))), nil
}

func word[E ~string](value E) graphql.Marshaler { return graphql.MarshalString(string(value)) }

func MarshalContentType(v access.ContentType) graphql.Marshaler      { return word(v) }
func MarshalPermission(v access.Permission) graphql.Marshaler        { return word(v) }
func MarshalContentLevel(v access.ContentLevel) graphql.Marshaler    { return word(v) }
func MarshalRole(v access.Role) graphql.Marshaler                    { return word(v) }
func MarshalFindingKind(v access.FindingKind) graphql.Marshaler      { return word(v) }
func MarshalChangeKind(v db.ChangeKind) graphql.Marshaler            { return word(v) }
func MarshalInitialRules(v community.InitialRules) graphql.Marshaler { return word(v) }
func MarshalModerationStatus(v db.Status) graphql.Marshaler          { return word(v) }
func MarshalSubmissionKind(v db.SubmissionKind) graphql.Marshaler    { return word(v) }

func UnmarshalContentType(v any) (access.ContentType, error)   { return enum[access.ContentType](v) }
func UnmarshalPermission(v any) (access.Permission, error)     { return enum[access.Permission](v) }
func UnmarshalContentLevel(v any) (access.ContentLevel, error) { return enum[access.ContentLevel](v) }
func UnmarshalRole(v any) (access.Role, error)                 { return enum[access.Role](v) }
func UnmarshalFindingKind(v any) (access.FindingKind, error)   { return enum[access.FindingKind](v) }
func UnmarshalChangeKind(v any) (db.ChangeKind, error)         { return enum[db.ChangeKind](v) }
func UnmarshalInitialRules(v any) (community.InitialRules, error) {
	return enum[community.InitialRules](v)
}
func UnmarshalModerationStatus(v any) (db.Status, error)       { return enum[db.Status](v) }
func UnmarshalSubmissionKind(v any) (db.SubmissionKind, error) { return enum[db.SubmissionKind](v) }
