package manifest

import (
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/spacekeeper/spacekeeper/access"
)

var (
	levelKeys = []string{"name", "description", "content", "options"}
	// shorthands leaves out Advanced, which a file writes as a list.
	shorthands = []access.ContentLevel{access.ContentCreate, access.ContentCreateForDiscussions, access.ContentContribute, access.ContentView}
)

func (r *reader) level(node *yaml.Node) {
	before := r.mistakes
	e := r.entry("a level", node, levelKeys)
	if e == nil {
		return
	}
	name, ok := r.define(e, "name", "level", r.levels)
	level := Level{Line: e.line, Name: name, Description: r.description(e), Set: r.set(e)}
	if level.Set == 0 && r.mistakes > before {
		// Nothing will be applied. An empty set would only add a false problem to each grant of the level.
		level.Set = access.Everywhere(access.View)
	}
	if ok {
		r.document.Levels = append(r.document.Levels, level)
	}
}

// set reads the content and options of a level or a one-off override.
func (r *reader) set(e *entry) access.Set {
	set := access.Everywhere(choices(r, "options", "option", e.get("options"), access.Options)...)
	if isNull(e.get("content")) {
		return set.Completed()
	}
	own, merged, _ := r.pairs("content", e.get("content"))
	var listed []access.ContentType
	for i, p := range append(own, merged...) {
		switch contentType, ok := choice(r, "content type", p.key, access.ContentTypes); {
		case !ok:
		case !slices.Contains(listed, contentType):
			listed = append(listed, contentType)
			set |= r.content(contentType, p.value)
		case i < len(own):
			r.failf(p.key.Line, "content has %s twice", contentType)
		}
	}
	return set.Completed()
}

// content reads a content level, or a list of actions.
func (r *reader) content(contentType access.ContentType, node *yaml.Node) access.Set {
	if follow(node).Kind == yaml.SequenceNode {
		var set access.Set
		for _, item := range follow(node).Content {
			action, ok := choice(r, "action", item, access.Actions)
			if right := (access.Right{Permission: action, ContentType: contentType}); ok && !r.fail(item.Line, right.CheckExists()) {
				set |= right.Bit()
			}
		}
		return set
	}
	text, ok := r.scalar(string(contentType), node)
	if !ok {
		return 0
	}
	level, err := Choose("content level", text, shorthands)
	if err != nil {
		r.failf(node.Line, "%v (or list the actions, as in [VIEW, CREATE])", err)
		return 0
	}
	set, err := level.On(contentType, nil)
	r.fail(node.Line, err)
	return set
}
