// Package coordinator holds the lease under which studies run, and wires the
// store, NATS, the dispatcher and the studies together.
//
// Any number of coordinators may share a database. One leads: it holds the
// lease, and drives every submitted study that the database lists as active.
// The others wait for the lease. Commands never talk to the leader. They change
// the database, which the leader reads each second, or at once when nudged.
package coordinator

import (
	"context"
	"crypto/tls"
	"errors"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/zeroin/zeroin/internal/broker"
	"github.com/zeroin/zeroin/internal/dispatch"
	"github.com/zeroin/zeroin/internal/retry"
	"github.com/zeroin/zeroin/pkg/store"
)

// leaderLease is the name of the leader's lease.
const leaderLease = "coordinator"

// Config says where a coordinator's NATS is.
type Config struct {
	Store *store.Store
	Log   *slog.Logger
	// External is nil for an embedded server, which listens at Listen.
	External *broker.External
	Listen   string
	TLS      *tls.Config
	// Advertise replaces the URLs that workers are told.
	Advertise []string
}

// Coordinator leads, or stands by to.
type Coordinator struct {
	Config
	nudged chan struct{}
	// dispatcher is set while it leads.
	dispatcher atomic.Pointer[dispatch.Dispatcher]
}

// New returns a coordinator that does nothing until Run.
func New(config Config) *Coordinator {
	return &Coordinator{Config: config, nudged: make(chan struct{}, 1)}
}

// Nudge makes a leader look at the database now.
func (c *Coordinator) Nudge() {
	select {
	case c.nudged <- struct{}{}:
	default:
	}
}

// Run leads whenever it can, until ctx ends. Running batches are left to the
// next leader. It returns an error only for settings that cannot work.
func (c *Coordinator) Run(ctx context.Context) error {
	for {
		lease, err := c.awaitLease(ctx)
		if err == nil {
			err = c.lead(ctx, lease)
			lastly(ctx, func(ctx context.Context) error { return c.Store.ReleaseLease(ctx, lease) })
		}
		switch {
		case ctx.Err() != nil:
			return nil
		case !errors.Is(err, store.ErrFenced):
			return err
		}
		c.Log.Warn("no longer leading: the lease has run out")
	}
}

func (c *Coordinator) awaitLease(ctx context.Context) (lease store.Lease, err error) {
	for leader := int64(0); ; {
		var ours bool
		err := retry.Do(ctx, c.Log, "ask for the lease", storeTimeout, func(ctx context.Context) (err error) {
			lease, ours, err = tryLease(ctx, c.Store, leaderLease)
			return err
		})
		if err != nil || ours {
			return lease, err
		}
		if lease.Epoch != leader {
			leader = lease.Epoch
			c.Log.Info("standing by", "leader", lease.Host, "pid", lease.PID)
		}
		if err := sleep(ctx, leasePoll/2); err != nil {
			return lease, err
		}
	}
}

// openNATS waits for an external server that is not there yet.
func (c *Coordinator) openNATS(ctx context.Context, gate broker.Gate) (*broker.Broker, error) {
	if c.External == nil {
		b, err := broker.Listen(c.Listen, c.TLS, gate)
		if err == nil && len(c.Advertise) > 0 {
			b.ForWorkers.NATS = c.Advertise
		}
		return b, err
	}
	for tries := 0; ; tries++ {
		b, err := c.External.Dial(gate, c.Advertise, c.Log)
		if !errors.Is(err, broker.ErrUnreachable) {
			return b, err
		}
		if tries%60 == 0 {
			c.Log.Warn("waiting for NATS", "error", err)
		}
		if err := sleep(ctx, leasePoll/2); err != nil {
			return nil, err
		}
	}
}

func sleep(ctx context.Context, length time.Duration) error {
	select {
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-time.After(length):
		return nil
	}
}
