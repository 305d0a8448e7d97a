// Package output writes the small lists of effective permissions itself. gqlgen would start a goroutine for each of
// their items, about forty for one space, which is most of the cost of a page of them.
package output

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/99designs/gqlgen/graphql"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/community"
)

// EffectivePermissions differs from the community's only in the types of two lists.
type EffectivePermissions struct {
	*community.EffectivePermissions
}

// Permissions is the field permissions.
func (e *EffectivePermissions) Permissions() PermissionList { return e.Set.Permissions() }

// Content is the field content.
func (e *EffectivePermissions) Content() ContentList { return e.Set.Content() }

// PermissionList is [Permission!]!.
type PermissionList []access.Permission

// MarshalGQL writes the array.
func (l PermissionList) MarshalGQL(w io.Writer) {
	var text bytes.Buffer
	writeWords(&text, l)
	_, _ = w.Write(text.Bytes())
}

// ContentList is [ContentPermissions!]!.
type ContentList []access.ContentPermissions

const contentType = "ContentPermissions"

var implementors = []string{contentType}

// MarshalGQLContext writes the selected fields of each item, or nothing if it fails.
func (l ContentList) MarshalGQLContext(ctx context.Context, w io.Writer) error {
	operation, fields := graphql.GetOperationContext(ctx), graphql.CollectFieldsCtx(ctx, implementors)
	text := bytes.NewBuffer(make([]byte, 0, 512))
	text.WriteByte('[')
	for i, content := range l {
		separate(text, i)
		text.WriteByte('{')
		for j, field := range fields {
			separate(text, j)
			writeWord(text, field.Alias)
			text.WriteByte(':')
			// The middleware counts fields against the limit on an answer.
			_, err := operation.ResolverMiddleware(ctx, func(context.Context) (any, error) { return nil, writeField(text, content, field.Name) })
			if err != nil {
				return err
			}
		}
		text.WriteByte('}')
	}
	text.WriteByte(']')
	_, err := w.Write(text.Bytes())
	return err
}

func writeField(text *bytes.Buffer, content access.ContentPermissions, name string) error {
	switch name {
	case "__typename":
		writeWord(text, contentType)
	case "contentType":
		writeWord(text, content.ContentType)
	case "permissions":
		writeWords(text, content.Permissions())
	case "level":
		if level := content.Level(); level != nil {
			writeWord(text, *level)
		} else {
			text.WriteString("null")
		}
	default:
		return fmt.Errorf("%s.%s is not written", contentType, name)
	}
	return nil
}

// writeWord is for aliases and enum values, which need no escaping.
func writeWord[S ~string](text *bytes.Buffer, word S) {
	text.WriteByte('"')
	text.WriteString(string(word))
	text.WriteByte('"')
}

func writeWords(text *bytes.Buffer, words []access.Permission) {
	text.WriteByte('[')
	for i, word := range words {
		separate(text, i)
		writeWord(text, word)
	}
	text.WriteByte(']')
}

func separate(text *bytes.Buffer, index int) {
	if index > 0 {
		text.WriteByte(',')
	}
}

var errOutputOnly = errors.New("this type is never an input")

// UnmarshalGQL is only there for gqlgen to accept the type.
func (*PermissionList) UnmarshalGQL(any) error { return errOutputOnly }

// UnmarshalGQLContext is only there for gqlgen to accept the type.
func (*ContentList) UnmarshalGQLContext(context.Context, any) error { return errOutputOnly }
