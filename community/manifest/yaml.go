package manifest

import (
	"errors"
	"io"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/spacekeeper/spacekeeper/access/fault"
)

// The YAML library's tree takes some 180 bytes for each value, 20 times the text. So a file is parsed in pieces,
// cut between the entries of its top-level lists, and only one piece's tree is alive at a time.
const (
	pieceSize = 32 << 10
	// pieceValues bounds the tree of a piece that cannot be cut, and the trees that anchors keep alive.
	pieceValues = 2_000_000
)

var errTooManyValues = fault.New(fault.LimitExceeded,
	"the file has more than %d values in one entry, in brackets or under anchors; split it", pieceValues)

// piece is a top-level mapping with part of a file. If continued, its first key carries on the last piece's list.
type piece struct {
	root      *yaml.Node
	continued bool
}

// parseYAML hands over the pieces of text in order. size is the least length of a piece.
func parseYAML(text string, size int, use func(piece)) error {
	if err := checkCharacters(text); err != nil {
		return err
	}
	heading, linesBefore := "", 0
	kept := newAnchors()
	parse := func(text string) (*yaml.Node, error) {
		prefix := kept.standIns(text) + heading
		return parsePiece(prefix, text, linesBefore-strings.Count(prefix, "\n"))
	}
	for {
		cut, key, indent := findCut(heading, text, size)
		root, err := parse(text[:cut])
		// A cut inside quotes or brackets shows as an error.
		if cut < len(text) && (err != nil || !endsInList(root, key, indent)) {
			cut = len(text)
			root, err = parse(text)
		}
		if err != nil || root == nil {
			return err
		}
		if err := kept.link(root, heading != ""); err != nil {
			return err
		}
		use(piece{root, heading != ""})
		if cut == len(text) {
			return nil
		}
		linesBefore += strings.Count(text[:cut], "\n")
		heading, text = key+":\n", text[cut:]
	}
}

// findCut finds the first entry past size bytes that follows another in a top-level list, or else the end.
func findCut(heading, text string, size int) (cut int, key string, indent int) {
	key, indent = strings.TrimSuffix(heading, ":\n"), -1
	for line := range strings.Lines(text) {
		content := strings.TrimLeft(line, " ")
		depth := len(line) - len(content)
		switch {
		case strings.HasPrefix(content, "- "), content == "-\n":
			if indent < 0 {
				indent = depth
			} else if depth == indent && cut >= size && key != "" {
				return cut, key, indent
			}
		case depth == 0 && line[0] != '#' && line[0] != '\n':
			key, indent = "", -1
			if name, _, found := strings.Cut(line, ":"); found && sections[name] != nil {
				key = name
			}
		}
		cut += len(line)
	}
	return cut, "", 0
}

func endsInList(root *yaml.Node, key string, indent int) bool {
	if root == nil || root.Kind != yaml.MappingNode || root.Style != 0 || root.Column != 1 {
		return false
	}
	last := root.Content[len(root.Content)-2:]
	return last[0].Value == key && last[1].Kind == yaml.SequenceNode && last[1].Style == 0 && last[1].Column == indent+1
}

// parsePiece gives the tree of the one document in the text, or nil if there is none.
func parsePiece(heading, text string, offset int) (*yaml.Node, error) {
	if err := checkValueCount(text); err != nil {
		return nil, err
	}
	decoder := yaml.NewDecoder(io.MultiReader(strings.NewReader(heading), strings.NewReader(text)))
	var root *yaml.Node
	for {
		var document yaml.Node
		switch err := decoder.Decode(&document); {
		case errors.Is(err, io.EOF):
			return root, nil
		case err != nil:
			return nil, syntaxError(err, heading+text, offset)
		case isEmpty(document.Content[0]):
		case root != nil:
			return nil, errorAt(document.Line+offset, "a second YAML document begins here; a community file is one document, so remove the ---")
		default:
			root = document.Content[0]
			shiftLines(root, offset)
		}
	}
}

// checkValueCount counts the marks that can begin a value, to refuse a text before its tree is built.
func checkValueCount(text string) error {
	marks := 0
	for _, mark := range []string{",", ":", "- ", "-\n", "? ", "?\n", "[", "{"} {
		marks += strings.Count(text, mark)
	}
	if marks > pieceValues {
		return errTooManyValues
	}
	return nil
}

func shiftLines(node *yaml.Node, offset int) {
	node.Line += offset
	for _, child := range node.Content {
		shiftLines(child, offset)
	}
}
