package e2e

import (
	"context"
	"errors"
	"log/slog"
	"math"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/zeroin/zeroin/pkg/protocol"
	"github.com/zeroin/zeroin/pkg/sim"
	"github.com/zeroin/zeroin/pkg/worker"
)

func TestEquilibriaExampleFindsAllThreeWithTheQuickestFirst(t *testing.T) {
	f := newFolder(t)
	roots := f.answer("run", f.example("equilibria")).Roots
	if len(roots) != 3 || roots[0].X[0] < 0.9 {
		t.Fatalf("got %+v", roots)
	}
	for _, root := range roots {
		// The model's exact mean, with the params of its study file.
		share := float64(root.X[0])
		advantage := 30*(1+0.2*math.Pow(1-share, 4)) - 18 - (48*(1-share)+4*share)/2
		if riders := math.Erfc(-advantage/5/math.Sqrt2) / 2; math.Abs(riders-share) > 0.01 {
			t.Errorf("where %.3f are expected to ride, %.3f do", share, riders)
		}
	}
}

func TestGoWorkerExample(t *testing.T) {
	l := newLab(newFolder(t))
	program := filepath.Join(l.dir, "goworker")
	build := []string{"build", "-o", program}
	// Building as this test was built finds every package already compiled.
	if info, _ := debug.ReadBuildInfo(); slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		build = append(build, "-race")
	}
	if output, err := exec.Command("go", append(build, "../../examples/goworker")...).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	running := l.with("ZEROIN_TOKEN=" + l.workerToken("").Token).start(program)
	l.answer("submit", l.example("goworker"), "--budget", "3000")
	// Outbreaks die out by themselves once two thirds are immune.
	if x := l.answer("wait", "vaccination").Roots[0].X[0]; x < 0.55 || x > 0.72 {
		t.Errorf("%v must be vaccinated", x)
	}
	running.signal(syscall.SIGTERM).exits(0)
}

// faulty is a Go simulator that misbehaves as its params say.
type faulty struct{}

func (faulty) Simulate(ctx context.Context, in *sim.Input, out []float64) error {
	switch params := string(in.Params); {
	case strings.Contains(params, "panic"):
		panic("out of its depth")
	case strings.Contains(params, "error"):
		return errors.New("no such warehouse")
	case strings.Contains(params, "NaN"):
		out[0] = math.NaN()
	case strings.Contains(params, "hang"):
		<-ctx.Done()
	case !strings.Contains(params, "nothing"):
		out[0] = noisySquare(in.X[0], in.Seed)
	}
	return nil
}

func TestGoSimulatorsFailuresAreNamedAndSpareItsWorker(t *testing.T) {
	l := newLab(newFolder(t))
	ctx, stop := context.WithCancel(t.Context())
	served := make(chan error)
	server := worker.Server{URLs: []string{l.url}, Token: l.workerToken("").Token}
	offers := []worker.Offer{{Name: "timed", Simulator: faulty{}, Timeout: time.Second}}
	go func() {
		served <- worker.Run(ctx, server, worker.Config{Offers: offers, Log: slog.New(slog.DiscardHandler)})
	}()
	for fault, reason := range map[string]string{"panic": "out of its depth", "error": "no such warehouse", "NaN": "NaN", "hang": "1s", "nothing": `"y"`} {
		id := l.submitTimed("retries: 0\nparams: {fault: '"+fault+"'}", 1).ID.String()
		if got := l.awaitStudy(id, fault, ended); got.State != protocol.Failed || !strings.Contains(got.Error, reason) || got.Failure.Seed == 0 {
			t.Errorf("%s: the study is %s: %s", fault, got.State, got.Error)
		}
	}
	l.submitTimed("budget: 1000", 1)
	l.zeroin(0, "wait", "last").says("found 1 root")
	stop()
	l.ok(<-served)
}
