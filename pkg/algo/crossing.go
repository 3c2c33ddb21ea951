package algo

import "math"

const (
	// leastCrossing is the evidence, in standard errors, that a root needs on
	// each side of each target. Witnesses are sampled until ampleCrossing.
	leastCrossing = 3
	ampleCrossing = 4
	// luckOfOne is taken off the evidence of the best single point, for being the best of many.
	luckOfOne = 1
)

// side gathers the evidence that an output gets beyond its target in one direction.
type side struct {
	// seen sums the residuals, weighted by size and predicted depth. variance is
	// that of seen, and unitVariance what it would be if every point's noise were 1.
	seen, variance, unitVariance, n float64
	// deepest is the residual of the most telling single point, in standard errors.
	deepest float64
	// usual is the output's variance at the root.
	usual float64
}

func (s *side) add(residual, depth, noise, n float64) {
	clearness := ratio(residual, math.Sqrt(s.temper(noise, n)/n))
	s.deepest = max(s.deepest, clearness)
	// A point that is plainly on the other side was mispredicted, and says nothing of this one.
	if depth > 0 && clearness > -3 {
		// One wild point must not drown the rest.
		if noise > 2*s.usual {
			depth *= 2 * s.usual / noise
		}
		s.seen += n * depth * residual
		s.variance += n * depth * depth * noise
		s.unitVariance += n * depth * depth
		s.n += n
	}
}

// temper draws a variance toward the usual one, since a few replications can agree by chance.
func (s *side) temper(noise, n float64) float64 { return (noise*n + 6*s.usual) / (n + 6) }

func (s *side) evidence() float64 {
	variance := s.temper(ratio(s.variance, s.unitVariance), s.n) * s.unitVariance
	return max(ratio(s.seen, math.Sqrt(variance)), s.deepest-luckOfOne)
}

// crosses reports whether every output has been seen on both sides of its
// target. Slopes alone cannot tell a root from a mean that only comes close.
func (e *estimate) crosses() bool { return e.crossing >= leastCrossing }

// measureCrossing finds the evidence for the least certain side of any target.
// An output without noise needs none, since its residual must vanish.
func (e *estimate) measureCrossing(surveys []*survey) {
	e.crossing, e.evidence = math.Inf(1), make([][2]float64, len(e.columns))
	for k := range e.columns {
		e.evidence[k] = [2]float64{math.Inf(1), math.Inf(1)}
		if isNoisy(k, surveys) {
			above, below := e.sides(k, surveys)
			e.evidence[k] = [2]float64{above.evidence(), below.evidence()}
			e.crossing = min(e.crossing, e.evidence[k][0], e.evidence[k][1])
		}
	}
}

// keepEvidence carries over what an earlier estimate, which may be nil, saw
// beyond doubt. Weaker samples that come later cannot undo it.
func (e *estimate) keepEvidence(earlier *estimate) {
	if earlier == nil {
		return
	}
	e.crossing = math.Inf(1)
	for k, sides := range earlier.evidence {
		for n, seen := range sides {
			if seen >= ampleCrossing && finite(seen) {
				e.evidence[k][n] = max(e.evidence[k][n], seen)
			}
			e.crossing = min(e.crossing, e.evidence[k][n])
		}
	}
}

// waiveCrossing is for a caller that seeks the evidence itself.
func (e *estimate) waiveCrossing() {
	e.crossing = math.Inf(1)
	for k := range e.evidence {
		e.evidence[k] = [2]float64{math.Inf(1), math.Inf(1)}
	}
}

func isNoisy(k int, surveys []*survey) bool {
	for _, v := range surveys {
		for _, p := range v.pairs {
			if v.noise[k] > 0 || p.n > 0 && p.noise[k] > 0 {
				return true
			}
		}
	}
	return false
}

// expected is the residual of output k that the slopes predict at x.
func (e *estimate) expected(k int, x []float64) float64 {
	sum := 0.0
	for i, c := range e.columns {
		sum += c.slope[k] * (x[i] - e.value[i])
	}
	return sum
}

func (e *estimate) sides(k int, surveys []*survey) (above, below side) {
	// Beyond the present probes, a greater predicted depth is not to be trusted.
	span := 0.0
	for _, c := range e.columns {
		span = max(span, 3*math.Abs(c.slope[k]*c.h))
	}
	above.usual, below.usual = e.noise[k], e.noise[k]
	add := func(residual, predicted, noise, n float64) {
		above.add(residual, min(predicted, span), noise, n)
		below.add(-residual, min(-predicted, span), noise, n)
	}
	for _, v := range surveys {
		for _, w := range v.witnesses {
			add(w.mean[k], e.expected(k, w.x), w.noise[k], w.n)
		}
		centre := e.expected(k, v.x)
		for i, p := range v.pairs {
			if p.n > 0 {
				slope := e.columns[i].slope[k]
				add(p.low[k], centre-slope*p.below, p.lowVar[k], p.n)
				add(p.high[k], centre+slope*p.above, p.highVar[k], p.n)
			}
		}
		// Centres are left out of the sums, since the estimate was fitted to them.
		add(v.mean[k], 0, v.noise[k], float64(v.centre.N))
	}
	return above, below
}
