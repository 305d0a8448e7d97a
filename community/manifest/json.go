package manifest

import (
	"encoding/json"
	"fmt"
	"strings"

	"go.yaml.in/yaml/v3"
)

// isJSON picks out the files that are read as JSON. As YAML they could not be cut into pieces,
// and the library refuses the surrogate pairs in which JSON escapes an emoji.
func isJSON(text string) bool {
	return strings.HasPrefix(strings.TrimSpace(text), "{") && json.Valid([]byte(text))
}

// jsonParser builds the same trees as the YAML library from valid JSON.
type jsonParser struct {
	text    string
	decoder *json.Decoder
	// line is that of offset, the end of the last token.
	line, offset int
	values       int
	err          error
}

// parseJSON hands over the pieces of an object for which isJSON holds: one for each entry of a top-level list.
func parseJSON(text string, use func(piece)) error {
	p := jsonParser{text: text, decoder: json.NewDecoder(strings.NewReader(text)), line: 1}
	p.decoder.UseNumber()
	root := p.token()
	emit := func(key, value *yaml.Node, continued bool) {
		if p.values = 0; p.err == nil {
			root.Content = []*yaml.Node{key, value}
			use(piece{root, continued})
		}
	}
	for p.more() {
		key, value := p.token(), p.token()
		if value.Kind != yaml.SequenceNode || sections[key.Value] == nil {
			emit(key, p.fill(value), false)
			continue
		}
		emit(key, value, false)
		for p.more() {
			value.Content = []*yaml.Node{p.fill(p.token())}
			emit(key, value, true)
		}
		p.token()
	}
	return p.err
}

func (p *jsonParser) more() bool { return p.err == nil && p.decoder.More() }

// token reads a scalar, or a bracket as an empty collection.
func (p *jsonParser) token() *yaml.Node {
	token, err := p.decoder.Token()
	if err != nil && p.err == nil {
		p.err = errorAt(p.line, "this is not valid JSON (%v)", err)
	}
	if p.values++; p.values > pieceValues {
		p.err = errTooManyValues
	}
	end := int(p.decoder.InputOffset())
	p.line += strings.Count(p.text[p.offset:end], "\n")
	p.offset = end
	node := &yaml.Node{Kind: yaml.ScalarNode, Line: p.line}
	switch token := token.(type) {
	case nil:
		node.Tag = nullTag
	case json.Delim:
		node.Kind = yaml.SequenceNode
		if token == '{' {
			node.Kind = yaml.MappingNode
		}
	case string:
		node.Value = token
	default:
		node.Value = fmt.Sprint(token)
	}
	return node
}

// fill reads the content of a collection whose opening bracket was the last token.
func (p *jsonParser) fill(node *yaml.Node) *yaml.Node {
	if node.Kind != yaml.ScalarNode {
		for p.more() {
			node.Content = append(node.Content, p.fill(p.token()))
		}
		p.token()
	}
	return node
}
