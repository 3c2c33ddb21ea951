-- +goose Up

-- A quota of 0 is none.
ALTER TABLE tenants ADD COLUMN weight real NOT NULL DEFAULT 1;
ALTER TABLE tenants ADD COLUMN max_slots integer NOT NULL DEFAULT 0;
ALTER TABLE tenants ADD COLUMN max_replications integer NOT NULL DEFAULT 0;
-- What deleted studies used, so that deleting frees no quota.
ALTER TABLE tenants ADD COLUMN deleted_replications integer NOT NULL DEFAULT 0;
ALTER TABLE tenants ADD COLUMN deleted_slot_seconds real NOT NULL DEFAULT 0;

CREATE TABLE tokens (
    id         text    PRIMARY KEY,
    hash       blob    NOT NULL UNIQUE,
    role       text    NOT NULL,
    tenant_id  text    REFERENCES tenants,
    created_at integer NOT NULL
);

-- One row. The secret keys the names of pools, and the bulletin is the latest
-- word of the coordinator that held that lease.
CREATE TABLE installation (
    secret   text    NOT NULL,
    bulletin text    NOT NULL,
    lease    integer NOT NULL
);
INSERT INTO installation VALUES (hex(randomblob(16)), '{}', 0);
