package store

import (
	"context"
	"database/sql"
	"errors"
	"os"
	"time"

	"github.com/google/uuid"
)

// Lease is the right to drive studies. It lasts until it is released, or until
// it has expired and someone else wants it.
type Lease struct {
	// Epoch is never given out twice.
	Epoch int64
	// Host and PID identify the holder.
	Host string
	PID  int
	// Expires is on the database's clock.
	Expires time.Time
}

// AcquireLease takes the named lease for ttl. If another process has it, it
// returns that holder's lease and false.
func (s *Store) AcquireLease(ctx context.Context, name string, ttl time.Duration) (lease Lease, ours bool, err error) {
	host, _ := os.Hostname()
	err = s.transact(ctx, func(tx *sql.Tx) error {
		if _, err := tx.ExecContext(ctx, "DELETE FROM leases WHERE name = $1 AND expires_at < "+s.now, name); err != nil {
			return err
		}
		err := change(ctx, tx, ErrConflict,
			"INSERT INTO leases (name, host, pid, expires_at) VALUES ($1, $2, $3, "+s.now+" + $4) ON CONFLICT DO NOTHING",
			name, host, os.Getpid(), ttl.Milliseconds())
		if ours = err == nil; !ours && !errors.Is(err, ErrConflict) {
			return err
		}
		err = tx.QueryRowContext(ctx, "SELECT epoch, host, pid, expires_at FROM leases WHERE name = $1", name).
			Scan(&lease.Epoch, &lease.Host, &lease.PID, milliseconds{&lease.Expires})
		if errors.Is(err, sql.ErrNoRows) {
			// The holder let go between the two statements. The next try will get it.
			return nil
		}
		return err
	})
	return lease, ours && err == nil, err
}

// RenewLease extends a lease to ttl from now, or returns ErrFenced.
func (s *Store) RenewLease(ctx context.Context, lease Lease, ttl time.Duration) error {
	return change(ctx, s.db, ErrFenced, "UPDATE leases SET expires_at = "+s.now+" + $2 WHERE epoch = $1", lease.Epoch, ttl.Milliseconds())
}

// ReleaseLease ends a lease and its claims. It is safe to call on another
// process's lease, since that process is then fenced.
func (s *Store) ReleaseLease(ctx context.Context, lease Lease) error {
	_, err := s.db.ExecContext(ctx, "DELETE FROM leases WHERE epoch = $1", lease.Epoch)
	return err
}

// Claim makes a queued or running study the lease's to drive, and returns it.
// It returns ErrFenced if the study is in another state or in other hands.
func (s *Store) Claim(ctx context.Context, lease Lease, id uuid.UUID) (study *Study, err error) {
	err = s.transact(ctx, func(tx *sql.Tx) error {
		err := change(ctx, tx, ErrFenced, `
			UPDATE studies SET lease = $2, state = 'running', updated_at = `+s.now+`
			WHERE id = $1 AND state IN ('queued', 'running')
				AND EXISTS (SELECT 1 FROM leases WHERE epoch = $2)
				AND NOT EXISTS (SELECT 1 FROM leases WHERE epoch = studies.lease AND epoch <> $2 AND expires_at >= `+s.now+`)`,
			id, lease.Epoch)
		if err == nil {
			study, err = s.study(ctx, tx, id)
		}
		return err
	})
	return study, err
}
