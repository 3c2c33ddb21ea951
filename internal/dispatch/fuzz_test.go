package dispatch

import (
	"bytes"
	"encoding/json"
	"testing"

	"github.com/google/uuid"

	"github.com/zeroin/zeroin/pkg/protocol"
	"github.com/zeroin/zeroin/pkg/sample"
)

// ticketMark stands in a message for the ticket of a batch that is in flight.
const ticketMark = "TICKET"

// fuzzMessages gives check a new dispatcher with one flight, and a message for it.
func fuzzMessages(f *testing.F, seeds []any, check func(d desk, batch protocol.Batch, message []byte)) {
	for _, seed := range seeds {
		data, err := json.Marshal(seed)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(data)
	}
	base := newDesk(f)
	f.Fuzz(func(t *testing.T, message []byte) {
		d := desk{t, New(base.broker, base.store, base.lease, base.log)}
		// This keeps a heartbeat from making queues in the server that all inputs share.
		d.shared.preparing = true
		d.beat(d.shared, "w", 1, oneSimulator)
		demand(d.open(uuid.New(), "a"), 1, 5, false)
		batch := d.plan()[0].batch
		check(d, batch, bytes.ReplaceAll(message, []byte(ticketMark), []byte(batch.Ticket)))
	})
}

func FuzzResult(f *testing.F) {
	good := resultOf(protocol.Batch{Ticket: ticketMark, X: []float64{1}, Stream: 1, Range: sample.Range{End: 1}}, 1).Result
	good.Version, good.Worker = protocol.Version, "someworker"
	handedBack := good
	handedBack.Done.End, handedBack.Moments, handedBack.Skipped = 0, nil, &protocol.Failure{Reason: "\x1b[2J"}
	fuzzMessages(f, []any{good, handedBack, nil}, func(d desk, batch protocol.Batch, message []byte) {
		d.onResult(d.Context(), d.shared, message)
		if len(d.arrivals) == 0 {
			return
		}
		a := <-d.arrivals
		if a.Ticket != batch.Ticket || a.Done.Len() < 0 || !batch.Range.Contains(a.Done) || len(a.nodes) != len(a.Done.Tiles()) {
			d.Fatalf("accepted %+v for %+v", a.Result, batch)
		}
		if a.Failure == nil {
			d.land([]*arrival{a})
			if left := a.flight.study.unissued; left != 5-a.Done.Len() {
				d.Errorf("%d of 5 are left after %v", left, a.Done)
			}
		}
	})
}

func FuzzHeartbeat(f *testing.F) {
	good := protocol.Heartbeat{Version: protocol.Version, Worker: "someworker", Slots: 2, Simulators: []string{"a", "b"}, Running: []string{ticketMark, "?"}}
	leaving := protocol.Heartbeat{Version: protocol.Version, Worker: "someworker", Slots: 1, Simulators: []string{"", ""}, Leaving: true, QueueMissing: true}
	fuzzMessages(f, []any{good, leaving, protocol.Heartbeat{Worker: "someworker"}}, func(d desk, _ protocol.Batch, message []byte) {
		d.onHeartbeat(d.Context(), d.shared, message)
		if slots := d.shared.slots; slots < 1 || slots > 1+protocol.MaxSlots || len(d.flights) != 1 {
			d.Errorf("there are %d slots and %d flights", slots, len(d.flights))
		}
		for range silenceTicks + 2 {
			d.tick()
		}
		if status := d.Status(); len(status.Workers)+status.Flights > 0 {
			d.Errorf("after a silence there remains %+v", status)
		}
	})
}

func FuzzTicket(f *testing.F) {
	key := []byte("key")
	genuine := ticket{span: sample.Range{Start: 3, End: 9}, epoch: 1, serial: 2}.encode(key, "pool")
	for _, seed := range []string{genuine, genuine + "\n", genuine[1:], ""} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, encoded string) {
		parsed, ok := parseTicket(encoded)
		if signed := ok && parsed.signedFor(key, "pool", encoded); signed != (encoded == genuine) {
			t.Errorf("%q counts as signed: %v", encoded, signed)
		}
	})
}
