package coordinator

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"

	"github.com/google/uuid"

	"github.com/zeroin/zeroin/internal/broker"
	"github.com/zeroin/zeroin/internal/dispatch"
	"github.com/zeroin/zeroin/internal/retry"
	"github.com/zeroin/zeroin/internal/study"
	"github.com/zeroin/zeroin/pkg/protocol"
	"github.com/zeroin/zeroin/pkg/store"
	"github.com/zeroin/zeroin/pkg/worker"
)

// Solo is a coordinator, a NATS server and a worker for one study, in one process.
type Solo struct {
	Store  *store.Store
	Study  uuid.UUID
	Worker worker.Config
	Log    *slog.Logger
	// Watch is called beside each spell of driving, and returns when ctx ends.
	Watch func(ctx context.Context, study *store.Study, progress func() protocol.Progress)
}

// BusyError reports that a live process is driving the study.
type BusyError struct{ Holder store.Lease }

func (e *BusyError) Error() string {
	return fmt.Sprintf("it is being run by process %d on %s", e.Holder.PID, e.Holder.Host)
}

// Run drives the study for as long as it is active. When ctx ends it stores
// what the simulators have finished, and pauses the study. What became of the
// study is then read from the store.
func (s *Solo) Run(ctx context.Context) error {
	lease, err := s.takeLease(ctx)
	if err != nil {
		return err
	}
	defer lastly(ctx, func(ctx context.Context) error { return s.Store.ReleaseLease(ctx, lease) })
	err = s.runUnder(ctx, lease)
	if errors.Is(err, store.ErrFenced) || errors.Is(err, store.ErrNotFound) {
		return nil
	}
	lastly(ctx, func(ctx context.Context) error { _, err := s.Store.Pause(ctx, s.Study, ""); return err })
	if ctx.Err() != nil {
		return nil
	}
	return err
}

// takeLease waits for a holder that may be dead, but not for one that renews.
func (s *Solo) takeLease(ctx context.Context) (store.Lease, error) {
	var first store.Lease
	for {
		lease, ours, err := tryLease(ctx, s.Store, "study "+s.Study.String())
		switch {
		case err != nil || ours:
			return lease, err
		case lease.Epoch != first.Epoch:
			first = lease
		case lease.Expires.After(first.Expires):
			return lease, &BusyError{lease}
		}
		if err := sleep(ctx, leasePoll/20); err != nil {
			return lease, err
		}
	}
}

// runUnder lets the worker hear of an interruption first. The rest carries on
// until the worker has handed in its results.
func (s *Solo) runUnder(ctx context.Context, lease store.Lease) error {
	b, err := broker.StartPrivate()
	if err != nil {
		return err
	}
	defer b.Close()
	conn, err := b.ConnectInProcess()
	if err != nil {
		return err
	}
	defer conn.Close()

	services := study.Services{Store: s.Store, Lease: lease, Dispatcher: dispatch.New(b, s.Store, lease, s.Log), Log: s.Log}
	defer services.Dispatcher.Start(context.WithoutCancel(ctx))()

	var parts sync.WaitGroup
	defer parts.Wait()
	working, stopWorking := context.WithCancel(ctx)
	defer stopWorking()
	driving, stopDriving := context.WithCancelCause(context.WithoutCancel(ctx))
	defer stopDriving(nil)
	parts.Go(func() { stopDriving(worker.Serve(working, conn, s.Store.Pool(uuid.Nil), s.Worker)) })
	for {
		// This ends with ErrFenced, once the study is no longer there to be claimed.
		if err := s.drive(driving, services); err != nil {
			return err
		}
	}
}

func (s *Solo) drive(ctx context.Context, services study.Services) error {
	var claimed *store.Study
	err := retry.Do(ctx, s.Log, "claim the study", storeTimeout, func(ctx context.Context) (err error) {
		claimed, err = s.Store.Claim(ctx, services.Lease, s.Study)
		return err
	})
	if err != nil {
		return err
	}
	run, err := study.Open(services, claimed)
	if err != nil {
		return err
	}
	var beside sync.WaitGroup
	defer beside.Wait()
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	beside.Go(func() { s.Watch(ctx, claimed, run.Progress) })
	beside.Go(func() { stop(keepLease(ctx, s.Store, services.Lease, s.Log, s.stillWanted)) })
	return run.Drive(ctx)
}

// stillWanted notices a pause or deletion even while no result is being written.
func (s *Solo) stillWanted(ctx context.Context) error {
	current, err := s.Store.Study(ctx, s.Study)
	if err == nil && !current.State.Active() {
		return store.ErrFenced
	}
	return err
}
