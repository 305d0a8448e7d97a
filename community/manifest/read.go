package manifest

import (
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/spacekeeper/spacekeeper/access/fault"
)

// sections holds the reader of one entry for each top-level list.
var sections = map[string]func(*reader, *yaml.Node){
	"users":      (*reader).user,
	"groups":     (*reader).group,
	"levels":     (*reader).level,
	"spaces":     (*reader).space,
	"assertions": (*reader).assertion,
}

// fileKeys has $schema because that is how a JSON file names its schema to an editor.
var fileKeys = []string{"version", "users", "groups", "levels", "spaces", "assertions", "$schema"}

type reader struct {
	document Document
	problems *fault.Problems
	// mistakes counts the problems, to tell whether a step had any.
	mistakes                            int
	keys, users, groups, levels, spaces firstLines
	// shaped is set once the file has shown itself to be keys with values.
	shaped bool
}

// Read reads a community file, in YAML or JSON. It adds every mistake to problems, and returns all that could be read,
// so that the caller can add its own. It returns nil, with a problem, if the file as a whole cannot be read.
func Read(text string, problems *fault.Problems) *Document {
	return read(text, pieceSize, problems)
}

func read(text string, size int, problems *fault.Problems) *Document {
	text, err := tidy(text)
	if problems.Add(0, err) || problems.Add(0, checkWhole(text)) {
		return nil
	}
	r := &reader{problems: problems, keys: firstLines{}, users: firstLines{}, groups: firstLines{}, levels: firstLines{}, spaces: firstLines{}}
	if isJSON(text) {
		err = parseJSON(text, r.piece)
	} else {
		err = parseYAML(text, size, r.piece)
	}
	switch {
	case r.fail(0, err):
		return nil
	case !r.shaped:
		if r.mistakes == 0 {
			r.failf(0, "the file is empty; a community file has at least the line \"version: 1\"")
		}
		return nil
	case r.keys["version"] == 0:
		r.failf(1, "the file has no version; add the line \"version: 1\"")
	}
	return new(r.document) // A copy, so that the reader's tables can be freed.
}

// checkWhole refuses an exported file that has lost its end.
func checkWhole(text string) error {
	if hasLine(text, beginMarker) && !hasLine(text, endMarker) {
		return errorAt(lineOf(text, len(strings.TrimRight(text, "\n"))),
			"the file is cut off: it begins as an export, but lacks the line %q; if nothing is missing, add that line", endMarker)
	}
	return nil
}

// IsSubtreeExport reports whether the text is an export with no users, which that of a whole community always has.
func IsSubtreeExport(text string) bool {
	text = strings.TrimLeft(text, byteOrderMark)
	return hasLine(text, beginMarker) && !hasLine(text, "users:")
}

func hasLine(text, start string) bool {
	return strings.HasPrefix(text, start) || strings.Contains(text, "\n"+start) || strings.Contains(text, "\r"+start)
}

func (r *reader) piece(p piece) {
	own, merged, ok := r.pairs("a community file", p.root)
	r.shaped = ok
	for i, top := range append(own, merged...) {
		key := top.key.Value
		if key != "version" && key != "$schema" && sections[key] == nil {
			r.unknownKey("the file", top.key, fileKeys)
			continue
		}
		if i > 0 || !p.continued {
			err := r.keys.define("the key", key, top.key.Line)
			if err != nil && i >= len(own) {
				continue
			}
			r.fail(top.key.Line, err)
		}
		if key == "version" {
			r.version(top.value)
		} else if readEntry := sections[key]; readEntry != nil {
			for _, item := range r.list(key, top.value) {
				readEntry(r, item)
			}
		}
	}
}

func (r *reader) version(node *yaml.Node) {
	if version, ok := r.scalar("version", node); ok && trim(version) != "1" && trim(version) != "1.0" {
		r.failf(node.Line, "version %s is not known to this release, which reads version 1", fault.Quote(version))
	}
}

// fail records err, if any, and reports whether there was one.
func (r *reader) fail(line int, err error) bool {
	if err != nil {
		r.mistakes++
	}
	return r.problems.Add(line, err)
}

func (r *reader) failf(line int, format string, args ...any) {
	r.fail(line, fault.New(fault.BadInput, format, args...))
}
