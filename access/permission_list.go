package access

import (
	"errors"
	"io"
)

// PermissionList writes itself into a response. For a plain slice of an enum gqlgen would start a goroutine for each
// item, which is most of the cost of a page of permissions.
type PermissionList []Permission

// MarshalGQL writes a JSON array. No permission's name needs escaping.
func (l PermissionList) MarshalGQL(w io.Writer) {
	separator := `["`
	for _, permission := range l {
		_, _ = io.WriteString(w, separator)
		_, _ = io.WriteString(w, string(permission))
		separator = `","`
	}
	end := `"]`
	if len(l) == 0 {
		end = `[]`
	}
	_, _ = io.WriteString(w, end)
}

// UnmarshalGQL is only there for gqlgen to accept the type.
func (*PermissionList) UnmarshalGQL(any) error {
	return errors.New("a PermissionList is never an input")
}
