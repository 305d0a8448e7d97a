package db

import (
	"cmp"
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"net"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/jmoiron/sqlx"
	"github.com/lib/pq"
)

const connectTimeout = 5 * time.Second

// parseURL adds what every connection needs: a limit on the time to make it, and a server that is no standby.
func parseURL(address string) (pq.Config, error) {
	settings, err := pq.NewConfig(address)
	if _, malformed := errors.AsType[*url.Error](err); malformed {
		// Even the inner cause can quote the password, as the port, if it has a / or # in it.
		err = errors.New("check its form, and percent-encode any special characters in the password")
	}
	if err != nil {
		return settings, fmt.Errorf("the database URL is not valid: %w", err)
	}
	settings.ConnectTimeout = cmp.Or(settings.ConnectTimeout, connectTimeout)
	// Also for a single host: a connection to a standby would be kept after the host's name had moved to the primary.
	if settings.TargetSessionAttrs != pq.TargetSessionAttrsReadWrite {
		settings.TargetSessionAttrs = pq.TargetSessionAttrsPrimary
	}
	return settings, nil
}

// openPool connects lazily. A timeout of zero sets no limit on statements. onConnect may be nil.
func openPool(config Config, size int, timeout time.Duration, onConnect func()) (*sqlx.DB, error) {
	settings, err := parseURL(config.URL)
	if err != nil {
		return nil, err
	}
	settings.ApplicationName = cmp.Or(settings.ApplicationName, "spacekeeper")
	if settings.Runtime == nil {
		settings.Runtime = map[string]string{}
	}
	settings.Runtime["TimeZone"] = "UTC"
	if config.Unprepared {
		settings.BinaryParameters = true // One round trip, so that a pooler cannot switch servers in mid-statement.
	} else {
		settings.Runtime["jit"] = "off"
		settings.Runtime["statement_timeout"] = strconv.FormatInt(timeout.Milliseconds(), 10)
		// A frozen server must not keep the revision lock for ever.
		settings.Runtime["idle_in_transaction_session_timeout"] = strconv.FormatInt(2*max(timeout, time.Minute).Milliseconds(), 10)
	}
	plain, err := pq.NewConnectorConfig(settings)
	if err != nil {
		return nil, fmt.Errorf("the database URL is not valid: %w", err)
	}
	var connector driver.Connector = plain
	if timeout > 0 {
		plain.Dialer(impatientDialer{patience: timeout + time.Second})
		if !config.Unprepared {
			connector = preparingConnector{plain}
		}
	}
	if onConnect != nil {
		connector = watchedConnector{connector, onConnect}
	}
	pool := sqlx.NewDb(sql.OpenDB(connector), "postgres")
	pool.SetMaxOpenConns(size)
	pool.SetMaxIdleConns(size)
	return pool, nil
}

type watchedConnector struct {
	driver.Connector
	onConnect func()
}

func (c watchedConnector) Connect(ctx context.Context) (driver.Conn, error) {
	defer c.onConnect()
	return c.Connector.Connect(ctx)
}

// impatientDialer makes connections that give up on a server that has gone silent, which lib/pq would wait for.
type impatientDialer struct{ patience time.Duration }

func (d impatientDialer) Dial(network, address string) (net.Conn, error) {
	return d.DialTimeout(network, address, connectTimeout)
}

func (d impatientDialer) DialTimeout(network, address string, timeout time.Duration) (net.Conn, error) {
	conn, err := (&net.Dialer{Timeout: timeout}).DialContext(context.Background(), network, address)
	if err != nil {
		return nil, err
	}
	return &impatientConn{Conn: conn, patience: d.patience}, nil
}

type impatientConn struct {
	net.Conn
	patience time.Duration
	// connecting is set while lib/pq's own, shorter deadline is in force.
	connecting bool
}

func (c *impatientConn) SetDeadline(t time.Time) error {
	c.connecting = !t.IsZero()
	return c.Conn.SetDeadline(t)
}

// Write starts the clock, since the server only ever speaks in reply.
func (c *impatientConn) Write(data []byte) (int, error) {
	if !c.connecting {
		if err := c.Conn.SetDeadline(time.Now().Add(c.patience)); err != nil {
			return 0, err
		}
	}
	return c.Conn.Write(data)
}

// planAfresh begins a statement that is built from filters. There are too many to keep, and their values decide the best plan.
const planAfresh = "/* filtered */ "

// preparingConnector makes connections that prepare each statement once, which halves its round trips.
type preparingConnector struct{ *pq.Connector }

type fullConn interface {
	driver.Conn
	driver.ConnBeginTx
	driver.ConnPrepareContext
	driver.QueryerContext
	driver.SessionResetter
	driver.Validator
	driver.NamedValueChecker
}

type fullStatement interface {
	driver.StmtQueryContext
	driver.StmtExecContext
}

func (c preparingConnector) Connect(ctx context.Context) (driver.Conn, error) {
	conn, err := c.Connector.Connect(ctx)
	if err != nil {
		return nil, err
	}
	return &preparingConn{fullConn: conn.(fullConn), statements: map[string]fullStatement{}}, nil
}

type preparingConn struct {
	fullConn
	statements map[string]fullStatement
}

func (c *preparingConn) prepared(ctx context.Context, query string) (fullStatement, error) {
	if c.statements[query] == nil {
		statement, err := c.PrepareContext(ctx, query)
		if err != nil {
			return nil, err
		}
		c.statements[query] = statement.(fullStatement)
	}
	return c.statements[query], nil
}

func (c *preparingConn) QueryContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Rows, error) {
	if strings.HasPrefix(query, planAfresh) {
		return c.fullConn.QueryContext(ctx, query, args)
	}
	statement, err := c.prepared(ctx, query)
	if err != nil {
		return nil, err
	}
	return statement.QueryContext(ctx, args)
}

func (c *preparingConn) ExecContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Result, error) {
	statement, err := c.prepared(ctx, query)
	if err != nil {
		return nil, err
	}
	return statement.ExecContext(ctx, args)
}
