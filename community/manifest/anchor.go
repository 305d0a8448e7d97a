package manifest

import (
	"regexp"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/limit"
)

// anchors carries a file's anchors from one piece to the next. It also measures the file as if its aliases were
// written out, without writing them out.
type anchors struct {
	byName map[string]*yaml.Node
	sizes  map[*yaml.Node]int
	// expanded is the size of the pieces so far, and kept is how many of their values lie under an anchor.
	expanded, kept int
}

func newAnchors() *anchors {
	return &anchors{byName: map[string]*yaml.Node{}, sizes: map[*yaml.Node]int{}}
}

var aliasName = regexp.MustCompile(`\*[\w-]+`)

// standIns is a line that defines the earlier anchors that the text may use, so that the library accepts their aliases.
// It is empty while there are no anchors.
func (a *anchors) standIns(text string) string {
	if len(a.byName) == 0 {
		return ""
	}
	var line strings.Builder
	listed := map[string]bool{}
	for at := aliasName.FindStringIndex(text); at != nil; at = aliasName.FindStringIndex(text) {
		if name := text[at[0]+1 : at[1]]; a.byName[name] != nil && !listed[name] {
			listed[name] = true
			line.WriteString("&" + name + " 0, ")
		}
		text = text[at[1]:]
	}
	return "anchors: [" + line.String() + "]\n"
}

// link takes the stand-ins out of a piece, points its aliases at the real anchors, and keeps its own anchors.
func (a *anchors) link(root *yaml.Node, continued bool) error {
	if continued && len(a.byName) > 0 {
		root.Content = root.Content[2:]
	}
	switch a.expanded += a.measure(root, false); {
	case a.expanded > limit.File:
		return fault.New(fault.LimitExceeded, "the file is too large with its aliases expanded: the limit is %d MiB", limit.File>>20)
	case a.kept > pieceValues:
		return errTooManyValues
	}
	return nil
}

func (a *anchors) measure(node *yaml.Node, kept bool) int {
	const tooLarge, separator = limit.File + 1, 2
	if kept = kept || node.Anchor != ""; kept {
		a.kept++
	}
	if node.Kind == yaml.AliasNode {
		if node.Alias = a.byName[node.Value]; node.Alias == nil {
			return tooLarge // Its anchor is in an empty document, which was passed over.
		}
		return a.sizes[node.Alias]
	}
	if node.Anchor != "" {
		a.byName[node.Anchor], a.sizes[node] = node, tooLarge // An alias inside its own anchor has no end.
	}
	size := len(node.Value) + separator
	for _, child := range node.Content {
		size = min(size+a.measure(child, kept), tooLarge)
	}
	if node.Anchor != "" {
		a.sizes[node] = size
	}
	return size
}
