package algo

import (
	"math"
	"slices"
)

// witness is a point sampled only to see targets crossed. It lies well beyond
// the probes, where a few replications show what thousands near the root would not.
type witness struct {
	x, mean, noise []float64
	n              float64
}

// addWitnesses gives a little of the centre's sample to a witness for each
// side on which some target has not yet been seen clearly.
func (s *search) addWitnesses(plan *stencil) {
	e := s.estimate
	if plan.centreSize < 24 || !e.usable() {
		return
	}
	plan.witnessSize = min(max(plan.centreSize/8, 8), 400)
	for n, sign := range []float64{1, -1} {
		residual := make([]float64, len(e.newton))
		for k, evidence := range e.evidence {
			if evidence[n] < ampleCrossing {
				residual[k] = -sign * math.Sqrt(e.noise[k]) * max(8/math.Sqrt(float64(plan.witnessSize)), 0.5)
			}
		}
		if dot(residual, residual) > 0 {
			plan.witnessAt = append(plan.witnessAt, s.beyond(e.newton[:len(s.x)].times(residual)))
			plan.centreSize -= plan.witnessSize
		}
	}
}

// beyond returns the next centre plus a step, cut to a few probe widths and to the bounds.
func (s *search) beyond(step []float64) []float64 {
	share, x := 1.0, slices.Clone(s.x)
	for i, h := range s.h {
		share = min(share, 4*h/math.Abs(step[i]))
	}
	for i, v := range s.variables {
		x[i] += clamp(share*step[i], 0.9*(v.Min-x[i]), 0.9*(v.Max-x[i]))
	}
	return x
}
