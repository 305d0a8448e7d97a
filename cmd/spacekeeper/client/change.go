package client

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"

	"github.com/spacekeeper/spacekeeper/access"
	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/limit"
)

// File is a file's text, and what to call it in messages.
type File struct {
	Name string `json:"name"`
	Text string `json:"text"`
}

// Mutation is a change that can be previewed and made.
type Mutation struct {
	field, inputType string
	input            variables
	// file is the one that problems are in, if they name none.
	file string
}

// ApplyOptions say how a community file is applied.
type ApplyOptions struct {
	Prune, WithdrawPending bool
	Within                 string
}

// Apply is the change that makes the community as the file says.
func Apply(file File, options ApplyOptions) Mutation {
	return Mutation{field: "applyCommunity", inputType: "ApplyCommunityInput", file: file.Name, input: variables{
		"document": file.Text, "prune": options.Prune, "withdrawPending": options.WithdrawPending, "within": optional(options.Within),
	}}
}

// Import is the change that adds the rows of CSV files.
func Import(files []File) Mutation {
	return Mutation{field: "importCsv", inputType: "ImportCsvInput", input: variables{"files": files}}
}

// Outcome is what a mutation did or would do. The lists may hold fewer than the counts say.
type Outcome struct {
	DryRun      bool      `json:"dryRun"`
	Revision    string    `json:"revision"`
	ChangeCount int       `json:"changeCount"`
	Changes     []Change  `json:"changes"`
	Impact      *Impact   `json:"impact,omitempty"`
	Warnings    []Warning `json:"warnings"`
}

// Change is what happens to one object. Before is nil for a new one, and After for a deleted one.
type Change struct {
	Kind      string                     `json:"kind"`
	Subject   string                     `json:"subject"`
	SpacePath *string                    `json:"spacePath"`
	Before    map[string]json.RawMessage `json:"before"`
	After     map[string]json.RawMessage `json:"after"`
}

// Warning is a consequence that is easy to overlook.
type Warning struct {
	Kind      string `json:"kind"`
	Message   string `json:"message"`
	SpacePath string `json:"spacePath"`
}

// Impact is who gains and loses what. The visitor who is not signed in is counted and listed apart.
type Impact struct {
	PairCount      int64          `json:"pairCount"`
	UserCount      int            `json:"userCount"`
	SpaceCount     int            `json:"spaceCount"`
	Complete       bool           `json:"complete"`
	Changes        []AccessChange `json:"changes"`
	AnonymousCount int64          `json:"anonymousCount"`
	Anonymous      []AccessChange `json:"anonymous"`
}

// AccessChange is how one user's permissions in one space differ.
type AccessChange struct {
	Username  string  `json:"username"`
	SpacePath string  `json:"spacePath"`
	Gained    []Right `json:"gained"`
	Lost      []Right `json:"lost"`
}

// Right is access.Right as the API writes it.
type Right struct {
	Permission  access.Permission  `json:"permission"`
	ContentType access.ContentType `json:"contentType,omitempty"`
}

// AssertionResult is one assertion of a community file, tried.
type AssertionResult struct {
	Line      int    `json:"line"`
	Username  string `json:"username"`
	SpacePath string `json:"spacePath"`
	Right
	Expected bool   `json:"expected"`
	Passed   bool   `json:"passed"`
	Summary  string `json:"summary"`
}

// payload is an Outcome as the API gives it. The tagged fields take the place of the embedded ones.
type payload struct {
	Outcome
	Changes page[Change] `json:"changes"`
	Impact  *struct {
		Impact
		LargePairCount float64
		Changes        page[AccessChange] `json:"changes"`
		Anonymous      page[AccessChange] `json:"anonymous"`
	} `json:"impact"`
	Assertions []AssertionResult
}

const (
	summaryFields = "dryRun revision changeCount warnings { kind message spacePath } "
	changeFields  = "{ nodes { kind subject spacePath before after } " + pageInfo + " } "
	accessFields  = "{ nodes { username spacePath gained { permission contentType } lost { permission contentType } } " + pageInfo + " }"
)

