package e2e

import (
	"os"
	"strings"
	"testing"

	"github.com/zeroin/zeroin/internal/testdb"
	"github.com/zeroin/zeroin/pkg/protocol"
)

func onBothDatabases(t *testing.T, test func(w *witness)) {
	t.Run("sqlite", func(t *testing.T) { test(withModel(newFolder(t), pythonStudy)) })
	t.Run("postgres", func(t *testing.T) {
		f := newFolder(t)
		f.env = append(f.env, "ZEROIN_DB="+testdb.Postgres(t))
		test(withModel(f, pythonStudy))
	})
}

func TestDigitsDependNeitherOnSlotsNorOnTheDatabase(t *testing.T) {
	t.Parallel()
	want := undisturbed(t, pythonStudy).study()
	onBothDatabases(t, func(w *witness) {
		for _, slots := range []string{"1", "3", "8"} {
			w.sameDigits(w.answer("run", "study.yaml", "--fresh", "--slots", slots), want)
		}
	})
}

func TestKillsLoseOnlyWhatWasRunning(t *testing.T) {
	t.Parallel()
	want := undisturbed(t, pythonStudy).study()
	onBothDatabases(t, func(w *witness) {
		w.env = append(w.env, "PAUSE=0.002")
		const slots, largestBatch = 3, 10
		var stored int64
		for _, at := range []int{300, 800, 1400} {
			run := w.start("zeroin", "run", "study.yaml", "--slots", "3")
			w.awaitReplications(at)
			run.kill()
			w.replications()
			shown := w.answer("show", "pair")
			if shown.State != protocol.Paused || shown.Replications.Simulated <= stored {
				w.Fatalf("after a kill the study is %s with %+v", shown.State, shown.Replications)
			}
			stored = shown.Replications.Simulated
		}
		before := len(w.replications())
		got := w.answer("resume", "pair", "--slots", "3")
		w.sameDigits(got, want)
		ran := w.replications()
		if got.Replications.Reused != stored || got.Replications.Simulated != 2000 || int64(len(ran)-before) != 2000-stored {
			w.Errorf("with %d stored, resuming ran %d and counted %+v", stored, len(ran)-before, got.Replications)
		}
		// Each slot has a batch running, and at most one more awaiting its commit.
		if n := repeats(ran); n > 3*2*slots*largestBatch {
			w.Errorf("%d replications were repeated", n)
		}
	})
}

func TestInterruptKeepsFinishedWorkAndSaysHowToGoOn(t *testing.T) {
	w := withModel(newFolder(t), pythonStudy)
	w.env = append(w.env, "PAUSE=0.002")
	run := w.start("zeroin", "run", "study.yaml", "--slots", "2", "--db", "my studies.db")
	w.awaitReplications(500)
	run.signal(os.Interrupt).exits(130).says("is paused", "zeroin resume pair --db 'my studies.db'")
	w.sameDigits(w.answer("resume", "pair", "--db", "my studies.db"), undisturbed(t, pythonStudy).study())
	if n := repeats(w.replications()); n > 4 {
		t.Errorf("%d replications were repeated", n)
	}
}

func TestExtendRepeatsNothingAndHalvesTheInterval(t *testing.T) {
	w := withModel(newFolder(t), pythonStudy)
	first := w.answer("run", "study.yaml", "--budget", "10000")
	second := w.answer("extend", "last", "--budget", "4e4")
	ran := w.replications()
	if want := (protocol.Replications{Used: 40000, Simulated: 40000, Reused: 10000}); second.Replications != want || len(ran) != 40000 || repeats(ran) > 0 {
		t.Errorf("counted %+v, ran %d and repeated %d", second.Replications, len(ran), repeats(ran))
	}
	for i := range 2 {
		if ratio := halfWidth(second, i) / halfWidth(first, i); ratio < 0.4 || ratio > 0.6 {
			t.Errorf("interval %d shrank to %.2f of its width", i, ratio)
		}
	}
	w.zeroin(2, "extend", "last", "--budget", "30000").says("already has a budget of 40000")
	w.sameDigits(w.answer("run", "study.yaml", "--budget", "10000"), second)
}

func TestTwoRunsShareADatabaseButNeverAStudy(t *testing.T) {
	t.Parallel()
	onBothDatabases(t, func(w *witness) {
		w.write("other.yaml", strings.Replace(pythonStudy, "pair", "other", 1))
		first := w.with("PAUSE=600").start("zeroin", "run", "study.yaml")
		w.awaitReplications(1)

		second, other := w.start("zeroin", "run", "study.yaml"), w.start("zeroin", "run", "other.yaml", "--json")
		second.exits(1).says("is being run by process")
		w.zeroin(1, "delete", "pair").says("stop that first")
		first.kill()
		w.sameDigits(w.answer("run", "study.yaml"), other.exits(0).study())
		var studies []protocol.Study
		if w.zeroin(0, "list", "--json").decode(&studies); len(studies) != 2 {
			w.Errorf("there are %d studies", len(studies))
		}
	})
}
