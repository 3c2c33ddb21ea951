package store

import (
	"context"
	"crypto/sha256"
	"database/sql"
	"encoding/hex"

	"github.com/google/uuid"

	"github.com/zeroin/zeroin/pkg/protocol"
)

// Pool returns a tenant's own pool, or for uuid.Nil the shared one. Its name
// cannot be guessed, because NATS does not check permissions on reply subjects.
func (s *Store) Pool(tenant uuid.UUID) protocol.Pool {
	digest := sha256.Sum256(append(tenant[:], s.secret...))
	return protocol.Pool(hex.EncodeToString(digest[:12]))
}

// Bulletin is what the leading coordinator tells other processes.
type Bulletin struct {
	// Connection lacks the pool, and is nil until NATS is ready.
	Connection *protocol.Connection `json:"connection,omitempty"`
	Workers    []protocol.Worker    `json:"workers,omitempty"`
}

// PostBulletin replaces the bulletin, or returns ErrFenced.
func (s *Store) PostBulletin(ctx context.Context, lease Lease, bulletin Bulletin) error {
	return change(ctx, s.db, ErrFenced, "UPDATE installation SET bulletin = $2, lease = $1 WHERE EXISTS (SELECT 1 FROM leases WHERE epoch = $1)",
		lease.Epoch, asJSON{bulletin})
}

// ReadBulletin returns the bulletin if its author still holds its lease,
// and otherwise an empty one.
func (s *Store) ReadBulletin(ctx context.Context) (bulletin Bulletin, err error) {
	err = eachRow(ctx, s.db, func(rows *sql.Rows) error { return rows.Scan(asJSON{&bulletin}) },
		"SELECT bulletin FROM installation JOIN leases ON epoch = lease WHERE expires_at >= "+s.now)
	return bulletin, err
}

// LastBulletin returns the bulletin, whoever posted it.
func (s *Store) LastBulletin(ctx context.Context) (bulletin Bulletin, err error) {
	err = s.db.QueryRowContext(ctx, "SELECT bulletin FROM installation").Scan(asJSON{&bulletin})
	return bulletin, err
}

// Assignment is an active, submitted study and who drives it.
type Assignment struct {
	Study, Tenant uuid.UUID
	State         protocol.State
	// Epoch is that of the lease that has claimed it, or 0.
	Epoch int64
}

// Assignments returns the studies that a coordinator should be driving, oldest first.
func (s *Store) Assignments(ctx context.Context) (all []Assignment, err error) {
	err = eachRow(ctx, s.db, func(rows *sql.Rows) error {
		var a Assignment
		err := rows.Scan(&a.Study, &a.Tenant, &a.State, &a.Epoch)
		all = append(all, a)
		return err
	}, "SELECT id, tenant_id, state, coalesce(lease, 0) FROM studies WHERE state IN ('queued', 'running') AND source = '' ORDER BY id")
	return all, err
}
