package db

import (
	"context"
	"encoding/json"
	"fmt"
	"iter"
	"strconv"
	"strings"

	"github.com/lib/pq"
)

// idArray is never null, even for a nil slice.
func idArray[ID ~int64](ids []ID) pq.Int64Array { return convertIDs[int64](ids) }

func convertIDs[To, From ~int64](ids []From) []To {
	converted := make([]To, len(ids))
	for i, id := range ids {
		converted[i] = To(id)
	}
	return converted
}

// textArray is never null, even for a nil slice.
func textArray[S ~string](texts []S) pq.StringArray { return convertTexts[string](texts) }

func convertTexts[To, From ~string](texts []From) []To {
	converted := make([]To, len(texts))
	for i, text := range texts {
		converted[i] = To(text)
	}
	return converted
}

// jsonColumn decodes a JSON column. Null leaves the zero value.
type jsonColumn[T any] struct{ value T }

func (c *jsonColumn[T]) Scan(source any) error {
	if text, ok := source.([]byte); ok {
		return json.Unmarshal(text, &c.value)
	}
	return nil
}

// bulk is a statement that takes many rows as one JSON array, whose keys are a table's columns.
type bulk string

func insertInto(table, columns string) bulk {
	return bulk(fmt.Sprintf("INSERT INTO %[1]s (%[2]s) SELECT %[2]s FROM json_populate_recordset(NULL::%[1]s, $1)", table, columns))
}

func upsertInto(table, columns string) bulk {
	excluded := "excluded." + strings.ReplaceAll(columns, ", ", ", excluded.")
	return insertInto(table, "id, "+columns) + bulk(" ON CONFLICT (id) DO UPDATE SET ("+columns+") = ("+excluded+")")
}

// writeRows sends the rows in portions, so that a large change needs little memory.
func writeRows[Row any](ctx context.Context, t *Tx, statement bulk, rows iter.Seq[Row]) error {
	const portion = 2000
	var waiting []Row
	flush := func() error {
		if len(waiting) == 0 {
			return nil
		}
		text, err := json.Marshal(waiting)
		if waiting = waiting[:0]; err != nil {
			return err
		}
		return t.exec(ctx, string(statement), string(text))
	}
	for row := range rows {
		if waiting = append(waiting, row); len(waiting) == portion {
			if err := flush(); err != nil {
				return err
			}
		}
	}
	return flush()
}

// filter builds a WHERE clause. Values only ever go into args.
type filter struct {
	conditions []string
	args       []any
}

// arg gives the placeholder for a value.
func (f *filter) arg(value any) string {
	f.args = append(f.args, value)
	return "$" + strconv.Itoa(len(f.args))
}

func (f *filter) and(condition string) { f.conditions = append(f.conditions, "("+condition+")") }

func (f *filter) where() string {
	if len(f.conditions) == 0 {
		return "true"
	}
	return strings.Join(f.conditions, " AND ")
}
