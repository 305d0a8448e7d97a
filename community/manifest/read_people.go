package manifest

import (
	"go.yaml.in/yaml/v3"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/limit"
	"github.com/spacekeeper/spacekeeper/access/names"
)

var (
	userKeys  = []string{"username", "name", "email", "disabled", "roles"}
	groupKeys = []string{"name", "description", "users", "groups"}
)

func (r *reader) user(node *yaml.Node) {
	e := r.entry("a user", node, userKeys)
	if e == nil {
		return
	}
	username, ok := r.define(e, "username", "user", r.users)
	user := User{Line: e.line, Username: username, Name: r.label(e, username), Disabled: r.flag(e, "disabled", false)}
	if roles := choices(r, "roles", "role", e.get("roles"), access.Roles); len(roles) > 0 {
		user.Roles = roles
	}
	if email, given := r.optional(e, "email"); given && !r.fail(email.Line, names.Email(email.Name)) {
		user.Email = email.Name
	}
	if ok {
		r.document.Users = append(r.document.Users, user)
	}
}

func (r *reader) group(node *yaml.Node) {
	e := r.entry("a group", node, groupKeys)
	if e == nil {
		return
	}
	name, ok := r.define(e, "name", "group", r.groups)
	group := Group{Line: e.line, Name: name, Description: r.description(e), Users: r.members(e, "users"), Groups: r.members(e, "groups")}
	if ok {
		r.document.Groups = append(r.document.Groups, group)
	}
}

func (r *reader) members(e *entry, key string) []Mention {
	items := r.list(key, e.get(key))
	if len(items) == 0 {
		return nil
	}
	members := make([]Mention, 0, len(items))
	listed := make(map[names.Key]bool, len(items))
	for _, item := range items {
		name, ok := r.scalar("a member", item)
		if name = trim(name); !ok || r.fail(item.Line, checkMention("a member", name)) {
			continue
		}
		if key := names.Fold(name); !listed[key] {
			listed[key] = true
			members = append(members, Mention{name, item.Line})
		}
	}
	return members
}

// define reads the name of a new user, group or level.
func (r *reader) define(e *entry, key, what string, defined firstLines) (string, bool) {
	text, ok := r.required(e, key)
	if !ok {
		return "", false
	}
	name, err := names.Clean(key, text.Name)
	return name, !r.fail(text.Line, err) && !r.fail(text.Line, defined.define(what, name, text.Line))
}

// label reads the name that is only displayed.
func (r *reader) label(e *entry, otherwise string) string {
	if text, given := r.optional(e, "name"); given {
		if name, err := names.Label("name", text.Name); !r.fail(text.Line, err) {
			return name
		}
	}
	return otherwise
}

// description is free text, and so is kept with its spaces.
func (r *reader) description(e *entry) string {
	node := e.get("description")
	if isNull(node) {
		return ""
	}
	text, ok := r.scalar("description", node)
	if !ok || r.fail(node.Line, names.Text("description", text, limit.Description)) {
		return ""
	}
	return text
}
