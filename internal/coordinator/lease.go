package coordinator

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"syscall"
	"time"

	"github.com/zeroin/zeroin/internal/retry"
	"github.com/zeroin/zeroin/pkg/store"
)

const (
	// leaseLife is the longest that a dead holder on another host is waited for.
	leaseLife = 8 * time.Second
	// leasePoll is how often a lease is renewed, and a wanted one tried.
	leasePoll    = time.Second
	storeTimeout = 3 * time.Second
)

// tryLease takes the named lease if it is free, has expired, or belongs to a
// dead process on this host. Otherwise it returns the holder's.
func tryLease(ctx context.Context, s *store.Store, name string) (lease store.Lease, ours bool, err error) {
	lease, ours, err = s.AcquireLease(ctx, name, leaseLife)
	if err != nil || ours || !HolderIsDead(lease) {
		return lease, ours, err
	}
	if err := s.ReleaseLease(ctx, lease); err != nil {
		return lease, false, err
	}
	return s.AcquireLease(ctx, name, leaseLife)
}

// HolderIsDead reports whether a lease belongs to a process of this host that
// has ended. A wrong yes, as between containers of one name, only fences it.
func HolderIsDead(lease store.Lease) bool {
	if host, err := os.Hostname(); err != nil || host != lease.Host {
		return false
	}
	if errors.Is(syscall.Kill(lease.PID, 0), syscall.ESRCH) {
		return true
	}
	// A killed process answers signals until its parent has waited for it.
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", lease.PID))
	return bytes.Contains(status, []byte("State:\tZ"))
}

// keepLease renews a lease, and calls check after each renewal, until either
// fails for good or ctx ends.
func keepLease(ctx context.Context, s *store.Store, lease store.Lease, log *slog.Logger, check func(context.Context) error) error {
	for {
		if err := sleep(ctx, leasePoll); err != nil {
			return err
		}
		err := retry.Do(ctx, log, "renew the lease", storeTimeout, func(ctx context.Context) error {
			if err := s.RenewLease(ctx, lease, leaseLife); err != nil {
				return err
			}
			return check(ctx)
		})
		if err != nil {
			return err
		}
	}
}

// lastly makes one short try at tidying up, even though ctx may have ended.
func lastly(ctx context.Context, tidy func(context.Context) error) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), storeTimeout)
	defer cancel()
	// What is left undone is undone by the lease's expiry.
	_ = tidy(ctx)
}
