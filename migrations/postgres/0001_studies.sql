-- +goose Up

-- Times are Unix milliseconds on the database's clock. JSON is kept as text,
-- since jsonb would rewrite its numbers.

CREATE TABLE tenants (
    id   uuid PRIMARY KEY,
    name text NOT NULL UNIQUE
);
INSERT INTO tenants (id, name) VALUES ('00000000-0000-0000-0000-000000000001', 'default');

CREATE TABLE leases (
    epoch      bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    name       text   NOT NULL UNIQUE,
    host       text   NOT NULL,
    pid        bigint NOT NULL,
    expires_at bigint NOT NULL
);

CREATE TABLE studies (
    id           uuid   PRIMARY KEY,
    tenant_id    uuid   NOT NULL REFERENCES tenants,
    name         text   NOT NULL,
    spec         text   NOT NULL,
    budgets      text   NOT NULL,
    ticket_key   bytea  NOT NULL,
    source       text   NOT NULL,
    origin       text   NOT NULL,
    state        text   NOT NULL,
    -- Removing a lease fences its holder out of every study at once.
    lease        bigint REFERENCES leases ON DELETE SET NULL,
    legs         text   NOT NULL DEFAULT '[]',
    progress     text   NOT NULL DEFAULT '{}',
    simulated    bigint NOT NULL DEFAULT 0,
    slot_seconds double precision NOT NULL DEFAULT 0,
    created_at   bigint NOT NULL,
    updated_at   bigint NOT NULL
);
CREATE INDEX studies_by_tenant ON studies (tenant_id, id);
CREATE INDEX studies_by_name ON studies (name);
CREATE INDEX studies_by_state ON studies (state);

CREATE TABLE results (
    study_id    uuid   NOT NULL REFERENCES studies ON DELETE CASCADE,
    stream      bigint NOT NULL,
    x           bytea  NOT NULL,
    range_start bigint NOT NULL,
    range_end   bigint NOT NULL,
    moments     bytea  NOT NULL,
    fingerprint text   NOT NULL,
    seconds     double precision NOT NULL,
    PRIMARY KEY (study_id, stream, x, range_start, range_end)
);

CREATE TABLE steps (
    study_id uuid   NOT NULL REFERENCES studies ON DELETE CASCADE,
    leg      bigint NOT NULL,
    branch   bigint NOT NULL,
    number   bigint NOT NULL,
    data     bytea  NOT NULL,
    PRIMARY KEY (study_id, leg, branch, number)
);
