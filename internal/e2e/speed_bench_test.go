package e2e

import (
	"context"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/zeroin/zeroin/internal/bench"
	"github.com/zeroin/zeroin/internal/models"
	"github.com/zeroin/zeroin/internal/studyfile"
	"github.com/zeroin/zeroin/pkg/algo"
	"github.com/zeroin/zeroin/pkg/protocol"
	"github.com/zeroin/zeroin/pkg/sim"
	"github.com/zeroin/zeroin/pkg/worker"
)

// stopwatch is a noisy square that sleeps for a while, and notes when it is called.
type stopwatch struct {
	sleep             time.Duration
	calls             atomic.Int64
	earliest, current atomic.Int64
}

func (s *stopwatch) Simulate(ctx context.Context, in *sim.Input, out []float64) error {
	began := time.Now()
	s.earliest.CompareAndSwap(0, began.UnixNano())
	s.current.Store(began.UnixNano())
	if s.sleep > 0 {
		select {
		case <-time.After(s.sleep):
		case <-ctx.Done():
		}
	}
	s.calls.Add(1)
	out[0] = noisySquare(in.X[0], in.Seed)
	return nil
}

func noisySquare(x float64, seed int32) float64 {
	return x*x + rand.New(rand.NewPCG(uint64(seed), 0)).NormFloat64()
}

// serve runs workers in this process, each on a connection of its own.
func (l *lab) serve(simulator sim.Simulator, workers, slots int) {
	ctx, stop := context.WithCancel(context.Background())
	var group sync.WaitGroup
	l.Cleanup(func() { stop(); group.Wait() })
	server := worker.Server{URLs: []string{l.url}, Token: l.workerToken("").Token}
	for range workers {
		group.Go(func() {
			config := worker.Config{Slots: slots, Offers: []worker.Offer{{Name: "timed", Simulator: simulator}}, Log: slog.New(slog.DiscardHandler)}
			if err := worker.Run(ctx, server, config); err != nil {
				l.Error(err)
			}
		})
	}
	l.poll("the workers", func() bool { listed, _ := l.admin.Workers(ctx); return len(listed) >= workers })
}

const timedStudy = `
name: timed
variables: [{name: x, start: 3, min: 0, max: 10}]
targets: [{name: y, value: 2}]
`

// oneAtATime makes every batch a single replication and a round of its own.
const oneAtATime = "solver: {name: sa, sample_size: 1}\n"

func (l *lab) submitTimed(settings string, count int) (last protocol.Study) {
	spec, err := studyfile.ReadSubmitted([]byte(timedStudy + settings))
	l.ok(err)
	for spec.Seed = 1; spec.Seed <= int64(count); spec.Seed++ {
		last, err = l.admin.Submit(l.Context(), spec)
		l.ok(err)
	}
	return last
}

// storedPerSecond counts the committed replications while the simulator runs the given number.
func (l *lab) storedPerSecond(s *stopwatch, warmUp, calls int64) float64 {
	stored := func(calls int64) (float64, time.Time) {
		calls += s.calls.Load()
		l.poll("replications", func() bool { return s.calls.Load() >= calls })
		tenants, err := l.admin.Tenants(l.Context())
		l.ok(err)
		return float64(tenants[0].Replications), time.Now()
	}
	before, began := stored(warmUp)
	after, now := stored(calls)
	return (after - before) / now.Sub(began).Seconds()
}

