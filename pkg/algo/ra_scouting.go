package algo

import (
	"context"
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// findFrame has the scout approach the root, within limit replications. It
// returns the frame and the point at which it was measured, or nil if the scout
// did not arrive. Beyond patience replications, rough slopes are accepted.
func findFrame(ctx context.Context, r *run, s *scout, limit, patience int64) (*frame, []float64, error) {
	start := r.used
	// The frame serves a whole instalment, so slopes that a few replications
	// happened to flatter will not do.
	firm := func() bool {
		e := s.search.estimate
		switch {
		case !e.usable() || !s.search.steering() && patience > 0:
			return false
		case s.surveyor.silent() || r.used-start >= patience:
			return true
		}
		worth := min(float64(limit), 2*sizeForTolerance(s.problem, e.spread))
		return s.root != nil && e.slopeError < 0.2 && e.size >= worth/50
	}
	if err := s.explore(ctx, r, limit, firm); err != nil || !s.search.estimate.usable() {
		return nil, nil, err
	}
	return newFrame(s.search.estimate), s.search.estimate.anchor.x, nil
}

// sizeForTolerance is the number of replications at the root that would meet
// every tolerance, given the standard errors of one. It is infinite without one.
func sizeForTolerance(p Problem, spread []float64) float64 {
	quantile, size := distuv.UnitNormal.Quantile((1+p.Confidence)/2), math.Inf(-1)
	for i, v := range p.Variables {
		if v.Tolerance > 0 {
			size = max(size, square(quantile*spread[i]/v.Tolerance))
		}
	}
	return math.Abs(size)
}

// confirmPoint is confirm for a solver that may have no point yet. The scout's
// search then goes on, and its own best point is judged.
func confirmPoint(ctx context.Context, r *run, s *scout, x []float64, limit int64) (Result, error) {
	if x != nil {
		return s.confirm(ctx, r, x, limit)
	}
	if err := s.explore(ctx, r, limit, func() bool { return false }); err != nil {
		return Result{}, err
	}
	return s.result(), nil
}
