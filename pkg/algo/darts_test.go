package algo_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/zeroin/zeroin/pkg/algo"
)

// Proposition 1 of the paper. A large c keeps chance from stopping the sample first.
func TestDartsSampleGrowsAsTheInverseSquareOfTheResidual(t *testing.T) {
	for beta, want := range map[float64]float64{1: -2, 1.5: -3} {
		c := algo.Config{Name: "darts", Options: map[string]any{"c": 4.0, "beta": beta, "min_sample": 16.0, "floor_growth": 1.0}}
		var residuals, sizes []float64
		for seed := range int64(40) {
			start := 0.3 * math.Pow(0.9, float64(seed))
			_, w := witnessedCurve(t, c, start, func(x float64) float64 { return x }, seed, int64(400/math.Pow(start, 2*beta)))
			residuals, sizes = append(residuals, math.Log(start)), append(sizes, math.Log(float64(w.visits()[0].SampleSize)))
		}
		if _, power := stat.LinearRegression(residuals, sizes, nil, false); math.Abs(power-want) > 0.2 {
			t.Errorf("beta %g: the sample grows as the residual to the power %.2f, want %g", beta, power, want)
		}
	}
}

func TestDartsListingStopsByItsRuleAndTakesNewtonSteps(t *testing.T) {
	c := algo.Config{Name: "darts", Options: map[string]any{"floor_growth": 1.0, "safeguards": false}}
	_, w := witnessedModel(t, c, curve(4, -10, 10, 1, func(x float64) float64 { return 6 - 3*x }), 1, 1000)
	smallest := 0
	for _, visit := range w.visits() {
		if visit.SampleSize == 2 {
			smallest++
		}
		// Common random numbers make the slope exact.
		if want := visit.X[0] + visit.Residual[0]/3; math.Abs(visit.Estimate[0]-want) > 1e-6 {
			t.Fatalf("step %+v should lead to %g", visit, want)
		}
	}
	if visits := len(w.visits()); visits < 20 || smallest < visits/3 {
		t.Errorf("%d of %d visits stopped at two replications", smallest, visits)
	}
}

func TestDartsReportsAnIterate(t *testing.T) {
	line := func(x float64) float64 { return x }
	for seed := range int64(5) {
		result, w := witnessedCurve(t, algo.Config{Name: "darts"}, 3, line, seed, 20000)
		last := w.steps[len(w.steps)-1]
		if x := onlyRoot(t, result).X[0]; x != last.X[0] && math.Abs((last.X[0]-x)/last.Residual[0]-1) > 0.5 {
			t.Errorf("seed %d: %g is neither the last iterate nor a Newton step from %+v", seed, x, last)
		}
		result, w = witnessedCurve(t, algo.Config{Name: "darts", Options: map[string]any{"report": "largest"}}, 3, line, seed, 20000)
		largest := slices.MaxFunc(w.steps, func(a, b algo.Step) int { return int(a.SampleSize - b.SampleSize) })
		if x := onlyRoot(t, result).X[0]; x != largest.X[0] {
			t.Errorf("seed %d: reported %g, but the largest sample was %+v", seed, x, largest)
		}
	}
}
