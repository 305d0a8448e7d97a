package manifest

import (
	"slices"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/names"
)

const nullTag, mergeTag = "!!null", "!!merge"

// follow gives what an alias stands for, and any other node itself.
func follow(node *yaml.Node) *yaml.Node {
	if node != nil && node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

// isNull holds for a key that is absent, has no value, or has the value null.
func isNull(node *yaml.Node) bool { return node == nil || follow(node).Tag == nullTag }

// isEmpty is isNull where a name is expected, since somebody may be called null.
func isEmpty(node *yaml.Node) bool { return node == nil || isNull(node) && follow(node).Value == "" }

// pair is a key with its value.
type pair struct {
	key, value *yaml.Node
}

// pairs lists the keys of a mapping. Those that << merges in come last, and may repeat an earlier one.
func (r *reader) pairs(what string, node *yaml.Node) (own, merged []pair, ok bool) {
	mapping := follow(node)
	if mapping.Kind != yaml.MappingNode {
		r.failf(node.Line, "%s must be keys with values, not %s", what, describe(mapping))
		return nil, nil, false
	}
	own = make([]pair, 0, len(mapping.Content)/2)
	for both := range slices.Chunk(mapping.Content, 2) {
		key, value := follow(both[0]), both[1]
		if key.Tag != mergeTag {
			own = append(own, pair{key, value})
			continue
		}
		sources := []*yaml.Node{value}
		if follow(value).Kind == yaml.SequenceNode {
			sources = follow(value).Content
		}
		for _, source := range sources {
			first, further, _ := r.pairs("what << merges", source)
			merged = append(append(merged, first...), further...)
		}
	}
	return own, merged, true
}

func describe(node *yaml.Node) string {
	switch {
	case node.Kind == yaml.MappingNode:
		return "keys with values"
	case node.Kind == yaml.SequenceNode:
		return "a list"
	case isEmpty(node):
		return "nothing"
	}
	return fault.Quote(node.Value)
}

// entry is a mapping whose keys have been checked.
type entry struct {
	what   string
	line   int
	keys   []string
	values []*yaml.Node
	// misspelt holds the keys that were offered for an unknown one, whose absence is then no second mistake.
	misspelt []string
}

func (e *entry) get(key string) *yaml.Node { return e.values[slices.Index(e.keys, key)] }

// entry reads a mapping that may have the given keys. It is nil if node is no mapping.
func (r *reader) entry(what string, node *yaml.Node, keys []string) *entry {
	own, merged, ok := r.pairs(what, node)
	if !ok {
		return nil
	}
	e := &entry{what: what, line: node.Line, keys: keys, values: make([]*yaml.Node, len(keys))}
	for i, p := range append(own, merged...) {
		switch at := slices.Index(keys, p.key.Value); {
		case at < 0:
			e.misspelt = append(e.misspelt, r.unknownKey(what, p.key, keys))
		case e.values[at] == nil:
			e.values[at] = p.value
		case i < len(own):
			r.failf(p.key.Line, "%s has the key %s twice", what, keys[at])
		}
	}
	return e
}

// unknownKey reports a key, and returns the one that was probably meant, if any.
func (r *reader) unknownKey(what string, key *yaml.Node, keys []string) string {
	if r.problems.Full() {
		r.fail(key.Line, errCounted)
		return ""
	}
	for _, known := range keys {
		if cure := names.Suggest(key.Value, []string{known}); cure != "" && cure == names.Suggest(key.Value, keys) {
			r.failf(key.Line, "unknown key %s in %s%s", fault.Quote(key.Value), what, cure)
			return known
		}
	}
	r.failf(key.Line, "unknown key %s in %s; use one of %s", fault.Quote(key.Value), what, access.Join(keys))
	return ""
}

// errCounted stands in for a problem that is past the limit, and so is never shown.
var errCounted = fault.New(fault.BadInput, "one problem too many")

// list gives the items of a list that may be absent.
func (r *reader) list(what string, node *yaml.Node) []*yaml.Node {
	if isNull(node) {
		return nil
	}
	if follow(node).Kind != yaml.SequenceNode {
		r.failf(node.Line, "%s must be a list, such as [a, b], not %s", what, describe(follow(node)))
		return nil
	}
	return follow(node).Content
}

// scalar gives a value as it was typed, so that 007, no and 1e3 stay text.
func (r *reader) scalar(what string, node *yaml.Node) (string, bool) {
	switch value := follow(node); {
	case value.Kind != yaml.ScalarNode:
		r.failf(node.Line, "%s must be text, not %s; if it is text, put it in quotes", what, describe(value))
	case value.Style&yaml.TaggedStyle != 0 && (!strings.HasPrefix(value.Tag, "!!") || value.Tag == "!!binary"):
		r.failf(node.Line, "%s has the YAML tag %s, which is not supported; if it is text, put it in quotes", what, fault.Quote(value.Tag))
	default:
		return value.Value, true
	}
	return "", false
}

// required gives the trimmed text of a key that must be there, with its line.
func (r *reader) required(e *entry, key string) (Mention, bool) {
	node := e.get(key)
	if isEmpty(node) {
		if !slices.Contains(e.misspelt, key) {
			r.failf(e.line, "%s needs a value for %s", e.what, key)
		}
		return Mention{}, false
	}
	text, ok := r.scalar(key, node)
	return Mention{trim(text), node.Line}, ok
}

// optional gives the trimmed text of a key, with its line, if it has any.
func (r *reader) optional(e *entry, key string) (Mention, bool) {
	if isNull(e.get(key)) {
		return Mention{}, false
	}
	text, ok := r.required(e, key)
	return text, ok && text.Name != ""
}

// mention reads a key that names an object.
func (r *reader) mention(e *entry, key string) (Mention, bool) {
	name, ok := r.required(e, key)
	return name, ok && !r.fail(name.Line, checkMention(key, name.Name))
}

func checkMention(what, name string) error {
	if name == "" {
		return fault.New(fault.BadInput, "%s is empty", what)
	}
	return names.Ref(name).Check()
}

func (r *reader) flag(e *entry, key string, otherwise bool) bool {
	if isNull(e.get(key)) {
		return otherwise
	}
	text, ok := r.required(e, key)
	if !ok {
		return otherwise
	}
	value, err := parseBool(key, text.Name)
	if r.fail(text.Line, err) {
		return otherwise
	}
	return value
}

func (r *reader) window(e *entry) access.Window {
	side := func(key string) *time.Time {
		text, _ := r.optional(e, key)
		return optionalTime(key, text.Name, func(err error) { r.fail(text.Line, err) })
	}
	window, err := access.NewWindow(side("startsAt"), side("expiresAt"))
	r.fail(e.line, err)
	return window
}

// choice reads one of the given values.
func choice[S ~string](r *reader, what string, node *yaml.Node, values []S) (S, bool) {
	text, ok := r.scalar("a "+what, node)
	if !ok {
		return "", false
	}
	value, err := Choose(what, text, values)
	return value, !r.fail(node.Line, err)
}

// choices reads a list of the given values, and returns them in their order, each once. It is nil for no list.
func choices[S ~string](r *reader, key, what string, node *yaml.Node, values []S) []S {
	if isNull(node) {
		return nil
	}
	var chosen []S
	for _, item := range r.list(key, node) {
		if value, ok := choice(r, what, item, values); ok {
			chosen = append(chosen, value)
		}
	}
	return inOrder(chosen, values)
}
