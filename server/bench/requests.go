package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/lib/pq"
	"golang.org/x/sync/errgroup"
)

// fill makes requests through the API: three in ten stay pending, six are approved and one is rejected.
// Then it copies their rows until there are that many times as many.
func (d *desk) fill(ctx context.Context, copies int) error {
	err := d.connected(ctx, func(c *connection) (err error) {
		if d.host, err = d.signIn(c, delegate); err != nil {
			return err
		}
		if d.moderator, err = d.signIn(c, moderator); err != nil {
			return err
		}
		for i := 0; i < d.lab.requests && err == nil; i++ {
			var r request
			switch r, _, err = d.submit(c, false); {
			case err != nil, i%10 < 3:
			case i%10 < 9:
				_, err = decide(c, d.admin, r, "approveRequest", "APPROVED")
			default:
				_, err = decide(c, d.admin, r, "rejectRequest", "REJECTED")
			}
		}
		return err
	})
	if err != nil {
		return err
	}
	tables, copying := errgroup.WithContext(ctx)
	for table, shifted := range shiftedColumns {
		tables.Go(func() error { return d.copyRows(copying, table, shifted, copies-1) })
	}
	if err := tables.Wait(); err != nil {
		return fmt.Errorf("copy the requests: %w", err)
	}
	if err := d.warm(ctx); err != nil {
		return err
	}
	return d.connected(ctx, func(c *connection) error {
		all, _, err := ask[listing[request]](c, d.admin, `{ result: moderationRequests(first: 1) { totalCount } }`, nil)
		if want := d.lab.requests * copies; err == nil && all.TotalCount != want {
			return wrong("the server counts %d requests, not %d", all.TotalCount, want)
		}
		return err
	})
}

// A copy is as if the same had happened some hours earlier. The ids of requests count nanoseconds, and those of events microseconds.
const (
	earlierTime    = " - hours * interval '1 hour'"
	earlierRequest = " - hours * 3600000000000"
	earlierEvent   = " - hours * 3600000000"
)

// shiftedColumns says what to append to a column's name to get its value in a copy. The others stay as they are.
var shiftedColumns = map[string]map[string]string{
	"requests":         {"id": earlierRequest, "content_id": " || '-' || hours", "submitted_at": earlierTime, "decided_at": earlierTime},
	"request_versions": {"request_id": earlierRequest, "submitted_at": earlierTime},
	"request_events":   {"id": earlierEvent, "request_id": earlierRequest, "at": earlierTime},
}

func (d *desk) copyRows(ctx context.Context, table string, shifted map[string]string, copies int) error {
	var columns pq.StringArray
	err := d.sql.QueryRowContext(ctx, `SELECT array_agg(attname) FROM pg_attribute
		WHERE attrelid = $1::regclass AND attnum > 0 AND NOT attisdropped AND attgenerated = ''`, table).Scan(&columns)
	if err != nil {
		return err
	}
	values := make([]string, len(columns))
	for i, column := range columns {
		values[i] = column + shifted[column]
	}
	order := "request_id"
	if shifted["id"] != "" {
		order = "id"
	}
	// Foreign keys go unchecked, so that the tables can fill at once. They hold, as they do for the originals.
	//nolint:gosec // Only our own table and column names go in.
	_, err = d.sql.ExecContext(ctx, fmt.Sprintf(`SET LOCAL session_replication_role = replica; SET LOCAL work_mem = '1GB';
		INSERT INTO %[1]s (%[2]s) SELECT %[3]s FROM generate_series(%[4]d, 1, -1) hours, %[1]s original ORDER BY hours DESC, original.%[5]s`,
		table, strings.Join(columns, ", "), strings.Join(values, ", "), copies, order))
	return err
}
