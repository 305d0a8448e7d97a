// Package access holds the rules as pure functions over bit sets. It does no I/O.
package access

import (
	"slices"
	"strings"

	"github.com/spacekeeper/spacekeeper/access/fault"
)

// ContentType is a kind of content.
type ContentType string

// The content types.
const (
	Document   ContentType = "DOCUMENT"
	Discussion ContentType = "DISCUSSION"
	BlogPost   ContentType = "BLOG_POST"
	Poll       ContentType = "POLL"
	Video      ContentType = "VIDEO"
)

// Permission is an action on content, or one of the four that belong to a space as a whole.
type Permission string

// The permissions.
const (
	View               Permission = "VIEW"
	Create             Permission = "CREATE"
	Reply              Permission = "REPLY"
	Comment            Permission = "COMMENT"
	AttachFile         Permission = "ATTACH_FILE"
	InsertImage        Permission = "INSERT_IMAGE"
	Rate               Permission = "RATE"
	Vote               Permission = "VOTE"
	CreateProject      Permission = "CREATE_PROJECT"
	CreateAnnouncement Permission = "CREATE_ANNOUNCEMENT"
	FullControl        Permission = "FULL_CONTROL"
	Moderate           Permission = "MODERATE"
)

// The order of these lists fixes the bits of a Set, which are stored.
var (
	ContentTypes = []ContentType{Document, Discussion, BlogPost, Poll, Video}
	Actions      = []Permission{View, Create, Reply, Comment, AttachFile, InsertImage, Rate, Vote}
	Options      = []Permission{CreateProject, CreateAnnouncement, FullControl, Moderate}
	Permissions  = slices.Concat(Actions, Options)
)

// actionsOn lists the pairs that exist.
var actionsOn = map[ContentType][]Permission{
	Document:   {View, Create, Comment, AttachFile, InsertImage, Rate},
	Discussion: {View, Create, Reply, AttachFile, InsertImage},
	BlogPost:   {View, Create, Comment, AttachFile, InsertImage},
	Poll:       {View, Create, Comment, Vote},
	Video:      {View, Create, Comment, Rate},
}

// Right is one thing that can be held: an action on a content type, or a space-wide permission with no type.
type Right struct {
	Permission  Permission
	ContentType ContentType
}

// NewRight checks a question. An action needs a content type; a space-wide permission ignores it.
// A pair that does not exist is a fair question, and is never held.
func NewRight(permission Permission, contentType ContentType) (Right, error) {
	switch {
	case slices.Contains(Options, permission):
		return Right{Permission: permission}, nil
	case !slices.Contains(Actions, permission):
		return Right{}, fault.New(fault.BadInput, "%s is not a permission; use one of %s", fault.Quote(permission), Join(Permissions))
	case !slices.Contains(ContentTypes, contentType):
		return Right{}, fault.New(fault.BadInput, "%s is an action on content, so it needs a contentType: one of %s", permission, Join(ContentTypes))
	}
	return Right{permission, contentType}, nil
}

// Bit is the set of this right alone, which is empty for a pair that does not exist.
func (r Right) Bit() Set { return r.position() & All }

func (r Right) position() Set {
	const actionsPerType, firstOption = 8, 40
	if option := slices.Index(Options, r.Permission); option >= 0 {
		return 1 << (firstOption + option)
	}
	action, contentType := slices.Index(Actions, r.Permission), slices.Index(ContentTypes, r.ContentType)
	if action < 0 || contentType < 0 {
		return 0
	}
	return 1 << (contentType*actionsPerType + action)
}

// CheckExists refuses, by name, a pair that does not exist.
func (r Right) CheckExists() error {
	if r.Bit() == 0 || r.ContentType != "" && slices.Contains(Options, r.Permission) {
		return fault.New(fault.BadInput, "%s does not exist for %s, which has %s", r.Permission, r.ContentType, Join(actionsOn[r.ContentType]))
	}
	return nil
}

func (r Right) String() string {
	if r.ContentType == "" {
		return string(r.Permission)
	}
	return string(r.Permission) + " on " + string(r.ContentType)
}

// Rights are the 24 pairs and the four space-wide permissions.
var Rights = func() (rights []Right) {
	for _, contentType := range ContentTypes {
		for _, action := range actionsOn[contentType] {
			rights = append(rights, Right{action, contentType})
		}
	}
	for _, option := range Options {
		rights = append(rights, Right{Permission: option})
	}
	return rights
}()

// Join lists values for a message.
func Join[S ~string](values []S) string {
	texts := make([]string, len(values))
	for i, value := range values {
		texts[i] = string(value)
	}
	return strings.Join(texts, ", ")
}
