package manifest

import (
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/names"
)

var (
	spaceKeys     = []string{"path", "name", "description", "inherits", "moderation", "grants", "overrides"}
	grantKeys     = []string{"group", "level", "startsAt", "expiresAt"}
	overrideKeys  = []string{"user", "level", "content", "options", "startsAt", "expiresAt"}
	assertionKeys = []string{"user", "space", "permission", "contentType", "allowed"}
)

func (r *reader) space(node *yaml.Node) {
	e := r.entry("a space", node, spaceKeys)
	if e == nil {
		return
	}
	path, ok := r.path(e)
	space := Space{
		Line:        e.line,
		Path:        path,
		Name:        r.label(e, path.DefaultName()),
		Description: r.description(e),
		Inherits:    r.flag(e, "inherits", true) || path == names.Root,
		Moderated:   choices(r, "moderation", "content type", e.get("moderation"), access.ContentTypes),
		Grants:      r.grants(e.get("grants")),
		Overrides:   r.overrides(e.get("overrides")),
	}
	if ok {
		r.document.Spaces = append(r.document.Spaces, space)
	}
}

func (r *reader) path(e *entry) (names.Path, bool) {
	text, ok := r.required(e, "path")
	if !ok {
		return "", false
	}
	path, err := names.ParsePath(text.Name)
	return path, !r.fail(text.Line, err) && !r.fail(text.Line, r.spaces.define("space", string(path), text.Line))
}

func (r *reader) grants(list *yaml.Node) []Grant {
	var grants []Grant
	listed := map[[2]names.Key]int{}
	for _, node := range r.list("grants", list) {
		e := r.entry("a grant", node, grantKeys)
		if e == nil {
			continue
		}
		group, groupOK := r.mention(e, "group")
		level, levelOK := r.mention(e, "level")
		window := r.window(e)
		if !groupOK || !levelOK {
			continue
		}
		key := [2]names.Key{names.Fold(group.Name), names.Fold(level.Name)}
		if first, found := listed[key]; found {
			r.failf(e.line, "the grant of %s to %s is defined twice; the first is on line %d", fault.Quote(level.Name), fault.Quote(group.Name), first)
			continue
		}
		listed[key] = e.line
		grants = append(grants, Grant{Line: e.line, Group: group, Level: level, Window: window})
	}
	return grants
}

func (r *reader) overrides(list *yaml.Node) []Override {
	var overrides []Override
	listed := firstLines{}
	for _, node := range r.list("overrides", list) {
		e := r.entry("an override", node, overrideKeys)
		if e == nil {
			continue
		}
		user, ok := r.mention(e, "user")
		override := Override{Line: e.line, User: user, OneOff: r.set(e), Window: r.window(e)}
		switch oneOff := !isNull(e.get("content")) || !isNull(e.get("options")); {
		case oneOff && !isNull(e.get("level")):
			r.failf(e.line, "an override has either a level, or content and options; remove one")
		case oneOff:
		case !isEmpty(e.get("level")):
			if level, named := r.mention(e, "level"); named {
				override.Level = &level
			}
		case len(e.misspelt) == 0:
			r.failf(e.line, "an override needs a level, or content and options; to give nothing, write \"level: No Access\"")
		}
		if ok && !r.fail(e.line, listed.define("the override for", user.Name, e.line)) {
			overrides = append(overrides, override)
		}
	}
	return overrides
}

func (r *reader) assertion(node *yaml.Node) {
	e := r.entry("an assertion", node, assertionKeys)
	if e == nil {
		return
	}
	user, userOK := r.mention(e, "user")
	space, spaceOK := r.mention(e, "space")
	right, rightOK := r.right(e)
	if isNull(e.get("allowed")) && !slices.Contains(e.misspelt, "allowed") {
		r.failf(e.line, "an assertion needs \"allowed: true\" or \"allowed: false\"")
	}
	assertion := Assertion{Line: e.line, User: user, Space: space, Right: right, Allowed: r.flag(e, "allowed", false)}
	if userOK && spaceOK && rightOK {
		r.document.Assertions = append(r.document.Assertions, assertion)
	}
}

func (r *reader) right(e *entry) (access.Right, bool) {
	var right access.Right
	_, ok := r.required(e, "permission")
	if ok {
		right.Permission, ok = choice(r, "permission", e.get("permission"), access.Permissions)
	}
	typeOK := !slices.Contains(e.misspelt, "contentType")
	if !isNull(e.get("contentType")) {
		right.ContentType, typeOK = choice(r, "content type", e.get("contentType"), access.ContentTypes)
	}
	if !ok || !typeOK {
		return right, false
	}
	right, err := access.NewRight(right.Permission, right.ContentType)
	return right, !r.fail(e.line, err)
}
