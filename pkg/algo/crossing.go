package algo

import "math"

// side gathers the evidence that an output gets beyond its target in one direction.
type side struct {
	// seen and expected sum the residuals and their predictions, weighted by
	// size and predicted depth. variance is that of seen.
	seen, expected, variance float64
	// deepest is the residual of the most telling single point, times the root of its size.
	deepest float64
}

func (s *side) add(residual, predicted, noise, n, span float64) {
	s.deepest = max(s.deepest, residual*math.Sqrt(n))
	if depth := min(predicted, span); depth > 0 {
		s.seen += n * depth * residual
		s.variance += n * depth * depth * noise
		s.expected += n * depth * depth
	}
}

// crosses reports whether each output can be taken to cross its target. Slopes
// alone cannot tell a root from a mean that only comes close. While they hold
// steady, it is enough that neither probes nor centres fall clearly short of
// what they predict. Once they change from round to round, the far side must be seen.
func (e *estimate) crosses() bool {
	doubt := 2.5 + 0.5*math.Log(float64(len(e.columns)))
	for k := range e.columns {
		for _, sign := range []float64{-1, 1} {
			s, sd := e.side(k, sign), math.Sqrt(e.noise[k])
			unit := sd * math.Sqrt(s.expected)
			if unit == 0 || s.seen > 2*math.Sqrt(s.variance) || s.deepest > 4*sd {
				continue
			}
			shallow := s.seen < min(1.5*math.Sqrt(s.variance), s.expected-doubt*unit)
			short := s.seen < math.Sqrt(s.variance) && -sign*e.residual[k] > (doubt-0.7)*sd/math.Sqrt(e.size)
			if shallow || short || e.unsteady(k) {
				return false
			}
		}
	}
	return true
}

// unsteady reports whether output k's slopes differ widely, and beyond noise,
// among the latest surveys.
func (e *estimate) unsteady(k int) bool {
	size := 0.0
	for _, c := range e.columns {
		size += square(c.slope[k] * c.h)
	}
	for n, v := range e.near {
		for i, p := range v.pairs {
			if c := &e.columns[i]; p.n > 0 && (n == 0 || n >= len(e.near)-3) {
				gap, noise := square(p.slope[k]-c.slope[k]), max(p.slopeVar[k], c.slopeVar[k]*c.n/p.n)+c.slopeVar[k]
				if gap > 12*noise && gap*square(c.h) > square(0.3)*size {
					return true
				}
			}
		}
	}
	return false
}

func (e *estimate) side(k int, sign float64) side {
	// Beyond the present probes, a greater predicted depth is not to be trusted.
	span := 0.0
	for _, c := range e.columns {
		span = max(span, 3*math.Abs(c.slope[k]*c.h))
	}
	var s side
	for _, v := range e.near {
		centre := 0.0
		for i, c := range e.columns {
			centre += c.slope[k] * (v.x[i] - e.value[i])
		}
		for i, p := range v.pairs {
			if p.n > 0 {
				rise, slope := p.slope[k]*p.halfWidth(), e.columns[i].slope[k]
				s.add(sign*(p.mean[k]-rise), sign*(centre-slope*p.below), max(p.lowVar[k], e.noise[k]/8), p.n, span)
				s.add(sign*(p.mean[k]+rise), sign*(centre+slope*p.above), max(p.highVar[k], e.noise[k]/8), p.n, span)
			}
		}
		// Centres are left out of the sums, since the estimate was fitted to them.
		s.add(sign*v.mean[k], 0, 0, float64(v.centre.N), span)
	}
	return s
}
