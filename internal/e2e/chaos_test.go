package e2e

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
)

// schedule is all that a seed decides. The timing of processes is not part of it.
type schedule struct {
	shape  topology
	solver string
	blows  []blow
}

type blow struct {
	fault
	// share is how far the study has come, in replications started.
	share float64
	// lasts is cut short if the study gets near its end in spite of the fault.
	lasts time.Duration
	pick  int
}

// lastShare is where all is healed, so that what wakes up meets a running study.
const lastShare = 0.85

func planSchedule(seed int64) schedule {
	random := rand.New(rand.NewPCG(uint64(seed), 1))
	// Nine seeds in a row meet every pair, and three every topology and solver.
	s := schedule{shape: []topology{embedded, external, cluster}[seed%3], solver: []string{"auto", "darts", "mrr"}[(seed+seed/3)%3]}
	var deck []fault
	for _, f := range faults {
		if f.only == nil || slices.Contains(f.only, s.shape) {
			deck = append(deck, f)
		}
		// There are so many faults of paths that they would crowd out the others.
		if f.part == "worker" || f.part == "leader" || f.part == "nats" && slices.Contains(f.only, s.shape) {
			deck = append(deck, f)
		}
	}
	random.Shuffle(len(deck), func(i, j int) { deck[i], deck[j] = deck[j], deck[i] })
	share := 0.02
	for i, f := range deck[:3+random.IntN(3)] {
		if i == 0 || random.IntN(3) > 0 {
			share += 0.14 * random.Float64()
		}
		// The longest outlasts a lease and a worker's silence.
		lasts := []time.Duration{200 * time.Millisecond, 2 * time.Second, 5 * time.Second, 12 * time.Second}[random.IntN(4)]
		s.blows = append(s.blows, blow{f, share, lasts, random.IntN(6)})
	}
	return s
}

func TestChaos(t *testing.T) {
	t.Parallel()
	setting := func(name, usual string) int64 {
		value, err := strconv.ParseUint(cmp.Or(os.Getenv(name), usual), 10, 31)
		if err != nil {
			t.Fatalf("%s must be a whole number: %v", name, err)
		}
		return int64(value)
	}
	first := setting("CHAOS_SEED", "1")
	for i := range setting("CHAOS_RUNS", "3") {
		t.Run(fmt.Sprint("seed=", first+i), func(t *testing.T) { runSchedule(t, first+i) })
	}
}

func runSchedule(t *testing.T, seed int64) {
	f, s := newFolder(t), planSchedule(seed)
	t.Cleanup(func() {
		if t.Failed() {
			t.Logf("repeat it:  make chaos CHAOS_SEED=%d CHAOS_RUNS=1", seed)
		}
	})
	t.Logf("%s NATS, solver %s", s.shape, s.solver)
	f.write("calm.yaml", strings.Replace(fmt.Sprintf(sleeperStudy, s.solver, seed), "name: sleeper", "builtin: square", 1))
	want := f.answer("run", "calm.yaml", "--slots", "1")
	r := newRig(f, s.shape, slices.ContainsFunc(s.blows, func(b blow) bool { return b.part == postgresPart }))
	r.holdAfter(0)
	r.addWorkers(3)
	r.submit(s.solver, seed)
	(&storm{rig: r}).run(s.blows, float64(want.Replications.Used))
	r.sameDigits(r.awaitEnd(), want)
	r.audit()
}

// storm deals blows, and heals each when its time is up.
type storm struct {
	*rig
	wounds []wound
}

type wound struct {
	blow
	heal func()
	due  time.Time
}

func (s *storm) run(blows []blow, replications float64) {
	for _, b := range blows {
		s.advanceTo(int64(b.share * replications))
		s.healIf(func(w wound) bool { return w.part == b.part })
		s.observe("strike: " + b.name)
		s.wounds = append(s.wounds, wound{b, b.strike(s.rig, b.pick), time.Now().Add(b.lasts)})
	}
	s.advanceTo(int64(lastShare * replications))
	s.healIf(func(wound) bool { return true })
	s.poll("both coordinators to serve", func() bool {
		s.supervise()
		return !slices.ContainsFunc(s.seats[:], func(c *seat) bool { return !c.hasServed() })
	})
	s.release()
}

// advanceTo keeps the study from running far past n, however slow the test is.
func (s *storm) advanceTo(n int64) {
	s.holdAfter(n + 25)
	s.poll(fmt.Sprint(n, " replications"), func() bool {
		s.healIf(func(w wound) bool { return time.Now().After(w.due) })
		s.supervise()
		return s.started() >= n
	})
}

func (s *storm) healIf(due func(wound) bool) {
	for i := slices.IndexFunc(s.wounds, due); i >= 0; i = slices.IndexFunc(s.wounds, due) {
		s.observe("heal: " + s.wounds[i].name)
		s.wounds[i].heal()
		s.wounds = slices.Delete(s.wounds, i, i+1)
	}
}

func (s *storm) observe(event string) {
	s.Logf("%s at %d, %s", time.Now().Format("15:04:05.000"), s.started(), event)
	if !slices.ContainsFunc(s.wounds, func(w wound) bool { return w.name == crashPostgres }) {
		s.poll("the stored results", func() bool { _, err := s.noteStored(); return err == nil })
	}
}

// supervise starts again a coordinator that found no database at its start, as
// a service manager would. No other process may end by itself.
func (s *storm) supervise() {
	for _, c := range s.seats {
		switch {
		case c.killed || !c.hasExited():
		case c.hasServed():
			s.Fatal("a coordinator ended by itself")
		default:
			s.takeSeat(c)
		}
	}
	if slices.ContainsFunc(s.workers, (*process).hasExited) {
		s.Fatal("a worker ended by itself")
	}
}

func (s *seat) hasServed() bool { return strings.Contains(s.stderr.String(), "msg=serving") }