// send runs the mutation. The selection may use $after if a cursor is given.
func (c *Client) send(ctx context.Context, m Mutation, dryRun bool, revision, selection string, after *string) (*payload, error) {
	input := maps.Clone(m.input)
	input["dryRun"], input["expectedRevision"] = dryRun, optional(revision)
	vars, declared := variables{"input": input}, ""
	if after != nil {
		vars["after"], declared = after, ", $after: String"
	}
	var data struct{ Result *payload }
	err := c.do(ctx, fmt.Sprintf("mutation($input: %s!%s) { result: %s(input: $input) { %s } }", m.inputType, declared, m.field, selection), vars, &data)
	switch {
	case err != nil && data.Result != nil && !dryRun:
		return nil, fault.New(fault.Internal, "the change was made, but its report is incomplete: %v", err)
	case errors.Is(err, errNoAnswer) && !dryRun:
		return nil, fault.New(fault.Unavailable, "%v; the change was made whole or not at all, and is safe to repeat", err)
	case err != nil && len(AsError(err).Problems) > 0:
		return nil, InFile(m.file, err)
	case err != nil:
		return nil, err
	case data.Result == nil:
		return nil, fault.New(fault.Internal, "the server gave no result for %s", m.field)
	}
	return data.Result, nil
}

// Commit makes the change, unless the community is past revision, if that is given. It lists one page of the changes.
func (c *Client) Commit(ctx context.Context, m Mutation, revision string, mostChanges int) (*Outcome, error) {
	result, err := c.send(ctx, m, false, revision, summaryFields+fmt.Sprintf("changes(first: %d)", min(mostChanges, limit.Page))+changeFields, nil)
	if err != nil {
		return nil, err
	}
	result.Outcome.Changes = result.Changes.Nodes
	return &result.Outcome, nil
}

// Preview tries the change, and lists at most so many changes and pairs of user and space, all from one revision.
func (c *Client) Preview(ctx context.Context, m Mutation, revision string, mostChanges, mostPairs int) (*Outcome, error) {
	result, err := c.send(ctx, m, true, revision, summaryFields+fmt.Sprintf(
		"changes(first: %d) %s impact { largePairCount userCount spaceCount complete changes(first: %d) %s anonymous(first: %[3]d) { totalCount } anonymous(first: %[3]d) %[4]s }",
		min(mostChanges, limit.Page), changeFields, min(mostPairs, limit.Page), accessFields), nil)
	if err != nil {
		return nil, err
	}
	next := func(selection string) func(int, *string) (*payload, error) {
		return func(size int, after *string) (*payload, error) {
			return c.send(ctx, m, true, result.Revision, fmt.Sprintf(selection, size), after)
		}
	}
	outcome := &result.Outcome
	if outcome.ChangeCount > mostChanges {
		mostChanges = min(mostChanges, limit.Page) // A list that cannot be whole is not worth further dry runs.
	}
	outcome.Changes, err = collect(result, mostChanges, next("changes(first: %d, after: $after) "+changeFields),
		func(p *payload) page[Change] { return p.Changes })
	if err != nil || result.Impact == nil {
		return outcome, err
	}
	impact := &result.Impact.Impact
	outcome.Impact, impact.PairCount, impact.AnonymousCount = impact, int64(result.Impact.LargePairCount), result.Impact.Anonymous.TotalCount
	impact.Changes, err = collect(result, mostPairs, next("impact { changes(first: %d, after: $after) "+accessFields+" }"),
		func(p *payload) page[AccessChange] { return p.Impact.Changes })
	if err != nil {
		return nil, err
	}
	impact.Anonymous, err = collect(result, mostPairs, next("impact { anonymous(first: %d, after: $after) "+accessFields+" }"),
		func(p *payload) page[AccessChange] { return p.Impact.Anonymous })
	return outcome, err
}

// collect follows one list of a preview. Each further page repeats the dry run.
func collect[T any](first *payload, most int, next func(size int, after *string) (*payload, error), list func(*payload) page[T]) ([]T, error) {
	all := []T{}
	for result := first; ; {
		current := list(result)
		if all = append(all, current.Nodes...); !current.PageInfo.HasNextPage || len(all) >= most {
			return all, nil
		}
		var err error
		if result, err = next(min(most-len(all), limit.Page), current.PageInfo.EndCursor); err != nil {
			return nil, err
		}
	}
}

// Assertions tries a community file's assertions against the state that applying it would give.
func (c *Client) Assertions(ctx context.Context, m Mutation) ([]AssertionResult, error) {
	result, err := c.send(ctx, m, true, "", "assertions { line username spacePath permission contentType expected passed summary }", nil)
	if err != nil {
		return nil, err
	}
	return append([]AssertionResult{}, result.Assertions...), nil
}
