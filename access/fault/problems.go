package fault

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spacekeeper/spacekeeper/access/limit"
)

// Problem is one mistake in a file. Line is 0 when it concerns the file as a whole.
type Problem struct {
	// File is empty unless the input is several files.
	File    string `json:"file,omitempty"`
	Line    int    `json:"line"`
	Code    Code   `json:"code"`
	Message string `json:"message"`
}

func (p Problem) String() string {
	text := p.Message
	if p.Line != 0 {
		text = fmt.Sprintf("line %d: %s", p.Line, text)
	}
	if p.File != "" {
		text = p.File + ": " + text
	}
	return text
}

// Problems gathers the mistakes of a file so that they are reported together.
type Problems struct {
	// File names the file that further problems are in.
	File string

	found   []Problem
	omitted int
	// failure is an error that is not the file's fault, and so outranks the rest.
	failure error
}

// Add records err, if any, at a line, and reports whether there was one.
func (p *Problems) Add(line int, err error) bool {
	if err == nil {
		return false
	}
	e, ok := errors.AsType[*Error](err)
	switch {
	case !ok || e.Code == Unavailable || e.Code == Internal:
		p.failure = cmp.Or(p.failure, err)
	case len(e.Problems) > 0:
		for _, problem := range e.Problems {
			problem.File = cmp.Or(problem.File, p.File)
			p.add(problem)
		}
	default:
		p.add(Problem{File: p.File, Line: line, Code: e.Code, Message: e.Message})
	}
	return true
}

// Addf records bad input at a line.
func (p *Problems) Addf(line int, format string, args ...any) {
	p.Add(line, New(BadInput, format, args...))
}

func (p *Problems) add(problem Problem) {
	switch {
	case p.Full():
		p.omitted++
	case !slices.Contains(p.found, problem):
		p.found = append(p.found, problem)
	}
}

// Full reports that further problems are only counted, so effort spent on wording them is wasted.
func (p *Problems) Full() bool { return len(p.found) >= limit.Problems }

// Err is nil if nothing was recorded. Otherwise it lists the problems by line under the gravest code among them.
func (p *Problems) Err() error {
	if p.failure != nil || len(p.found) == 0 {
		return p.failure
	}
	problems := slices.Clone(p.found)
	slices.SortStableFunc(problems, func(a, b Problem) int { return cmp.Or(cmp.Compare(a.File, b.File), a.Line-b.Line) })
	if p.omitted > 0 {
		problems = append(problems, Problem{Code: BadInput, Message: fmt.Sprintf("and %d more problems", p.omitted)})
	}
	gravity := []Code{Conflict, NotFound, BadInput, LimitExceeded, Forbidden, Unauthenticated}
	code := Conflict
	lines := make([]string, len(problems))
	for i, problem := range problems {
		lines[i] = problem.String()
		if slices.Index(gravity, problem.Code) > slices.Index(gravity, code) {
			code = problem.Code
		}
	}
	if code == NotFound { // A wrong name is a mistake in the file, like any other.
		code = BadInput
	}
	return &Error{Code: code, Message: strings.Join(lines, "\n"), Problems: problems}
}
