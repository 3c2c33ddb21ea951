package bench

import (
	"math"
	"testing"

	"github.com/zeroin/zeroin/pkg/algo"
)

func TestSetScoreCountsMissesRepeatsAndStrays(t *testing.T) {
	var set rootSet
	for _, x := range []float64{0, 10, 20} {
		set = append(set, answer{root: []float64{x}, variance: []float64{1}})
	}
	var result algo.Result
	for _, x := range []float64{0.1, -0.1, 10.3, 14} {
		result.Roots = append(result.Roots, algo.Root{X: []float64{x}, Low: []float64{x - 0.2}, High: []float64{x + 0.2}})
	}
	s := set.score(result, 300)
	if s.Missed != 1 || s.Spurious != 2 || s.Hausdorff != 6 || s.Covered != 0.5 || math.Abs(s.ErrorRatio-5) > 1e-9 {
		t.Errorf("got %+v", s)
	}
	s = set.score(algo.Result{Closest: &algo.Closest{X: []float64{5}}}, 300)
	if s.Missed != 3 || s.Hausdorff != 15 {
		t.Errorf("a run without a root gave %+v", s)
	}
}
