package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/term"
)

// colour is an ANSI graphics code.
type colour string

const (
	plain  colour = ""
	bold   colour = "1"
	red    colour = "31"
	green  colour = "32"
	yellow colour = "33"
)

// printer writes to one stream. It keeps the first error, so that a command checks once, at its end.
type printer struct {
	to                 io.Writer
	terminal, coloured bool
	err                error
}

func newPrinter(to io.Writer) *printer {
	file, ok := to.(*os.File)
	terminal := ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb"
	return &printer{to: to, terminal: terminal, coloured: terminal && os.Getenv("NO_COLOR") == ""}
}

func (p *printer) Write(data []byte) (n int, _ error) {
	if p.err == nil {
		n, p.err = p.to.Write(data)
	}
	return n, p.err
}

// text writes exactly what it is given.
func (p *printer) text(text string) { _, _ = p.Write([]byte(text)) }

// line writes one line, in which nobody's text can steer the terminal.
func (p *printer) line(c colour, format string, args ...any) {
	text := printable(fmt.Sprintf(format, args...))
	if p.coloured && c != plain {
		text = "\x1b[" + string(c) + "m" + text + "\x1b[0m"
	}
	p.text(text + "\n")
}

// row writes one line of a table, for a tabwriter to align.
func (p *printer) row(cells ...string) {
	for i, cell := range cells {
		cells[i] = printable(cell)
	}
	p.text(strings.Join(cells, "\t") + "\n")
}

func (p *printer) json(value any) {
	encoder := json.NewEncoder(p)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	if err := encoder.Encode(value); err != nil {
		p.err = err
	}
}

// progress shows what is going on, on a terminal only, until the next call. Empty text clears it.
func (p *printer) progress(text string) {
	if p.terminal {
		p.text("\r\x1b[K" + printable(text))
	}
}

// printable escapes control characters, and those that reorder text.
func printable(text string) string {
	steers := func(r rune) bool {
		return unicode.IsControl(r) || r > unicode.MaxLatin1 && unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
	}
	if !strings.ContainsFunc(text, steers) {
		return text
	}
	var shown strings.Builder
	for _, r := range text {
		if steers(r) {
			shown.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			shown.WriteRune(r)
		}
	}
	return shown.String()
}

// count gives "1 user" or "2 users".
func count[N int | int64](n N, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
