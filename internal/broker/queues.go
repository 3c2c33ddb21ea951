package broker

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/zeroin/zeroin/pkg/protocol"
)

// BatchLifetime is how long a batch waits in a queue for a slot. Expiry means
// that nobody has to track or delete a batch that was never taken.
const BatchLifetime = 2 * time.Second

// replicas lets a queue in a cluster outlive one node.
func (b *Broker) replicas() int {
	if b.Conn.ConnectedClusterName() != "" && len(b.Conn.Servers()) >= 3 {
		return 3
	}
	return 1
}

// EnsureQueues creates a pool's work queue and its consumers where they are
// missing. Each request to NATS has a time limit, so ctx needs none.
func (b *Broker) EnsureQueues(ctx context.Context, pool protocol.Pool, queues []string) error {
	js, err := jetstream.New(b.Conn)
	if err != nil {
		return err
	}
	config := jetstream.StreamConfig{
		Name:      pool.WorkQueue(),
		Subjects:  []string{pool.Batches("*")},
		Retention: jetstream.WorkQueuePolicy,
		// The database can rebuild the queue, so a disk would only slow it.
		Storage:      jetstream.MemoryStorage,
		MaxAge:       BatchLifetime,
		Duplicates:   BatchLifetime,
		MaxConsumers: 1000,
		Replicas:     b.replicas(),
	}
	stream, err := ensureStream(ctx, js, config)
	if err != nil {
		return fmt.Errorf("cannot create a work queue, for which NATS needs JetStream turned on: %w", err)
	}
	for _, queue := range queues {
		_, err := stream.CreateOrUpdateConsumer(ctx, jetstream.ConsumerConfig{
			Durable:       queue,
			FilterSubject: pool.Batches(queue),
			AckPolicy:     jetstream.AckExplicitPolicy,
			// Longer than a batch lives, so only one that a worker declines is delivered again.
			AckWait:           10 * BatchLifetime,
			MaxDeliver:        -1,
			MaxAckPending:     -1,
			MaxWaiting:        1 << 16,
			InactiveThreshold: time.Hour,
			MemoryStorage:     true,
		})
		if err != nil {
			return fmt.Errorf("cannot create a simulator's queue: %w", err)
		}
	}
	return nil
}

// ensureStream settles for one replica in a cluster that lacks the nodes for
// more, and replaces such a stream once its own node is lost.
func ensureStream(ctx context.Context, js jetstream.JetStream, config jetstream.StreamConfig) (jetstream.Stream, error) {
	stream, err := findStream(ctx, js, config.Name)
	if errors.Is(err, context.DeadlineExceeded) || hasCode(err, server.JSStreamOfflineErr) {
		// The lost node would have to answer, so no answer may come.
		brief, cancel := context.WithTimeout(ctx, time.Second)
		defer cancel()
		_ = js.DeleteStream(brief, config.Name)
	} else if !errors.Is(err, jetstream.ErrStreamNotFound) {
		return stream, err
	}
	stream, err = js.CreateStream(ctx, config)
	if hasCode(err, server.JSClusterNoPeersErrF) {
		config.Replicas = 1
		return js.CreateStream(ctx, config)
	}
	return stream, err
}

// findStream asks for longer than NATS takes to elect a leader. A stream that
// stays silent has lost its only node, which NATS would admit only minutes later.
func findStream(ctx context.Context, js jetstream.JetStream, name string) (stream jetstream.Stream, err error) {
	const tries, patience = 6, 2 * time.Second
	for range tries {
		try, cancel := context.WithTimeout(ctx, patience)
		stream, err = js.Stream(try, name)
		if cancel(); !errors.Is(err, context.DeadlineExceeded) {
			break
		}
	}
	return stream, err
}

func hasCode(err error, code server.ErrorIdentifier) bool {
	refusal, ok := errors.AsType[*jetstream.APIError](err)
	return ok && refusal.ErrorCode == jetstream.ErrorCode(code)
}
