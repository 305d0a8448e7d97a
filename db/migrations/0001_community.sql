-- +goose Up

-- Every change locks this one row, so changes have one order.
CREATE TABLE head (
    singleton boolean PRIMARY KEY DEFAULT true CHECK (singleton),
    number    bigint  NOT NULL,
    -- Random, so that two histories that part at a restore or a failover never share a revision.
    stamp     bigint  NOT NULL,
    last_id   bigint  NOT NULL,
    demo      boolean NOT NULL DEFAULT false
);
INSERT INTO head (number, stamp, last_id) VALUES (0, floor(random() * 9e18), 0);

-- What each recent change made out of date, for the servers' caches.
CREATE TABLE revisions (
    number  bigint PRIMARY KEY,
    stamp   bigint NOT NULL,
    touched json   NOT NULL
);
INSERT INTO revisions SELECT number, stamp, '{}' FROM head;

-- A key is a name with letter case and Unicode normal form taken out.
CREATE TABLE users (
    id       bigint  PRIMARY KEY,
    key      text    COLLATE "C" NOT NULL UNIQUE CHECK (key <> 'anonymous'),
    username text    NOT NULL,
    name     text    NOT NULL,
    email    text    NOT NULL,
    disabled boolean NOT NULL,
    roles    text[]  NOT NULL CONSTRAINT users_roles_known CHECK (roles <@ '{ADMIN,DELEGATE,DIRECTORY,INSPECTOR}')
);
CREATE INDEX users_admins ON users (id) WHERE 'ADMIN' = ANY (roles);

CREATE TABLE tokens (
    id         bigint      PRIMARY KEY,
    user_id    bigint      NOT NULL REFERENCES users,
    name       text        NOT NULL,
    hash       text        COLLATE "C" NOT NULL UNIQUE,
    created_at timestamptz NOT NULL,
    expires_at timestamptz
);
CREATE INDEX ON tokens (user_id);

CREATE TABLE identities (
    id           bigint  PRIMARY KEY,
    user_id      bigint  NOT NULL REFERENCES users,
    issuer       text    COLLATE "C" NOT NULL,
    subject      text    COLLATE "C" NOT NULL,
    approved     boolean NOT NULL,
    groups_as_of timestamptz,
    UNIQUE (user_id, issuer),
    UNIQUE (issuer, subject)
);

CREATE TABLE groups (
    id          bigint PRIMARY KEY,
    key         text   COLLATE "C" NOT NULL UNIQUE,
    name        text   NOT NULL,
    description text   NOT NULL
);
INSERT INTO groups VALUES
    (1, 'everyone', 'everyone', 'Every user, and visitors who are not signed in.'),
    (2, 'registered', 'registered', 'Every user who is signed in.');

-- The built-in groups neither list members nor are members.
CREATE TABLE user_memberships (
    member_id bigint NOT NULL REFERENCES users,
    group_id  bigint NOT NULL REFERENCES groups CHECK (group_id > 2),
    PRIMARY KEY (member_id, group_id)
);
CREATE INDEX ON user_memberships (group_id);

CREATE TABLE group_memberships (
    member_id bigint NOT NULL REFERENCES groups CHECK (member_id > 2),
    group_id  bigint NOT NULL REFERENCES groups CHECK (group_id > 2),
    PRIMARY KEY (member_id, group_id),
    CHECK (member_id <> group_id)
);
CREATE INDEX ON group_memberships (group_id);

