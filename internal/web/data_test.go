package web

import (
	"encoding/binary"
	"io"
	"math"
	"path/filepath"
	"testing"
	"time"

	"github.com/zeroin/zeroin/internal/testdb"
	"github.com/zeroin/zeroin/pkg/protocol"
	"github.com/zeroin/zeroin/pkg/store"
)

// storedStep encodes a step that has used one replication more than the one before.
func storedStep(leg, branch, number, variables int) store.Step {
	data := append(binary.AppendUvarint([]byte{1}, uint64(number+1)), 1)
	for _, side := range []float64{0.5, 0.5, 0.5, -1, 2} {
		data = append(data, byte(variables))
		for range variables {
			data = binary.LittleEndian.AppendUint64(data, math.Float64bits(side/math.Sqrt(float64(number+1))))
		}
	}
	return store.Step{Leg: leg, Branch: branch, Number: number, Data: data}
}

func storedStudy(t testing.TB, database string, spec protocol.Spec, update store.Update) (*store.Store, *store.Study) {
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	ctx := t.Context()
	db, err := store.Open(ctx, database)
	check(err)
	t.Cleanup(func() { check(db.Close()) })
	s, err := db.CreateStudy(ctx, store.NewStudy{Tenant: store.DefaultTenant(), Spec: spec})
	check(err)
	lease, _, err := db.AcquireLease(ctx, "test", time.Hour)
	check(err)
	_, err = db.Claim(ctx, lease, s.ID)
	check(err)
	update.State = protocol.Running
	check(db.SaveProgress(ctx, lease, s.ID, update))
	s, err = db.Study(ctx, s.ID)
	check(err)
	return db, s
}

func TestLoadThinsTheMainTraceAndJoinsItsLegs(t *testing.T) {
	t.Run("sqlite", func(t *testing.T) { checkThinning(t, filepath.Join(t.TempDir(), "studies.db")) })
	t.Run("postgres", func(t *testing.T) { checkThinning(t, testdb.Postgres(t)) })
}

func checkThinning(t *testing.T, database string) {
	update := store.Update{Legs: []store.Leg{{Used: 1000}}}
	for number := range 1000 {
		update.Steps = append(update.Steps, storedStep(0, 0, number, 1))
	}
	update.Steps = append(update.Steps, storedStep(0, 1, 0, 1), storedStep(1, 0, 0, 1), storedStep(1, 0, 1, 1))
	db, s := storedStudy(t, database, solvedStudy(t).Spec, update)
	d, err := Load(t.Context(), db, s)
	if err != nil {
		t.Fatal(err)
	}
	previous := 0
	for _, step := range d.Steps {
		if gap := step.Number - previous; gap < 1 || gap > 20 || previous < 5 && gap > 1 || step.Used != int64(step.Number) {
			t.Errorf("after step %d comes %+v", previous, step)
		}
		previous = step.Number
	}
	if previous != 1002 || len(d.Steps) > plottedSteps {
		t.Errorf("got %d steps, up to number %d", len(d.Steps), previous)
	}
}

// BenchmarkReport loads and renders ten variables. A long trace should cost what a short one does.
func BenchmarkReport(b *testing.B) {
	spec := solvedStudy(b).Spec
	for range 9 {
		spec.Variables, spec.Targets = append(spec.Variables, spec.Variables[0]), append(spec.Targets, spec.Targets[0])
	}
	for name, steps := range map[string]int{"300 steps": 300, "100,000 steps": 100_000} {
		b.Run(name, func(b *testing.B) {
			var update store.Update
			for number := range steps {
				update.Steps = append(update.Steps, storedStep(0, 0, number, len(spec.Variables)))
			}
			db, s := storedStudy(b, filepath.Join(b.TempDir(), "studies.db"), spec, update)
			for b.Loop() {
				d, err := Load(b.Context(), db, s)
				if err == nil {
					err = Report(io.Discard, d)
				}
				if err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
