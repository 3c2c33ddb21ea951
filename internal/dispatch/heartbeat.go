package dispatch

import (
	"context"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/zeroin/zeroin/pkg/protocol"
)

const (
	// silenceTicks is how long a worker may be silent before it counts as dead.
	silenceTicks = 8
	// rollCallTicks gives every live worker time to reconnect and report.
	rollCallTicks = 3
)

// workerID keeps a worker's own text to one token of a subject.
var workerID = regexp.MustCompile(`^[A-Za-z0-9]{8,64}$`)

// poolOf reads the pool from a subject, which NATS permissions vouch for.
func poolOf(subject string) protocol.Pool {
	return protocol.Pool(strings.Split(subject, ".")[1])
}

// AwaitRollCall holds back batches until workers have had time to say what they
// still run for an earlier coordinator.
func (d *Dispatcher) AwaitRollCall() {
	d.mu.Lock()
	defer d.unlock()
	d.holdUntil = d.now + rollCallTicks
}

func (d *Dispatcher) onHeartbeat(ctx context.Context, msg *nats.Msg) {
	var beat protocol.Heartbeat
	err := json.Unmarshal(msg.Data, &beat)
	if !workerID.MatchString(beat.Worker) {
		return
	}
	name := poolOf(msg.Subject)
	if refusal := checkHeartbeat(&beat, err); refusal != "" {
		d.notify(name.Inbox(beat.Worker), protocol.Notice{Refusal: refusal})
		return
	}
	queues := make([]string, len(beat.Simulators))
	for i, simulator := range beat.Simulators {
		queues[i] = protocol.Queue(simulator)
	}
	if !beat.Leaving && (beat.QueueMissing || !d.hasQueues(name, queues)) {
		ctx, cancel := context.WithTimeout(ctx, 2*protocol.HeartbeatInterval)
		defer cancel()
		if err := d.broker.EnsureQueues(ctx, name, queues); err != nil {
			d.log.Warn("a worker has no queue yet", "error", err)
		}
	}
	unwanted := d.hear(name, &beat, queues)
	d.notify(name.Inbox(beat.Worker), protocol.Notice{Ready: true, Cancelled: unwanted})
}

func checkHeartbeat(beat *protocol.Heartbeat, decoding error) string {
	switch {
	case beat.Version != protocol.Version:
		return fmt.Sprintf("it speaks protocol version %d and the coordinator version %d; install the same release of zeroin on both",
			beat.Version, protocol.Version)
	case decoding != nil:
		return "its heartbeat is malformed"
	case beat.Slots < 1 || beat.Slots > protocol.MaxSlots || len(beat.Simulators) < 1 || len(beat.Simulators) > protocol.MaxSimulators:
		return fmt.Sprintf("a worker has 1 to %d slots and 1 to %d simulators", protocol.MaxSlots, protocol.MaxSimulators)
	}
	return ""
}

func (d *Dispatcher) hasQueues(name protocol.Pool, queues []string) bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	p := d.pool(name)
	return !slices.ContainsFunc(queues, func(queue string) bool { return p.queues[queue] == nil || p.queues[queue].slots == 0 })
}

// hear records a heartbeat, and returns the tickets that the worker should drop.
func (d *Dispatcher) hear(name protocol.Pool, beat *protocol.Heartbeat, queues []string) (unwanted []string) {
	d.mu.Lock()
	defer d.unlock()
	p := d.pool(name)
	m := d.admit(p, beat, queues)
	list := func(tickets []string, running bool) (unknown []string) {
		for _, ticket := range tickets {
			if f := d.flightOf(p, ticket); f != nil {
				f.holder, f.running, f.lostAfter = m, running, d.now+1
			} else {
				unknown = append(unknown, ticket)
			}
		}
		return unknown
	}
	list(beat.Unconfirmed, false)
	return append(list(beat.Running, true), list(beat.Waiting, false)...)
}

func (d *Dispatcher) admit(p *pool, beat *protocol.Heartbeat, queues []string) *member {
	m, known := p.members[beat.Worker]
	if !known {
		m = &member{queues: queues}
		p.members[beat.Worker] = m
		d.log.Info("worker joined", "worker", beat.Worker, "host", beat.Host, "pool", p.name, "slots", beat.Slots)
	}
	m.heard = d.now
	slots := beat.Slots
	if beat.Leaving {
		slots = 0
	}
	gone := beat.Leaving && len(beat.Running)+len(beat.Waiting)+len(beat.Unconfirmed) == 0
	if gone {
		delete(p.members, beat.Worker)
		d.log.Info("worker left", "worker", beat.Worker)
	}
	if gone || slots != m.slots {
		m.slots = slots
		p.regroup()
	}
	return m
}

// flightOf returns the flight that a ticket from the given pool stands for, or nil.
func (d *Dispatcher) flightOf(p *pool, ticket string) *flight {
	f := d.flights[ticket]
	if f == nil {
		return d.adopt(p, ticket)
	}
	if f.pool != p {
		return nil
	}
	return f
}

func (d *Dispatcher) tickLoop(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(protocol.HeartbeatInterval):
		}
		if d.broker.Conn.IsConnected() && d.broker.Conn.FlushTimeout(protocol.HeartbeatInterval) == nil {
			d.tick()
		}
	}
}

// tick buries silent workers, and takes back the flights that nobody lists.
func (d *Dispatcher) tick() {
	d.mu.Lock()
	defer d.unlock()
	d.now++
	allHeard := map[*pool]int64{}
	for _, p := range d.pools {
		allHeard[p] = d.now
		for id, m := range p.members {
			if d.now-m.heard <= silenceTicks {
				allHeard[p] = min(allHeard[p], m.heard)
				continue
			}
			d.log.Warn("worker fell silent; its batches go to others", "worker", id)
			m.dead, p.lastDeath = true, d.now
			delete(p.members, id)
			p.regroup()
		}
	}
	for _, f := range d.flights {
		if !f.landing && f.lostAfter < allHeard[f.pool] {
			d.lose(f)
		}
	}
}