-- rights has one byte for each content type, from the low end: document, discussion, blog post, poll, video.
-- A byte's bits, from the low end: view, create, reply, comment, attach file, insert image, rate, vote.
-- The sixth byte's: create project, create announcement, full control, moderate.
CREATE TABLE levels (
    id          bigint PRIMARY KEY,
    key         text   COLLATE "C" NOT NULL UNIQUE,
    name        text   NOT NULL,
    description text   NOT NULL,
    rights      bigint NOT NULL CHECK (rights > 0 OR id = 7)
);
INSERT INTO levels VALUES
    (1, 'administer', 'Administer', 'Everything in Create, and Full control of the space and those beneath it.', x'074b8b3b377b'::bigint),
    (2, 'moderate', 'Moderate', 'Everything in Create, and approving and rejecting content.', x'0b4b8b3b377b'::bigint),
    (3, 'create', 'Create', 'Every action on every type of content, with projects and announcements.', x'034b8b3b377b'::bigint),
    (4, 'contribute', 'Contribute', 'Every action on content but creating it.', x'004989393579'::bigint),
    (5, 'view', 'View', 'Reading every type of content.', x'000101010101'::bigint),
    (6, 'discuss', 'Discuss', 'Starting discussions, replying, commenting, rating and voting, with no uploads.', x'004989090749'::bigint),
    (7, 'no access', 'No Access', 'Nothing. For overrides only.', 0);

-- A space's key is longer than its parent's, so the tree can hold no cycle.
CREATE TABLE spaces (
    id          bigint  PRIMARY KEY,
    key         text    COLLATE "C" NOT NULL UNIQUE,
    parent_id   bigint,
    parent_key  text    COLLATE "C",
    path        text    NOT NULL,
    name        text    NOT NULL,
    description text    NOT NULL,
    inherits    boolean NOT NULL,
    -- Null while the setting is inherited.
    moderated   text[],
    UNIQUE (id, key),
    FOREIGN KEY (parent_id, parent_key) REFERENCES spaces (id, key) MATCH FULL DEFERRABLE INITIALLY DEFERRED,
    CHECK ((id = 1) = (parent_id IS NULL)),
    CHECK (starts_with(key, parent_key) AND length(key) > length(parent_key))
);
CREATE INDEX ON spaces (parent_id);
INSERT INTO spaces VALUES (1, '/', NULL, NULL, '/', 'Root', '', true, NULL);

CREATE TABLE grants (
    id         bigint PRIMARY KEY,
    space_id   bigint NOT NULL REFERENCES spaces,
    group_id   bigint NOT NULL REFERENCES groups,
    level_id   bigint NOT NULL REFERENCES levels CHECK (level_id <> 7),
    starts_at  timestamptz,
    expires_at timestamptz CHECK (expires_at > starts_at),
    UNIQUE (space_id, group_id, level_id)
);
CREATE INDEX ON grants (group_id);
CREATE INDEX ON grants (level_id);

CREATE TABLE overrides (
    id         bigint PRIMARY KEY,
    space_id   bigint NOT NULL REFERENCES spaces,
    user_id    bigint NOT NULL REFERENCES users,
    level_id   bigint REFERENCES levels,
    one_off    bigint NOT NULL CHECK (one_off = 0 OR level_id IS NULL),
    starts_at  timestamptz,
    expires_at timestamptz CHECK (expires_at > starts_at),
    UNIQUE (space_id, user_id)
);
CREATE INDEX ON overrides (user_id);
CREATE INDEX ON overrides (level_id);

-- Entries outlive what they are about, so they have no foreign keys. Their ids rise in the order of their commits.
CREATE TABLE audit_entries (
    id            bigint      PRIMARY KEY,
    revision      bigint      NOT NULL,
    stamp         bigint      NOT NULL,
    at            timestamptz NOT NULL,
    actor_id      bigint,
    actor_name    text,
    actor_key     text        COLLATE "C",
    delegate_id   bigint,
    delegate_name text,
    delegate_key  text        COLLATE "C",
    kind          text        NOT NULL,
    subject_id    text        NOT NULL,
    subject       text        NOT NULL,
    user_id       bigint,
    user_key      text        COLLATE "C",
    space_id      bigint,
    space_key     text        COLLATE "C",
    space_path    text,
    -- The space and those above it, at the time.
    lineage       bigint[],
    before        json,
    after         json
);
CREATE INDEX ON audit_entries (user_id) WHERE user_id IS NOT NULL;
CREATE INDEX ON audit_entries (user_key) WHERE user_key IS NOT NULL;
CREATE INDEX ON audit_entries (space_id) WHERE space_id IS NOT NULL;
CREATE INDEX ON audit_entries (space_key) WHERE space_key IS NOT NULL;
