-- +goose Up

-- Ids never fall below the clock, so none is used again after a restore or a failover.
CREATE FUNCTION clock_micros() RETURNS bigint
    LANGUAGE sql AS 'SELECT (extract(epoch FROM clock_timestamp()) * 1000000)::bigint';

-- The people who were in a queue at some moment. All the requests that were given to them share one row.
CREATE TABLE panels (
    id       bigint   GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    space_id bigint   NOT NULL,
    queue    text     NOT NULL CHECK (queue IN ('SPACE', 'ROOT', 'SYSTEM')),
    members  bigint[] NOT NULL,
    digest   text     COLLATE "C" NOT NULL UNIQUE
);
CREATE INDEX ON panels USING gin (members) WITH (fastupdate = off);

CREATE SEQUENCE request_numbers;

-- A request outlives its author and its space, but cannot be pending without them.
CREATE TABLE requests (
    id              bigint      PRIMARY KEY DEFAULT clock_micros() * 1000 + nextval('request_numbers') % 1000,
    space_id        bigint      NOT NULL,
    content_id      text        COLLATE "C" NOT NULL,
    -- Counts the requests for one piece of content.
    ordinal         integer     NOT NULL,
    content_type    text        NOT NULL,
    kind            text        NOT NULL,
    author_id       bigint      NOT NULL,
    author_name     text        NOT NULL,
    submitted_at    timestamptz NOT NULL,
    version         integer     NOT NULL,
    panel_id        bigint      NOT NULL REFERENCES panels,
    status          text        NOT NULL CHECK (status IN ('PENDING', 'APPROVED', 'REJECTED', 'WITHDRAWN')),
    decider_id      bigint,
    decider_name    text,
    decided_at      timestamptz CHECK ((status = 'PENDING') = (decided_at IS NULL)),
    note            text,
    corrected_title text,
    corrected_body  text,
    pending_space   bigint      GENERATED ALWAYS AS (CASE WHEN status = 'PENDING' THEN space_id END) STORED REFERENCES spaces,
    pending_author  bigint      GENERATED ALWAYS AS (CASE WHEN status = 'PENDING' THEN author_id END) STORED REFERENCES users,
    UNIQUE (space_id, content_id, ordinal),
    CHECK (status = 'WITHDRAWN' OR decider_id <> author_id)
);
CREATE UNIQUE INDEX ON requests (content_id, space_id) WHERE status = 'PENDING';
CREATE INDEX ON requests (space_id, id);
CREATE INDEX ON requests (author_id, id);
CREATE INDEX ON requests (panel_id, id);
CREATE INDEX ON requests (id) WHERE status = 'PENDING';
CREATE INDEX ON requests (panel_id, id) WHERE status = 'PENDING';
CREATE INDEX ON requests (pending_space, id) WHERE pending_space IS NOT NULL;
CREATE INDEX ON requests (pending_author, id) WHERE pending_author IS NOT NULL;

CREATE TABLE request_versions (
    request_id   bigint      NOT NULL REFERENCES requests,
    version      integer     NOT NULL,
    title        text,
    body         text,
    link         text,
    submitted_at timestamptz NOT NULL,
    PRIMARY KEY (request_id, version)
);

CREATE TABLE request_events (
    id            bigint      PRIMARY KEY,
    request_id    bigint      NOT NULL REFERENCES requests,
    kind          text        NOT NULL,
    at            timestamptz NOT NULL,
    status        text        NOT NULL,
    version       integer     NOT NULL,
    queue         text        NOT NULL,
    actor_id      bigint      NOT NULL,
    actor_name    text        NOT NULL,
    delegate_id   bigint,
    delegate_name text
);
CREATE INDEX ON request_events (request_id, id);

CREATE SEQUENCE event_ids;

-- Gives the first of some event ids. The lock lasts until the commit, so ids rise in the order of their commits
-- and a reader who has moved on can miss none.
-- +goose StatementBegin
CREATE FUNCTION reserve_events(wanted integer) RETURNS bigint LANGUAGE plpgsql AS $$
BEGIN
    PERFORM pg_advisory_xact_lock(7370617, 2);
    PERFORM pg_notify('spacekeeper', 'moderation');
    RETURN setval('event_ids', greatest(nextval('event_ids'), clock_micros()) + wanted - 1) - wanted + 1;
END
$$;
-- +goose StatementEnd
