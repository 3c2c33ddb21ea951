package protocol

import (
	"crypto/sha256"
	"encoding/hex"
)

// Pool is the name of the workers that serve one tenant, or of those that serve
// all. Its methods name the pool's NATS subjects, none of which holds a user's text.
type Pool string

// Queue returns the name of the consumer that holds a simulator's batches.
func Queue(simulator string) string {
	digest := sha256.Sum256([]byte(simulator))
	return hex.EncodeToString(digest[:12])
}

// WorkQueue returns the name of the pool's JetStream stream.
func (p Pool) WorkQueue() string { return "zeroin-" + string(p) }

// Batches returns the subject of one queue's batches.
func (p Pool) Batches(queue string) string { return p.subject("batch." + queue) }

// Results returns the subject on which workers answer.
func (p Pool) Results() string { return p.subject("result") }

// Heartbeats returns the subject on which workers report.
func (p Pool) Heartbeats() string { return p.subject("heartbeat") }

// Broadcast returns the subject of notices to every worker of the pool.
func (p Pool) Broadcast() string { return p.subject("inbox.all") }

// Inbox returns the subject of notices to one worker. Pulled batches arrive below it.
func (p Pool) Inbox(worker string) string { return p.subject("inbox." + worker) }

// Pull returns the JetStream subject on which a worker asks a queue for batches.
func (p Pool) Pull(queue string) string {
	return "$JS.API.CONSUMER.MSG.NEXT." + p.WorkQueue() + "." + queue
}

func (p Pool) subject(tail string) string { return "zeroin." + string(p) + "." + tail }
