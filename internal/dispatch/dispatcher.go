package dispatch

import (
	"context"
	"encoding/json"
	"log/slog"
	"sync"

	"github.com/google/uuid"
	"github.com/nats-io/nats.go"

	"github.com/zeroin/zeroin/internal/broker"
	"github.com/zeroin/zeroin/pkg/protocol"
	"github.com/zeroin/zeroin/pkg/store"
)

// Dispatcher serves the studies of one lease.
type Dispatcher struct {
	broker *broker.Broker
	store  *store.Store
	lease  store.Lease
	log    *slog.Logger
	// wake asks the issuing loop to look for work.
	wake     chan struct{}
	arrivals chan *arrival

	mu      sync.Mutex
	jobs    map[uuid.UUID]*Job
	tenants map[uuid.UUID]*tenant
	pools   map[protocol.Pool]*pool
	flights map[string]*flight
	serial  uint32
	// now counts ticks, and nothing is issued before holdUntil.
	now, holdUntil int64
	// sharedClock is the usage of the tenant that the shared pool served last.
	sharedClock float64
	// deferred holds calls that must wait until mu is released.
	deferred []func()
}

// New returns a dispatcher that does nothing until Start.
func New(b *broker.Broker, s *store.Store, lease store.Lease, log *slog.Logger) *Dispatcher {
	return &Dispatcher{
		broker: b, store: s, lease: lease, log: log,
		wake: make(chan struct{}, 1), arrivals: make(chan *arrival, largestGroup),
		jobs: map[uuid.UUID]*Job{}, tenants: map[uuid.UUID]*tenant{},
		pools: map[protocol.Pool]*pool{}, flights: map[string]*flight{},
	}
}

// Start begins listening and issuing, until the returned function is called.
// Jobs that an earlier coordinator drove must be opened first, or their batches
// are cancelled.
func (d *Dispatcher) Start(ctx context.Context) (stop func(), err error) {
	ctx, cancel := context.WithCancel(ctx)
	var loops sync.WaitGroup
	var subscriptions []*nats.Subscription
	stop = func() {
		cancel()
		for _, subscription := range subscriptions {
			_ = subscription.Unsubscribe()
		}
		loops.Wait()
	}
	const anyPool = protocol.Pool("*")
	for subject, handle := range map[string]func(context.Context, *nats.Msg){
		anyPool.Heartbeats(): d.onHeartbeat,
		anyPool.Results():    d.onResult,
	} {
		subscription, err := d.broker.Conn.Subscribe(subject, func(msg *nats.Msg) { handle(ctx, msg) })
		if err != nil {
			stop()
			return nil, err
		}
		subscriptions = append(subscriptions, subscription)
	}
	// Once the server has the subscriptions, no first heartbeat is missed. If it
	// is away, they are made again on reconnecting.
	_ = d.broker.Conn.FlushTimeout(protocol.HeartbeatInterval)
	loops.Go(func() { d.issueLoop(ctx) })
	loops.Go(func() { d.commitLoop(ctx) })
	loops.Go(func() { d.tickLoop(ctx) })
	return stop, nil
}

// unlock releases mu, makes the deferred calls and looks for work to issue.
func (d *Dispatcher) unlock() {
	deferred := d.deferred
	d.deferred = nil
	d.mu.Unlock()
	for _, call := range deferred {
		call()
	}
	select {
	case d.wake <- struct{}{}:
	default:
	}
}

// publish drops what NATS will not take, since every message is either repeated
// or found missing by a heartbeat.
func (d *Dispatcher) publish(subject string, message any) {
	data, err := json.Marshal(message)
	if err == nil {
		err = d.broker.Conn.Publish(subject, data)
	}
	if err != nil {
		d.log.Debug("cannot publish", "subject", subject, "error", err)
	}
}

func (d *Dispatcher) notify(subject string, notice protocol.Notice) {
	notice.Version = protocol.Version
	d.publish(subject, notice)
}
