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
	depth := max(8/math.Sqrt(float64(plan.witnessSize)), 0.5)
	for side, sign := range []float64{1, -1} {
		if step := e.witnessStep(side, sign*depth); dot(step, step) > 0 {
			plan.witnessAt = append(plan.witnessAt, s.beyond(step))
			plan.centreSize -= plan.witnessSize
		}
	}
}

// witnessStep returns a step, in probe widths, that takes the outputs which lack
// evidence on one side depth standard deviations past their targets. Each adds a
// move in the variables that bear on it most clearly, unless that would undo the others.
func (e *estimate) witnessStep(side int, depth float64) []float64 {
	rows := newMatrix(3, len(e.columns))
	step, rise, direction := rows[0], rows[1], rows[2]
	for k, evidence := range e.evidence {
		for i, c := range e.columns {
			rise[i] = c.slope[k] * c.h
			direction[i] = rise[i] * ratio(square(c.slope[k]), square(c.slope[k])+50*c.slopeVar[k])
		}
		wanted, reached := depth*math.Sqrt(e.noise[k]), dot(rise, step)
		if share := ratio(reached, wanted); evidence[side] < ampleCrossing && share > -0.5 && share < 1 {
			for i := range step {
				step[i] += ratio((wanted-reached)*direction[i], dot(rise, direction))
			}
		}
	}
	return step
}

// beyond returns the next centre plus a step in probe widths, cut to a few and to the bounds.
func (s *search) beyond(step []float64) []float64 {
	share, x := 1.0, slices.Clone(s.x)
	for _, widths := range step {
		share = min(share, 4/math.Abs(widths))
	}
	for i, v := range s.variables {
		x[i] += clamp(share*step[i]*s.estimate.columns[i].h, 0.9*(v.Min-x[i]), 0.9*(v.Max-x[i]))
	}
	return x
}
