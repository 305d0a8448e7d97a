package db

import (
	"context"

	"github.com/spacekeeper/spacekeeper/access/fault"
	"github.com/spacekeeper/spacekeeper/access/limit"
)

var errTooMuchText = fault.New(fault.LimitExceeded, "this would read more than %d MiB of submitted text; ask for smaller pages", limit.TextRead>>20)

func textBytes(texts ...*string) (total int) {
	for _, text := range texts {
		if text != nil {
			total += len(*text)
		}
	}
	return total
}

func (t Text) bytes() int { return textBytes(t.Title, t.Body, t.Link) }

func (r Request) bytes() int {
	return r.Latest.bytes() + textBytes(r.Note, r.CorrectedTitle, r.CorrectedBody)
}

// selectTexts is selectAll for rows that hold submitted text. They are read whether or not the answer shows it,
// so the limit on an answer does not bound them.
func selectTexts[Row interface{ bytes() int }](ctx context.Context, t *Tx, query string, args ...any) (all []*Row, err error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.textRead > limit.TextRead {
		return nil, errTooMuchText
	}
	err = t.db.run(ctx, func() error {
		rows, err := t.tx.QueryxContext(ctx, query, args...)
		if err != nil {
			return err
		}
		defer rows.Close()
		for rows.Next() {
			var row Row
			if err := rows.StructScan(&row); err != nil {
				return err
			}
			if t.textRead += row.bytes(); t.textRead > limit.TextRead {
				return errTooMuchText
			}
			all = append(all, &row)
		}
		return rows.Err()
	})
	if err != nil {
		return nil, err
	}
	return all, nil
}
