package worker

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/zeroin/zeroin/pkg/protocol"
)

// pullLifetime bounds how long the pulls of a frozen worker go on taking batches.
const pullLifetime = 2 * time.Second

// queue is the source of one offer's batches. It speaks JetStream's pull
// protocol itself, because the client's Consume hoards messages and its Fetch
// costs a subscription each time a slot comes free.
type queue struct {
	offer        Offer
	name, inbox  string
	subscription *nats.Subscription
	// pulls holds the open requests, oldest first, and asked sums what they are owed.
	pulls  []pull
	asked  int
	serial int
	// startUp is the longest that the simulator has taken to get ready.
	startUp time.Duration
}

type pull struct {
	reply   string
	owed    int
	overdue time.Time
	// refused keeps a failed pull on the books, so that it is not repeated at once.
	refused bool
}

func (w *worker) openQueues(ctx context.Context) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, offer := range w.Offers {
		q := &queue{offer: offer, name: protocol.Queue(offer.Name)}
		q.inbox = w.pool.Inbox(w.id) + "." + q.name + "."
		var err error
		if q.subscription, err = w.conn.Subscribe(q.inbox+"*", func(msg *nats.Msg) { w.onPulled(ctx, q, msg) }); err != nil {
			return err
		}
		w.queues = append(w.queues, q)
	}
	return nil
}

// freeSlots is 0 while results pile up, which bounds memory when the
// coordinator or its database is away.
func (w *worker) freeSlots() int {
	if !w.ready || w.leaving || len(w.unconfirmed) > w.Slots+64 {
		return 0
	}
	return w.Slots - len(w.held)
}

// fillSlots asks every queue for all free slots. Should two queues both
// deliver, onPulled declines the surplus and NATS gives it to another worker.
func (w *worker) fillSlots() {
	for _, q := range w.queues {
		wanted := w.freeSlots() - q.asked
		if wanted <= 0 {
			continue
		}
		q.serial++
		p := pull{reply: q.inbox + strconv.Itoa(q.serial), owed: wanted, overdue: time.Now().Add(pullLifetime + time.Second)}
		request := fmt.Appendf(nil, `{"batch":%d,"expires":%d}`, wanted, pullLifetime)
		if w.conn.PublishRequest(w.pool.Pull(q.name), p.reply, request) == nil {
			q.pulls, q.asked = append(q.pulls, p), q.asked+wanted
		}
	}
}

func (w *worker) forgetPulls(gone func(pull) bool) {
	for _, q := range w.queues {
		q.pulls = slices.DeleteFunc(q.pulls, func(p pull) bool {
			if !gone(p) {
				return false
			}
			q.asked -= p.owed
			return true
		})
	}
}

func (w *worker) onPulled(ctx context.Context, q *queue, msg *nats.Msg) {
	if status := msg.Header.Get("Status"); status != "" {
		w.onPullEnded(q, msg.Subject, status)
		return
	}
	var batch protocol.Batch
	err := json.Unmarshal(msg.Data, &batch)

	w.mu.Lock()
	defer w.mu.Unlock()
	defer w.fillSlots()
	q.countDelivery()
	_, cancelled := w.cancelled[batch.Ticket]
	switch {
	case err != nil || batch.Version != protocol.Version:
		w.Log.Warn("dropped a batch that this worker cannot read", "version", batch.Version, "error", err)
		_ = msg.Ack()
	case cancelled || w.replaced(batch.Epoch) || w.held[batch.Ticket] != nil || w.unconfirmed[batch.Ticket] != nil:
		_ = msg.Ack()
	case w.leaving || len(w.held) >= w.Slots:
		_ = msg.Nak()
	default:
		_ = msg.Ack()
		w.start(ctx, q, &batch)
	}
}

func (q *queue) countDelivery() {
	if len(q.pulls) == 0 {
		return
	}
	q.asked--
	if q.pulls[0].owed--; q.pulls[0].owed == 0 {
		q.pulls = q.pulls[1:]
	}
}

func (w *worker) onPullEnded(q *queue, reply, status string) {
	const expired = "408"
	w.mu.Lock()
	defer w.mu.Unlock()
	i := slices.IndexFunc(q.pulls, func(p pull) bool { return p.reply == reply })
	switch {
	case i < 0:
	case status == expired:
		q.asked -= q.pulls[i].owed
		q.pulls = slices.Delete(q.pulls, i, i+1)
		w.fillSlots()
	default:
		q.pulls[i].refused, w.queueMissing = true, true
	}
}
