package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/cmd/spacekeeper/client"
	"github.com/spacekeeper/spacekeeper/community/manifest"
)

var reportFormats = []string{"table", "csv", "json"}

// reportWriter buffers a little, so that a report that fails at once prints nothing.
type reportWriter interface {
	row(client.Row) error
	finish(firstRevision, lastRevision string) error
}

func newReportWriter(out *printer, format, separator string) (reportWriter, error) {
	format, err := manifest.Choose("format", format, reportFormats)
	switch {
	case err != nil:
		return nil, err
	case separator != "," && separator != ";":
		return nil, fault.New(fault.BadInput, `--separator is "," or ";", not %s`, fault.Quote(separator))
	case format == "csv":
		return newCSVReport(out, separator)
	case format == "json":
		report := &jsonReport{out: bufio.NewWriter(out)}
		_, err := report.out.WriteString(`{"rows": [`)
		return report, err
	}
	return newTableReport(out), nil
}

type tableReport struct {
	table *tabwriter.Writer
	cells *printer
	rows  int
}

func newTableReport(out *printer) *tableReport {
	table := newTable(out)
	report := &tableReport{table: table, cells: newPrinter(table)}
	report.heading()
	return report
}

func (r *tableReport) heading() {
	cells := []string{"SPACE", "USER"}
	for _, contentType := range access.ContentTypes {
		cells = append(cells, string(contentType))
	}
	r.cells.row(append(cells, "SPACE-WIDE")...)
}

func (r *tableReport) row(row client.Row) error {
	// Columns can be aligned only among rows that are held back, so a long table comes in parts.
	const rowsInPart = 500
	if r.rows > 0 && r.rows%rowsInPart == 0 {
		r.cells.row()
		r.heading()
	}
	r.rows++
	cells := []string{row.Space, row.Username}
	for _, content := range row.Held.Content() {
		switch level := content.Level(); {
		case level == nil:
			cells = append(cells, "-")
		case *level == access.ContentAdvanced:
			cells = append(cells, "["+strings.Join(hyphenated(content.Permissions()), ",")+"]")
		default:
			cells = append(cells, hyphenated([]access.ContentLevel{*level})...)
		}
	}
	options := strings.Join(hyphenated(row.Held.Options()), ",")
	if options == "" {
		options = "-"
	}
	r.cells.row(append(cells, options)...)
	return r.cells.err
}

func (r *tableReport) finish(string, string) error { return r.table.Flush() }

// csvReport quotes every username, which encoding/csv cannot be told to do. A spreadsheet that splits at both commas
// and semicolons would otherwise find a formula in "a;=1".
type csvReport struct {
	out       *bufio.Writer
	separator string
}

func newCSVReport(out *printer, separator string) (csvReport, error) {
	report := csvReport{bufio.NewWriter(out), separator}
	heading := []string{"\ufeffspace", "username"} // Without the mark, Excel reads UTF-8 as a local code page.
	for _, right := range access.Rights {
		heading = append(heading, right.String())
	}
	return report, report.write(heading)
}

func (r csvReport) row(row client.Row) error {
	cells := []string{row.Space, `"` + strings.ReplaceAll(manifest.AsText(row.Username), `"`, `""`) + `"`}
	for _, right := range access.Rights {
		cells = append(cells, yesOrNo(row.Held.Has(right)))
	}
	return r.write(cells)
}

func (r csvReport) write(cells []string) error {
	_, err := r.out.WriteString(strings.Join(cells, r.separator) + "\r\n")
	return err
}

func (r csvReport) finish(string, string) error { return r.out.Flush() }

// jsonReport closes its brackets only at the end, so that an unfinished report is not valid JSON.
type jsonReport struct {
	out   *bufio.Writer
	comma string
}

func (r *jsonReport) row(row client.Row) error {
	content := map[access.ContentType][]access.Permission{}
	for _, part := range row.Held.Content() {
		content[part.ContentType] = part.Permissions()
	}
	data, err := json.Marshal(struct {
		Space    string                                     `json:"space"`
		Username string                                     `json:"username"`
		Content  map[access.ContentType][]access.Permission `json:"content"`
		Options  []access.Permission                        `json:"options"`
	}{row.Space, row.Username, content, row.Held.Options()})
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(r.out, "%s\n  %s", r.comma, data)
	r.comma = ","
	return err
}

func (r *jsonReport) finish(first, last string) error {
	if _, err := fmt.Fprintf(r.out, "\n], \"revision\": %q, \"consistent\": %t}\n", last, first == last); err != nil {
		return err
	}
	return r.out.Flush()
}
