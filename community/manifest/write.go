package manifest

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/names"
)

// An export lies between these lines, so that Read can tell when a copy has lost its end.
const (
	beginMarker = "# Spacekeeper export."
	endMarker   = "# End of export."
)

// Write gives the text of a document. It sorts everything but the assertions, leaves out defaults, and puts each
// user, member and rule on a line of its own, so that a small change is a small diff.
func Write(document *Document) string {
	w := &writer{}
	w.line(beginMarker, " Keep the closing comment: it shows that the file is whole.")
	w.line("version: 1")
	writeList(w, "\nusers:", sorted(document.Users, func(u *User) string { return u.Username }), w.user)
	writeList(w, "\ngroups:", sorted(document.Groups, func(g *Group) string { return g.Name }), w.group)
	writeList(w, "\nlevels:", sorted(document.Levels, func(l *Level) string { return l.Name }), w.level)
	// The lowest character for / keeps each space's descendants straight after it.
	writeList(w, "\nspaces:", sorted(document.Spaces, func(s *Space) string { return strings.ReplaceAll(string(s.Path), "/", "\x00") }), w.space)
	writeList(w, "\nassertions:", sorted(document.Assertions, func(*Assertion) string { return "" }), w.assertion)
	w.line("\n", endMarker)
	return strings.Join(append(w.chunks, string(w.last)), "")
}

// sorted points at the items in the order of their folded names.
func sorted[T any](items []T, name func(*T) string) []*T {
	keys, order := make([]names.Key, len(items)), make([]int, len(items))
	for i := range items {
		keys[i], order[i] = names.Fold(name(&items[i])), i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(keys[a], keys[b]), a-b) })
	pointers := make([]*T, len(items))
	for i, at := range order {
		pointers[i] = &items[at]
	}
	return pointers
}

// writer keeps its text in chunks. One growing buffer would leave five times a large file's size as garbage.
type writer struct {
	chunks []string
	last   []byte
}

func (w *writer) line(parts ...string) {
	const chunkSize = 64 << 10
	for _, part := range parts {
		w.last = append(w.last, part...)
	}
	if w.last = append(w.last, '\n'); len(w.last) >= chunkSize {
		w.chunks, w.last = append(w.chunks, string(w.last)), w.last[:0]
	}
}

func writeList[T any](w *writer, heading string, items []T, write func(T)) {
	if len(items) > 0 {
		w.line(heading)
	}
	for _, item := range items {
		write(item)
	}
}

// fields are the "key: value" parts of one entry.
type fields []string

// text adds a field unless it has its default value.
func (f fields) text(key, value, otherwise string) fields {
	if value == otherwise {
		return f
	}
	return append(f, key+": "+quote(value))
}

func (f fields) window(window access.Window) fields {
	if window.StartsAt != nil {
		f = append(f, "startsAt: "+window.StartsAt.UTC().Format(time.RFC3339Nano))
	}
	if window.ExpiresAt != nil {
		f = append(f, "expiresAt: "+window.ExpiresAt.UTC().Format(time.RFC3339Nano))
	}
	return f
}

func (f fields) set(set access.Set) fields {
	if set.Manages() {
		set &= access.FullControlBit | access.ModerateBit // The rest follows from these.
	}
	var content fields
	for _, part := range set.Content() {
		if level := part.Level(); level != nil && *level == access.ContentAdvanced {
			content = append(content, string(part.ContentType)+": "+bracket(part.Permissions()))
		} else if level != nil {
			content = append(content, string(part.ContentType)+": "+string(*level))
		}
	}
	if len(content) > 0 || set == 0 {
		f = append(f, "content: "+content.inline())
	}
	if options := set.Options(); len(options) > 0 {
		f = append(f, "options: "+bracket(options))
	}
	return f
}

func (f fields) inline() string { return "{" + strings.Join(f, ", ") + "}" }

func (f fields) block() string { return strings.Join(f, "\n    ") }

func bracket[S ~string](values []S) string { return "[" + access.Join(values) + "]" }

func (w *writer) user(user *User) {
	f := fields{}.text("username", user.Username, "").text("name", cmp.Or(user.Name, user.Username), user.Username).text("email", user.Email, "")
	if user.Disabled {
		f = append(f, "disabled: true")
	}
	if len(user.Roles) > 0 {
		f = append(f, "roles: "+bracket(inOrder(user.Roles, access.Roles)))
	}
	w.line("  - ", f.inline())
}

func (w *writer) group(group *Group) {
	w.line("  - ", fields{}.text("name", group.Name, "").text("description", group.Description, "").block())
	name := func(member *Mention) string { return member.Name }
	write := func(member *Mention) { w.line("      - ", quote(member.Name)) }
	writeList(w, "    users:", sorted(group.Users, name), write)
	writeList(w, "    groups:", sorted(group.Groups, name), write)
}

func (w *writer) level(level *Level) {
	w.line("  - ", fields{}.text("name", level.Name, "").text("description", level.Description, "").set(level.Set).block())
}

func (w *writer) space(space *Space) {
	usual := space.Path.DefaultName()
	f := fields{}.text("path", string(space.Path), "").text("name", cmp.Or(space.Name, usual), usual).text("description", space.Description, "")
	if !space.Inherits && space.Path != names.Root {
		f = append(f, "inherits: false")
	}
	if space.Moderated != nil {
		f = append(f, "moderation: "+bracket(inOrder(space.Moderated, access.ContentTypes)))
	}
	w.line("  - ", f.block())
	writeList(w, "    grants:", sorted(space.Grants, func(g *Grant) string { return g.Group.Name + "\x00" + g.Level.Name }), w.grant)
	writeList(w, "    overrides:", sorted(space.Overrides, func(o *Override) string { return o.User.Name }), w.override)
}

func (w *writer) grant(grant *Grant) {
	w.line("      - ", fields{}.text("group", grant.Group.Name, "").text("level", grant.Level.Name, "").window(grant.Window).inline())
}

func (w *writer) override(override *Override) {
	f := fields{}.text("user", override.User.Name, "")
	if override.Level != nil {
		f = f.text("level", override.Level.Name, "")
	} else {
		f = f.set(override.OneOff)
	}
	w.line("      - ", f.window(override.Window).inline())
}

func (w *writer) assertion(a *Assertion) {
	f := fields{}.text("user", a.User.Name, "").text("space", a.Space.Name, "").
		text("permission", string(a.Right.Permission), "").text("contentType", string(a.Right.ContentType), "")
	w.line("  - ", append(f, "allowed: "+strconv.FormatBool(a.Allowed)).inline())
}

// quote writes text so that every YAML reader takes it for that text. Go's escapes are all YAML's too.
func quote(text string) string {
	quoted := text
	if !isPlain(text) {
		quoted = strconv.Quote(text)
	}
	if !norm.NFC.IsNormalString(quoted) {
		return strconv.QuoteToASCII(text) // Read composes the accents that are not escaped.
	}
	return quoted
}

func isPlain(text string) bool {
	switch strings.ToLower(text) {
	case "", "null", "true", "false", "yes", "no", "y", "n", "on", "off":
		return false
	}
	for i, r := range text {
		if !unicode.IsLetter(r) && r != '/' && (i == 0 || !unicode.IsDigit(r) && !unicode.IsMark(r) && !strings.ContainsRune(" -_.@+'()", r)) {
			return false
		}
	}
	return !strings.HasSuffix(text, " ")
}
