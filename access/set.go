package access

import "slices"

// Set is a set of rights, one bit each.
type Set uint64

// All is every right that exists.
var All = func() (all Set) {
	for _, right := range Rights {
		all |= right.position()
	}
	return all
}()

// Sets that the rules single out.
var (
	FullControlBit = Everywhere(FullControl)
	ModerateBit    = Everywhere(Moderate)
	managing       = FullControlBit | ModerateBit
	viewPairs      = Everywhere(View)
	createLevel    = All &^ managing
	administer     = createLevel | FullControlBit
)

// Everywhere is the given permissions on every content type that has them.
func Everywhere(permissions ...Permission) (set Set) {
	for _, right := range Rights {
		if slices.Contains(permissions, right.Permission) {
			set |= right.position()
		}
	}
	return set
}

// On is the given actions on one content type, cut down to the pairs that exist.
func On(contentType ContentType, actions ...Permission) (set Set) {
	for _, action := range actions {
		if slices.Contains(Actions, action) {
			set |= Right{action, contentType}.Bit()
		}
	}
	return set
}

// Has reports whether the right is in the set.
func (s Set) Has(right Right) bool { return s&right.Bit() != 0 }

// Manages reports whether the set has Full control or Moderate.
func (s Set) Manages() bool { return s&managing != 0 }

// Completed adds what Full control and Moderate bring with them: the whole Create level (rule 4).
func (s Set) Completed() Set {
	if s.Manages() {
		return s | createLevel
	}
	return s
}

// rightBits holds the bit of each of Rights, to list a set without searching.
var rightBits = func() []Set {
	bits := make([]Set, len(Rights))
	for i, right := range Rights {
		bits[i] = right.position()
	}
	return bits
}()

// Rights lists the members of the set.
func (s Set) Rights() []Right {
	rights := []Right{}
	for i, bit := range rightBits {
		if s&bit != 0 {
			rights = append(rights, Rights[i])
		}
	}
	return rights
}

var permissionBits = func() []Set {
	bits := make([]Set, len(Permissions))
	for i, permission := range Permissions {
		bits[i] = Everywhere(permission)
	}
	return bits
}()

// Permissions lists everything held on at least one content type, with the space-wide permissions.
func (s Set) Permissions() []Permission {
	permissions := make([]Permission, 0, len(Permissions))
	for i, bits := range permissionBits {
		if s&bits != 0 {
			permissions = append(permissions, Permissions[i])
		}
	}
	return permissions
}

// Options lists the space-wide permissions in the set.
func (s Set) Options() []Permission { return (s & Everywhere(Options...)).Permissions() }

var contentBits = func() []Set {
	bits := make([]Set, len(ContentTypes))
	for i, contentType := range ContentTypes {
		bits[i] = On(contentType, Actions...)
	}
	return bits
}()

// ContentPermissions is the part of a set that concerns one content type.
type ContentPermissions struct {
	ContentType ContentType
	Held        Set
}

// Content splits the set by content type. Every type is listed, even with nothing held.
func (s Set) Content() []ContentPermissions {
	content := make([]ContentPermissions, len(ContentTypes))
	for i, contentType := range ContentTypes {
		content[i] = ContentPermissions{contentType, s & contentBits[i]}
	}
	return content
}

// Permissions lists the actions held on the type.
func (c ContentPermissions) Permissions() []Permission { return c.Held.Permissions() }

// Level is the shorthand that gives exactly these actions, ContentAdvanced if there is none, or nil for no actions.
func (c ContentPermissions) Level() *ContentLevel {
	if c.Held == 0 {
		return nil
	}
	for _, level := range ContentLevels {
		if set, err := level.On(c.ContentType, nil); err == nil && set == c.Held {
			return &level
		}
	}
	return new(ContentAdvanced)
}
