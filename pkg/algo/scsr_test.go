package algo_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/zeroin/zeroin/pkg/algo"
	"github.com/zeroin/zeroin/pkg/sample"
)

// slowBeta makes each step on the line y = x remove a quarter of the error.
const slowBeta = 4.0

func identity(x float64) float64 { return x }

// growthOf fits sizes[k] = a * growth^k, and returns the share of the variance of the logarithms that this explains.
func growthOf(sizes []float64) (growth, explained float64) {
	var iterations, logs []float64
	for k, size := range sizes {
		iterations, logs = append(iterations, float64(k)), append(logs, math.Log(size))
	}
	intercept, slope := stat.LinearRegression(iterations, logs, nil, false)
	return math.Exp(slope), stat.RSquared(iterations, logs, nil, intercept, slope)
}

// oracleSizes runs the plain recursion under rule 14, which knows the true mean.
func oracleSizes(t *testing.T, x, alpha float64, seed int64, iterations int) []float64 {
	t.Helper()
	s, sizes := unitNoise(seed, identity), make([]float64, iterations)
	for k := range sizes {
		rule := algo.Rule{Min: 16, Max: 1e12, Test: func(m sample.Moments) (bool, int64) {
			return m.Cov(0, 0)/float64(m.N) < alpha*x*x, 0
		}}
		m, size, err := s.SampleUntil(t.Context(), []float64{x}, 0, rule)
		if err != nil {
			t.Fatal(err)
		}
		x, sizes[k] = x-m.Mean[0]/slowBeta, float64(size)
	}
	return sizes
}

// Theorem 2 of the paper. The floor stands still, so all growth is the rule's own.
func TestSCSRSamplesGrowGeometricallyAsUnderTheOracleRule(t *testing.T) {
	const runs, iterations = 8, 16
	for rule, alpha := range map[string]float64{"relative": 0.02, "sequential": math.Sqrt(0.02), "two_stage": 50} {
		c := algo.Config{Name: "scsr", Options: map[string]any{
			"rule": rule, "alpha": alpha, "beta": slowBeta, "min_sample": 16.0, "floor_growth": 1.0, "safeguards": false,
		}}
		own, oracle := 0.0, 0.0
		for seed := range int64(runs) {
			_, w := witnessedCurve(t, c, 1, identity, seed, 1e8)
			var sizes []float64
			for _, visit := range w.visits()[:iterations] {
				sizes = append(sizes, float64(visit.SampleSize))
			}
			growth, explained := growthOf(sizes)
			if explained < 0.9 {
				t.Errorf("%s, seed %d: %v is not geometric", rule, seed, sizes)
			}
			yardstick, _ := growthOf(oracleSizes(t, 1, 0.02, seed, iterations))
			own, oracle = own+growth/runs, oracle+yardstick/runs
		}
		// The squared error shrinks by (3/4)^2 a step, and the sample grows by the inverse.
		if math.Abs(own-oracle) > 0.12 || math.Abs(oracle-16.0/9) > 0.12 {
			t.Errorf("%s: samples grow by %.2f a step, and by %.2f under rule 14", rule, own, oracle)
		}
	}
}

func TestSCSRSchedulesGrowAtTheRateGiven(t *testing.T) {
	for _, rule := range []string{"scheduled", "geometric"} {
		c := algo.Config{Name: "scsr", Options: map[string]any{"rule": rule, "min_sample": 50.0, "floor_growth": 2.0}}
		_, w := witnessedCurve(t, c, 0.5, identity, 1, 1e7)
		var sizes []float64
		for _, visit := range w.visits()[3:] {
			sizes = append(sizes, float64(visit.SampleSize))
		}
		if growth, explained := growthOf(sizes); math.Abs(growth-2) > 0.15 || explained < 0.98 {
			t.Errorf("%s: sizes %v grow by %.2f", rule, sizes, growth)
		}
	}
}

func TestSCSRStepsByTheBetaGiven(t *testing.T) {
	c := algo.Config{Name: "scsr", Options: map[string]any{"beta": -slowBeta, "safeguards": false}}
	_, w := witnessedCurve(t, c, 3, func(x float64) float64 { return -x }, 1, 20000)
	if len(w.visits()) < 5 {
		t.Fatalf("only %d steps", len(w.visits()))
	}
	for _, visit := range w.visits() {
		if want := visit.X[0] + visit.Residual[0]/slowBeta; visit.Estimate[0] != want {
			t.Errorf("step %+v should lead to %g", visit, want)
		}
	}
}

func TestSCSRNonparametricTermGuardsAgainstASmallVariance(t *testing.T) {
	m := curve(0.05, -10, 10, 0.001, identity)
	firstSample := func(nonparametric bool) int64 {
		options := map[string]any{"nonparametric": nonparametric, "beta": 1.0, "min_sample": 4.0, "safeguards": false}
		_, w := witnessedModel(t, algo.Config{Name: "scsr", Options: options}, m, 1, 3000)
		return w.visits()[0].SampleSize
	}
	// With the term, m^-1.2 must fall below 0.9 * 0.05^2.
	if without, with := firstSample(false), firstSample(true); without != 4 || with < 150 || with > 180 {
		t.Errorf("the first sample is %d without the term and %d with it", without, with)
	}
}
