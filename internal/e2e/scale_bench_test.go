package e2e

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/zeroin/zeroin/pkg/algo"
	"github.com/zeroin/zeroin/pkg/protocol"
	"github.com/zeroin/zeroin/pkg/sample"
	"github.com/zeroin/zeroin/pkg/store"
)

// filler answers a solver at once, and stores each replication as a batch of its
// own, as weeks of a slow simulator would have.
type filler struct {
	algo.Sampler
	*folder
	store *store.Store
	lease store.Lease
	study uuid.UUID
	rows  []store.Result
}

func (f *filler) Record(algo.Step) error { return nil }

func (f *filler) Sample(_ context.Context, round []algo.Request) (moments []sample.Moments, err error) {
	for _, r := range round {
		seeds, whole := sample.NewSeeds(1, r.Stream), sample.NewAccumulator(r.Range.Start)
		for i := r.Range.Start; i < r.Range.End; i++ {
			y, one := []float64{noisySquare(r.X[0], seeds.At(i))}, sample.NewAccumulator(i)
			whole.Add(y)
			one.Add(y)
			row := store.Result{Study: f.study, X: slices.Clone(r.X), Stream: r.Stream, Range: one.Nodes()[0].Range, Moments: sample.Encode(one.Nodes())}
			if f.rows = append(f.rows, row); len(f.rows) == 10_000 {
				f.flush()
			}
		}
		moments = append(moments, sample.Fold(whole.Nodes()))
	}
	return moments, nil
}

func (f *filler) flush() {
	f.ok(f.store.SaveResults(f.Context(), f.lease, f.rows))
	f.rows = nil
}

// fill stores every result of the database's last study, and leaves it queued.
func (f *folder) fill(database string) {
	ctx := f.Context()
	s, err := store.Open(ctx, database)
	f.ok(err)
	defer s.Close()
	study, err := s.FindStudy(ctx, uuid.Nil, "last")
	f.ok(err)
	lease, _, err := s.AcquireLease(ctx, "filler", time.Hour)
	f.ok(err)
	_, err = s.Resume(ctx, study.ID)
	f.ok(err)
	_, err = s.Claim(ctx, lease, study.ID)
	f.ok(err)
	sampler := &filler{folder: f, store: s, lease: lease, study: study.ID}
	_, err = algo.Solve(ctx, algo.Problem{
		Variables: []algo.Variable{{Name: "x", Start: 3, Max: 10}}, Targets: []float64{2},
		Budgets: study.Budgets, Confidence: 0.95, Parallelism: 1, Seed: 1,
	}, algo.Config(study.Spec.Solver), sampler)
	f.ok(err)
	sampler.flush()
	f.ok(s.SaveProgress(ctx, lease, study.ID, store.Update{State: protocol.Queued}))
}

func (p *process) peakMegabytes() float64 {
	peak := float64(p.cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)
	if runtime.GOOS == "linux" {
		peak *= 1024
	}
	return peak / 1e6
}

// eachShape covers few points with many batches each, and the worst case of a point and a step for every batch.
func eachShape(b *testing.B, measure func(b *testing.B, settings string, batches int)) {
	for _, shape := range [][2]string{{"auto", ""}, {"sa", oneAtATime}} {
		for _, batches := range []int{1e5, 1e6} {
			b.Run(fmt.Sprint(shape[0], "-", batches), func(b *testing.B) {
				b.ReportMetric(0, "ns/op")
				measure(b, fmt.Sprint(shape[1], "budget: ", batches), batches)
			})
		}
	}
}

func BenchmarkResumeOnPostgres(b *testing.B) {
	eachShape(b, func(b *testing.B, settings string, batches int) {
		l, s := planLab(folderFor(b)), &stopwatch{}
		db := l.durable(l.database)
		l.open().submitTimed(settings, 1)
		l.answer("pause", "last")
		l.fill(l.database)
		if got := l.answer("wait", "last"); got.Replications.Simulated != got.Replications.Reused {
			b.Fatalf("the stored results did not suffice: %+v", got.Replications)
		}
		l.coordinator.signal(syscall.SIGTERM).exits(0)

		l.open().serve(s, 1, 2)
		began := time.Now()
		l.answer("extend", "last", "--budget", fmt.Sprint(batches+3000))
		l.answer("wait", "last")
		newBatches := l.metrics()["zeroin_batches_committed_total"]
		var bytes float64
		l.ok(db.QueryRow(b.Context(), "SELECT pg_total_relation_size('results') + pg_total_relation_size('steps')").Scan(&bytes))
		b.ReportMetric(time.Unix(0, s.earliest.Load()).Sub(began).Seconds(), "s-to-resume")
		b.ReportMetric(math.Round(l.coordinator.signal(syscall.SIGTERM).exits(0).peakMegabytes()), "MB-memory")
		b.ReportMetric(math.Round(bytes/1e6), "MB-stored")
		b.ReportMetric(float64(s.current.Load()-s.earliest.Load())/1e6/newBatches, "ms/new-batch")
	})
}

func BenchmarkResumeOnSQLite(b *testing.B) {
	eachShape(b, func(b *testing.B, settings string, batches int) {
		f := folderFor(b)
		// A simulator that cannot start leaves the study stored and empty.
		f.write("model.py", "")
		f.write("study.yaml", timedStudy+"simulator: {python: 'model.py:simulate'}\n"+settings)
		f.zeroin(1, "run", "study.yaml")
		database := filepath.Join(f.dir, ".zeroin/studies.db")
		f.fill(database)
		f.zeroin(0, "resume", "last")

		// It now fails at the first replication that the replay does not find.
		began := time.Now()
		run := f.zeroin(1, "extend", "last", "--budget", fmt.Sprint(batches+3000)).says("simulate")
		b.ReportMetric(time.Since(began).Seconds(), "s-to-resume")
		b.ReportMetric(math.Round(run.peakMegabytes()), "MB-memory")
		file, err := os.Stat(database)
		f.ok(err)
		b.ReportMetric(math.Round(float64(file.Size())/1e6), "MB-stored")
	})
}
