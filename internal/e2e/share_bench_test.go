package e2e

import (
	"fmt"
	"testing"
	"time"
)

// sleepingLab has a shared pool for studies of sleepingModel.
func sleepingLab(b *testing.B, slots int) *lab {
	l := newLab(folderFor(b))
	l.write("model.py", sleepingModel)
	l.write("study.yaml", sleepingStudy+"name: sleep")
	l.sharedWorker(slots/2, "study.yaml")
	l.sharedWorker(slots/2, "study.yaml")
	b.ReportMetric(0, "ns/op")
	return l
}

func (f *folder) submitSleeping(seconds float64, budget, count int) (last string) {
	f.write("submitted.yaml", fmt.Sprintf("%sname: sleep\nparams: {seconds: %g}\nbudget: %d", sleepingStudy, seconds, budget))
	for seed := range count {
		last = f.answer("submit", "submitted.yaml", "--seed", fmt.Sprint(seed+1)).ID.String()
	}
	return last
}

func BenchmarkSmallStudyBesideSixLargeOnes(b *testing.B) {
	for _, seconds := range []float64{0.002, 0.02} {
		b.Run(fmt.Sprint(seconds, "s"), func(b *testing.B) {
			l := sleepingLab(b, 8)
			large, small := l.addTenant("large"), l.addTenant("small")
			timed := func() float64 {
				began := time.Now()
				l.awaitStudy(small.submitSleeping(seconds, 1000, 1), "the small study", ended)
				return time.Since(began).Seconds()
			}
			timed() // This starts the interpreters.
			alone := timed()
			l.awaitStudy(large.submitSleeping(seconds, 1e6, 6), "the large studies", hasStored(200))
			b.ReportMetric(timed()/alone, "slow-down")
			b.ReportMetric(alone, "seconds-alone")
		})
	}
}

func BenchmarkWeightsThreeToOne(b *testing.B) {
	for name, seconds := range map[string][2]float64{"equal": {0.01, 0.01}, "heavy-is-slow": {0.1, 0.005}, "light-is-slow": {0.005, 0.1}} {
		b.Run(name, func(b *testing.B) {
			l := sleepingLab(b, 8)
			l.addTenant("heavy", "--weight", "3").submitSleeping(seconds[0], 1e6, 2)
			l.addTenant("light").submitSleeping(seconds[1], 1e6, 2)
			var heavy, light float64
			useAtLeast := func(total float64) {
				l.poll("the pool to be used", func() bool {
					tenants, err := l.admin.Tenants(b.Context())
					l.ok(err)
					heavy, light = tenants[1].SlotSeconds, tenants[2].SlotSeconds
					return heavy+light >= total
				})
			}
			useAtLeast(16)
			heavyBefore, lightBefore := heavy, light
			useAtLeast(96)
			b.ReportMetric((heavy-heavyBefore)/(light-lightBefore), "heavy/light")
		})
	}
}