func BenchmarkNoOpBatches(b *testing.B) {
	l := planLab(folderFor(b))
	l.settings = append(l.settings, "ZEROIN_LOG_LEVEL=info")
	bare, dask := l.barePace(l.durable(l.database)), l.daskPace()
	var s stopwatch
	l.open().serve(&s, 2, 128)
	// The solver's opening search has larger rounds, and falls in the warm-up.
	l.submitTimed(oneAtATime+"budget: 20000", 1)
	ours := pace{trip: 1 / l.storedPerSecond(&s, 4000, 4000)}
	l.submitTimed(oneAtATime+"budget: 5000", 400)
	l.poll("the studies to leave their search", func() bool { return l.batchesAreSingle(&s) })
	ours.rate = l.storedPerSecond(&s, 0, 100_000)

	b.ReportMetric(0, "ns/op")
	for name, p := range map[string]pace{"zeroin": ours, "bare": bare, "dask": dask} {
		b.ReportMetric(p.rate, name+"-batches/s")
		b.ReportMetric(1000*p.trip, name+"-trip-ms")
	}
	b.ReportMetric(ours.rate/dask.rate, "rate/dask")
	b.ReportMetric(ours.trip/dask.trip, "trip/dask")
}

// batchesAreSingle reports whether the next 10,000 replications each had a batch of their own.
func (l *lab) batchesAreSingle(s *stopwatch) bool {
	grouped := func() float64 {
		metrics := l.metrics()
		return metrics["zeroin_replications_total"] - metrics["zeroin_batches_committed_total"]
	}
	before := grouped()
	l.storedPerSecond(s, 0, 10_000)
	return grouped() == before
}

func BenchmarkBusySlots(b *testing.B) {
	const workers, seconds = 50, 20
	for _, slots := range []int{1000, 10_000} {
		b.Run(fmt.Sprint(slots), func(b *testing.B) {
			l, s := planLab(folderFor(b)), &stopwatch{sleep: time.Second}
			l.durable(l.database)
			l.open().serve(s, workers, slots/workers)
			l.submitTimed(fmt.Sprintf("budget: 1e6\nparallelism: %d", slots/10), 40)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(100*l.storedPerSecond(s, int64(3*slots)+int64(slots/2), int64(seconds*slots))/float64(slots), "%busy")
		})
	}
}

func BenchmarkOneStudyOnAThousandSlots(b *testing.B) {
	l, s := planLab(folderFor(b)), &stopwatch{sleep: time.Second}
	l.durable(l.database)
	l.open().serve(s, 50, 20)
	began := time.Now()
	l.submitTimed("budget: 100000\nparallelism: 1000", 1)
	if got := l.answer("wait", "last"); got.Replications.Used != 100_000 {
		b.Fatalf("used %d", got.Replications.Used)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(time.Since(began).Seconds()/100, "time/ideal")
}

func (f *folder) seconds(args ...string) float64 {
	began := time.Now()
	f.zeroin(0, args...)
	return time.Since(began).Seconds()
}

// The peer is two solves of half the budget side by side, which wastes no core on waiting.
func BenchmarkWholeStackAgainstInProcess(b *testing.B) {
	f := folderFor(b)
	began := time.Now()
	var solves sync.WaitGroup
	for seed := range int64(2) {
		m, err := models.Lookup("inventory", nil, 0)
		f.ok(err)
		m.Observed = 0
		draw, all := m.Draw, make([]float64, 4, 32)
		m.Draw = func(x []float64, random *rand.Rand, y []float64) { draw(x, random, all); copy(y, all) }
		solves.Go(func() {
			_, err := algo.Solve(b.Context(), bench.Problem(m, seed, 5e7), algo.Config{}, bench.NewSampler(m, seed))
			f.ok(err)
		})
	}
	solves.Wait()
	inProcess := time.Since(began).Seconds()
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(f.seconds("run", f.example("inventory"), "--budget", "1e8", "--slots", "2")/inProcess, "stack/in-process")
}

// The model is as good as free, so this counts the whole stack against the adapter.
func BenchmarkPythonOverhead(b *testing.B) {
	f := folderFor(b)
	f.write("model.py", "def simulate(x, seed, params):\n    return x['x'] + seed / 2**31\n")
	f.write("study.yaml", sleepingStudy)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(1e6*f.seconds("run", "study.yaml", "--budget", "300000", "--slots", "1")/300_000, "µs/replication")
}
