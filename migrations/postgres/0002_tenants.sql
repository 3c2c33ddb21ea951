-- +goose Up

-- A quota of 0 is none.
ALTER TABLE tenants ADD COLUMN weight double precision NOT NULL DEFAULT 1;
ALTER TABLE tenants ADD COLUMN max_slots bigint NOT NULL DEFAULT 0;
ALTER TABLE tenants ADD COLUMN max_replications bigint NOT NULL DEFAULT 0;
-- What deleted studies used, so that deleting frees no quota.
ALTER TABLE tenants ADD COLUMN deleted_replications bigint NOT NULL DEFAULT 0;
ALTER TABLE tenants ADD COLUMN deleted_slot_seconds double precision NOT NULL DEFAULT 0;

CREATE TABLE tokens (
    id         uuid   PRIMARY KEY,
    hash       bytea  NOT NULL UNIQUE,
    role       text   NOT NULL,
    tenant_id  uuid   REFERENCES tenants,
    created_at bigint NOT NULL
);

-- One row. The secret keys the names of pools, and the bulletin is the latest
-- word of the coordinator that held that lease.
CREATE TABLE installation (
    secret   text   NOT NULL,
    bulletin text   NOT NULL,
    lease    bigint NOT NULL
);
INSERT INTO installation VALUES (gen_random_uuid()::text, '{}', 0);
