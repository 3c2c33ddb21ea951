-- +goose Up

-- The tables of the Postgres schema, in the types of SQLite.

CREATE TABLE tenants (
    id   text PRIMARY KEY,
    name text NOT NULL UNIQUE
);
INSERT INTO tenants (id, name) VALUES ('00000000-0000-0000-0000-000000000001', 'default');

CREATE TABLE leases (
    epoch      integer PRIMARY KEY AUTOINCREMENT,
    name       text    NOT NULL UNIQUE,
    host       text    NOT NULL,
    pid        integer NOT NULL,
    expires_at integer NOT NULL
);

CREATE TABLE studies (
    id           text    PRIMARY KEY,
    tenant_id    text    NOT NULL REFERENCES tenants,
    name         text    NOT NULL,
    spec         text    NOT NULL,
    budgets      text    NOT NULL,
    ticket_key   blob    NOT NULL,
    source       text    NOT NULL,
    origin       text    NOT NULL,
    state        text    NOT NULL,
    -- Removing a lease fences its holder out of every study at once.
    lease        integer REFERENCES leases ON DELETE SET NULL,
    legs         text    NOT NULL DEFAULT '[]',
    progress     text    NOT NULL DEFAULT '{}',
    simulated    integer NOT NULL DEFAULT 0,
    slot_seconds real    NOT NULL DEFAULT 0,
    created_at   integer NOT NULL,
    updated_at   integer NOT NULL
);
CREATE INDEX studies_by_tenant ON studies (tenant_id, id);
CREATE INDEX studies_by_name ON studies (name);
CREATE INDEX studies_by_state ON studies (state);

CREATE TABLE results (
    study_id    text    NOT NULL REFERENCES studies ON DELETE CASCADE,
    stream      integer NOT NULL,
    x           blob    NOT NULL,
    range_start integer NOT NULL,
    range_end   integer NOT NULL,
    moments     blob    NOT NULL,
    fingerprint text    NOT NULL,
    seconds     real    NOT NULL,
    PRIMARY KEY (study_id, stream, x, range_start, range_end)
) WITHOUT ROWID;

CREATE TABLE steps (
    study_id text    NOT NULL REFERENCES studies ON DELETE CASCADE,
    leg      integer NOT NULL,
    branch   integer NOT NULL,
    number   integer NOT NULL,
    data     blob    NOT NULL,
    PRIMARY KEY (study_id, leg, branch, number)
) WITHOUT ROWID;
