package dispatch

import (
	"log/slog"
	"math"
	"path/filepath"
	"testing"

	"github.com/google/uuid"

	"github.com/zeroin/zeroin/internal/broker"
	"github.com/zeroin/zeroin/pkg/protocol"
	"github.com/zeroin/zeroin/pkg/sample"
	"github.com/zeroin/zeroin/pkg/store"
)

// desk drives a dispatcher's books by hand, with no loops running.
type desk struct {
	testing.TB
	*Dispatcher
}

func newDesk(t testing.TB) desk {
	b, err := broker.StartPrivate()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(b.Close)
	s, err := store.Open(t.Context(), filepath.Join(t.TempDir(), "studies.db"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	return desk{t, New(b, s, store.Lease{Epoch: 1}, slog.New(slog.DiscardHandler))}
}

func (d desk) beat(p *pool, worker string, slots int, simulators []string, running ...string) {
	for _, simulator := range simulators {
		p.queue(protocol.Queue(simulator)).exists = true
	}
	d.hear(p, &protocol.Heartbeat{Worker: worker + "-worker-id", Slots: slots, Simulators: simulators, Running: running})
}

func (d desk) open(tenant uuid.UUID, simulator string) *Study {
	spec := protocol.Spec{Simulator: simulator, Targets: make([]protocol.Target, 1)}
	study, err := d.Open(&store.Study{ID: uuid.New(), Tenant: tenant, Spec: spec, TicketKey: []byte("key")}, func(Delivery) {})
	if err != nil {
		d.Fatal(err)
	}
	return study
}

func demand(study *Study, stream uint64, n int64, ahead bool) *Demand {
	x, span := []float64{1}, sample.Range{End: n}
	wanted := &Demand{X: x, Stream: stream, Series: SeriesAt(x, stream), Span: span, Ahead: ahead}
	study.Submit(wanted, []sample.Range{span})
	return wanted
}

func resultOf(batch protocol.Batch, secondsEach float64) *arrival {
	var tiles []sample.Node
	for _, tile := range batch.Range.Tiles() {
		tiles = append(tiles, sample.Node{Range: tile})
	}
	return &arrival{Result: protocol.Result{
		Ticket: batch.Ticket, X: batch.X, Stream: batch.Stream, Done: batch.Range,
		Moments: sample.Encode(tiles), Seconds: secondsEach * float64(batch.Range.Len()),
	}}
}

func (d desk) finish(batch protocol.Batch, secondsEach float64) {
	a := resultOf(batch, secondsEach)
	if err := d.accept(d.flights[batch.Ticket].pool, a); err != nil {
		d.Fatal(err)
	}
	d.land([]*arrival{a})
}

var oneSimulator = []string{"a"}

func TestBatchesFollowMeasuredCost(t *testing.T) {
	for _, c := range []struct {
		each         float64
		replications int64
		least, most  int64
	}{
		{3600, 100, 1, 1},
		{0.02, 400, 1, 1},
		{1e-6, 1e8, 100_000, 250_000},
		// A short round still spreads over all eight slots.
		{1e-3, 160, 2, 20},
	} {
		d := newDesk(t)
		d.beat(d.shared, "w", 8, oneSimulator)
		demand(d.open(uuid.New(), "a"), 1, c.replications, false)
		var largest, total int64
		for batches := d.plan(); len(batches) > 0; batches = d.plan() {
			if len(batches) > 16 {
				t.Fatalf("%d batches are out for 8 slots", len(batches))
			}
			for _, out := range batches {
				largest, total = max(largest, out.batch.Range.Len()), total+out.batch.Range.Len()
				d.finish(out.batch, c.each)
			}
		}
		if total != c.replications || largest < c.least || largest > c.most {
			t.Errorf("at %g s each, issued %d of %d in batches of up to %d", c.each, total, c.replications, largest)
		}
	}
}

func TestLookAheadTakesOnlyIdleSlots(t *testing.T) {
	d := newDesk(t)
	d.beat(d.shared, "w", 4, oneSimulator)
	study := d.open(uuid.New(), "a")
	ahead := demand(study, 1, 10, true)
	demand(study, 2, 3, false)
	var streams []uint64
	for _, out := range d.plan() {
		streams = append(streams, out.batch.Stream)
	}
	if len(streams) != 4 || streams[2] != 2 || streams[3] != 1 {
		t.Errorf("issued streams %v", streams)
	}
	if unissued := ahead.Withdraw(); unissued != 9 || len(d.flights) != 3 {
		t.Errorf("withdrawing left %d unissued and %d flights", unissued, len(d.flights))
	}
}

func TestWorkersOfSeveralSimulatorsAreNotFilledTwice(t *testing.T) {
	d := newDesk(t)
	d.beat(d.shared, "both", 4, []string{"a", "b"})
	d.beat(d.shared, "apart", 2, []string{"c"})
	for _, simulator := range []string{"a", "b", "c", "nobody offers this"} {
		demand(d.open(uuid.New(), simulator), 1, 100, false)
	}
	issued := map[string]int{}
	for _, out := range d.plan() {
		issued[out.subject]++
	}
	for _, simulator := range []string{"a", "b", "c"} {
		if n := issued[d.shared.name.Batches(protocol.Queue(simulator))]; n != 2 || len(issued) != 3 {
			t.Errorf("issued %v", issued)
		}
	}
}

func TestListedBatchStaysAndUnlistedOneIsIssuedAgain(t *testing.T) {
	d := newDesk(t)
	d.beat(d.shared, "w", 2, oneSimulator)
	demand(d.open(uuid.New(), "a"), 1, 2, false)
	first := d.plan()
	var again []outgoing
	for range 2 * queueTicks {
		d.tick()
		d.beat(d.shared, "w", 2, oneSimulator, first[0].batch.Ticket)
		again = append(again, d.plan()...)
	}
	if len(again) != 1 || again[0].batch.Range != first[1].batch.Range || again[0].batch.Suspect {
		t.Errorf("issued again: %+v", again)
	}
}

func TestResultsOfTheWrongShapeOrPoolAreRefused(t *testing.T) {
	for name, spoil := range map[string]func(a *arrival, from **pool){
		"pool":    func(_ *arrival, from **pool) { *from = &pool{name: "another"} },
		"ticket":  func(a *arrival, _ **pool) { a.Ticket = a.Ticket[:len(a.Ticket)-4] + "AAAA" },
		"point":   func(a *arrival, _ **pool) { a.X = []float64{2} },
		"stream":  func(a *arrival, _ **pool) { a.Stream++ },
		"range":   func(a *arrival, _ **pool) { a.Done.End = math.MaxInt64 },
		"reverse": func(a *arrival, _ **pool) { a.Done.End = -1 },
		"moments": func(a *arrival, _ **pool) { a.Moments = []byte{1, 2, 3} },
		"time":    func(a *arrival, _ **pool) { a.Seconds = -1 },
	} {
		d := newDesk(t)
		from := d.shared
		d.beat(from, "w", 1, oneSimulator)
		demand(d.open(uuid.New(), "a"), 1, 5, false)
		batch := d.plan()[0].batch
		a := resultOf(batch, 1)
		if spoil(a, &from); d.accept(from, a) == nil {
			t.Errorf("accepted a wrong %s", name)
		}
		d.finish(batch, 1)
	}
}
