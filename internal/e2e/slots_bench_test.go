package e2e

import (
	"strconv"
	"testing"
	"time"

	"github.com/zeroin/zeroin/pkg/protocol"
)

// speedUp reports how much faster a study runs on many slots than on one.
func speedUp(b *testing.B, f *folder, slots int, args ...string) protocol.Study {
	timed := func(slots int) (protocol.Study, float64) {
		began := time.Now()
		study := f.answer(append([]string{"run", "--fresh", "--slots", strconv.Itoa(slots)}, args...)...)
		return study, time.Since(began).Seconds()
	}
	one, alone := timed(1)
	many, together := timed(slots)
	f.sameDigits(many, one)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(alone/together, "speed-up")
	b.ReportMetric(together, "seconds")
	return many
}

func BenchmarkBuiltinModelOnTwoSlots(b *testing.B) {
	f := folderFor(b)
	speedUp(b, f, 2, f.example("inventory"), "--budget", "1e8")
}

const sleepingModel = `
import random, time

def simulate(x, params):
    time.sleep(params["seconds"])
    return x["x"] ** 2 + random.gauss(0, 1)
`

const sleepingStudy = `
simulator: {python: "model.py:simulate"}
variables: [{name: x, start: 3, min: 0, max: 10}]
targets: [{name: y, value: 2}]
`

func BenchmarkSlowModelOnSixteenSlots(b *testing.B) {
	for _, solver := range []string{"auto", "darts", "scsr", "mrr"} {
		b.Run(solver, func(b *testing.B) {
			f := folderFor(b)
			f.write("model.py", sleepingModel)
			f.write("study.yaml", sleepingStudy+"params: {seconds: 0.02}\nbudget: 2000\nsolver: "+solver)
			study := speedUp(b, f, 16, "study.yaml")
			withinLookAhead(b, study)
			b.ReportMetric(float64(study.Replications.Simulated)/float64(study.Replications.Used), "simulated/used")
		})
	}
}
