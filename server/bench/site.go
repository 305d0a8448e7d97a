package main

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"
	mathrand "math/rand/v2"
	"net/url"
	"os"
	"time"

	"github.com/spacekeeper/spacekeeper/access/limit"
	"github.com/spacekeeper/spacekeeper/db/local"
)

// lab is the PostgreSQL that all the sites of a run share.
type lab struct {
	settings
	folder    string
	postgres  *local.Server
	sql       *sql.DB
	databases int
}

func openLab(ctx context.Context, s settings) (_ *lab, err error) {
	l := &lab{settings: s}
	if l.folder, err = os.MkdirTemp("", "spacekeeper-bench-"); err != nil {
		return nil, err
	}
	if l.postgres, err = local.Start(ctx, l.folder); err != nil {
		return nil, errors.Join(err, os.RemoveAll(l.folder))
	}
	if l.sql, err = sql.Open("postgres", l.postgres.URL()); err != nil {
		return nil, errors.Join(err, l.postgres.Stop(), os.RemoveAll(l.folder))
	}
	return l, nil
}

func (l *lab) close() error {
	return errors.Join(l.sql.Close(), l.postgres.Stop(), os.RemoveAll(l.folder))
}

// site is a server with a database of its own, which holds one community.
type site struct {
	*model
	lab                   *lab
	database, databaseURL string
	adminToken            string
	server                *process
	admin, reader         caller
	random                *mathrand.Rand
	// cursorBefore leads to the page that begins with a space.
	cursorBefore map[int]*string
	figures      figures
}

// deploy starts a server on an empty database, and loads the community.
func (l *lab) deploy(ctx context.Context, m *model) (*site, error) {
	l.databases++
	s := &site{
		model: m, lab: l, database: fmt.Sprintf("bench_%d", l.databases), adminToken: rand.Text() + rand.Text(),
		random: mathrand.New(mathrand.NewPCG(l.seed, 0)),
	}
	address, err := url.Parse(l.postgres.URL())
	if err != nil {
		return nil, err
	}
	address.Path = "/" + s.database
	s.databaseURL, s.admin = address.String(), bearer(s.adminToken)
	if _, err := l.sql.ExecContext(ctx, "CREATE DATABASE "+s.database); err != nil { //nolint:gosec // A name of our own.
		return nil, err
	}
	if err := s.start(ctx); err != nil {
		return nil, err
	}
	if err := s.connected(ctx, s.load); err != nil {
		return nil, errors.Join(fmt.Errorf("load the community: %w", err), s.close(ctx))
	}
	return s, nil
}

func (s *site) start(ctx context.Context) error {
	server, err := startServer(ctx, s.lab.program, s.databaseURL, s.adminToken)
	if err == nil {
		s.server = server
	}
	return err
}

func (s *site) close(ctx context.Context) error {
	stopped := s.server.stop()
	_, err := s.lab.sql.ExecContext(ctx, "DROP DATABASE IF EXISTS "+s.database+" WITH (FORCE)") //nolint:gosec // A name of our own.
	return errors.Join(stopped, err)
}

func (s *site) pid() int { return s.server.cmd.Process.Pid }

// connected gives work a new connection, since the server closes idle ones.
func (s *site) connected(ctx context.Context, work func(*connection) error) error {
	c, err := dial(ctx, s.server.address)
	if err != nil {
		return err
	}
	defer c.Close()
	return work(c)
}

func (s *site) load(c *connection) error {
	const apply = `mutation($document: String!) { result: applyCommunity(input: {document: $document}) { changeCount } }`
	_, took, err := ask[struct{}](c, s.admin, apply, object{"document": s.file})
	if err != nil {
		return err
	}
	s.figures.loads, s.figures.memory.loaded = []time.Duration{took}, resident(s.pid())
	s.reader, err = s.signIn(c, inspector)
	return err
}

func (s *site) signIn(c *connection, username string) (caller, error) {
	const create = `mutation($user: ID!) { result: createToken(input: {user: $user, name: "benchmark"}) { secret } }`
	token, _, err := ask[struct{ Secret string }](c, s.admin, create, object{"user": username})
	return bearer(token.Secret), err
}

// settle does now what PostgreSQL would otherwise do after a large write, in the middle of a measurement.
func (s *site) settle(ctx context.Context) error {
	database, err := sql.Open("postgres", s.databaseURL)
	if err != nil {
		return err
	}
	defer database.Close()
	if _, err = database.ExecContext(ctx, "VACUUM ANALYZE"); err == nil {
		_, err = database.ExecContext(ctx, "CHECKPOINT")
	}
	return err
}

// warm settles the database, and asks once about every user and every space.
func (s *site) warm(ctx context.Context) error {
	if err := s.settle(ctx); err != nil {
		return err
	}
	return s.connected(ctx, func(c *connection) error {
		const checkMany = `query($questions: [CheckInput!]!) { result: checkMany(questions: $questions) { allowed } }`
		for first := 0; first < max(s.Shape.Users, s.Shape.Spaces); first += limit.Batch {
			questions := make([]object, limit.Batch)
			for i := range questions {
				user, space := s.usernames[(first+i)%s.Shape.Users], s.Spaces[(first+i)%s.Shape.Spaces].Path
				questions[i] = object{"user": user, "space": space, "permission": "VIEW", "contentType": "DOCUMENT"}
			}
			if _, _, err := ask[[]struct{}](c, s.reader, checkMany, object{"questions": questions}); err != nil {
				return err
			}
		}
		return nil
	})
}
