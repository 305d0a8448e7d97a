package graphiql

import (
	"embed"
	"path"
	"regexp"
	"strings"
)

//go:embed examples/*.graphql
var exampleFiles embed.FS

var actAsLine = regexp.MustCompile(`(?m)^# Act-As: (\S+)$`)

// Example is one of the tabs that GraphiQL opens on. Each runs against the demo with the admin's token, any number of times.
type Example struct {
	// Name is the file's name without its number and extension, such as "what-if".
	Name string `json:"name"`
	// Text is a document with one operation, which takes no variables.
	Text string `json:"text"`
	// ActAs is the tab's Act-As header, if the text has a line "# Act-As: USERNAME".
	ActAs string `json:"actAs,omitempty"`
}

// Examples returns the tabs in their order.
func Examples() []Example {
	var examples []Example
	for _, file := range must(exampleFiles.ReadDir("examples")) {
		_, name, _ := strings.Cut(strings.TrimSuffix(file.Name(), ".graphql"), "-")
		example := Example{Name: name, Text: string(must(exampleFiles.ReadFile(path.Join("examples", file.Name()))))}
		if match := actAsLine.FindStringSubmatch(example.Text); match != nil {
			example.ActAs = match[1]
		}
		examples = append(examples, example)
	}
	return examples
}
