package algo

import "math"

const (
	// mostBend is the bend above which probes are drawn in.
	mostBend = 0.3
	// sizingSlopeError is the slope error for which probes are widened, when
	// they get sizingShare of the replications.
	sizingSlopeError = 0.12
	sizingShare      = 0.35
)

// firstWidth guesses a variable's scale from its start and bounds.
func firstWidth(v Variable) float64 {
	span := v.Max - v.Min
	switch {
	case finite(span) && v.Start != 0:
		// Bounds can be far wider than the scale, and widening probes is cheap.
		return min(clamp(span/1000, math.Abs(v.Start)/4, math.Abs(v.Start)), span/8)
	case finite(span):
		return span / 8
	case v.Start != 0:
		return math.Abs(v.Start) / 4
	default:
		return 0.5
	}
}

// narrowest keeps a difference clear of rounding in x.
func (s *search) narrowest(i int) float64 {
	return min(max(1e-11*math.Abs(s.x[i]), 1e-14*s.firstH[i]), s.widest(i))
}

// widest keeps an unbounded search from values that would overflow a simulator.
func (s *search) widest(i int) float64 {
	if s.limit != nil {
		return s.limit[i]
	}
	v := s.variables[i]
	return min(v.Max-v.Min, 1e9*s.firstH[i])
}

// clearance is the widest that probes can be and stay well inside the bounds.
func (s *search) clearance(i int) float64 {
	return min(s.x[i]-s.variables[i].Min, s.variables[i].Max-s.x[i]) / 2
}

// resizeProbes sets the probe widths for the round that follows a step.
func (s *search) resizeProbes(step []float64, horizon, budget float64) {
	for i, old := range s.h {
		var h float64
		if s.estimate.usable() {
			h, s.blank[i] = s.refiningWidth(i, horizon, budget), 0
		} else {
			h = s.searchingWidth(i, math.Abs(step[i]))
		}
		if s.misled[i] {
			h = min(h, 0.25*old)
		}
		s.h[i] = clamp(h, s.narrowest(i), s.widest(i))
		s.reach[i] = max(s.reach[i], s.h[i])
		s.expanding = s.expanding || s.blank[i] > 0 && s.h[i] > old
	}
}

// searchingWidth widens probes that show too little, and draws in those that
// span a bend, though not far below the steps that are being taken.
func (s *search) searchingWidth(i int, step float64) float64 {
	j, h := s.jacobian, s.h[i]
	bend := j.bend(i, h)
	rigid := j.rigidity(i) > 0.4
	if bend == 0 && !j.hasSignal(i) && !rigid {
		s.blank[i]++
		return h * min(1+math.Pow(2, float64(s.blank[i]-1)), 30)
	}
	s.blank[i] = 0
	unclear := s.estimate == nil || s.estimate.columnError(i) > 0.3/math.Sqrt(float64(len(s.h)))
	switch {
	case s.idle > 0 && j.hasDeafTarget():
		return 2.5 * h
	case bend > 1.5*mostBend:
		return clamp(step/2, h/2, h)
	case s.estimate != nil && (s.estimate.slopeError < 0.35 || s.idle > 0) && s.estimate.columnError(i) < 0.1/math.Sqrt(float64(len(s.h))):
		// Slopes this precise that lead nowhere come from too wide a chord.
		return clamp(step/2, h*0.4, h)
	case bend > mostBend/2:
		return h
	case unclear && !rigid:
		return max(min(max(2.5*h, step/4), s.clearance(i)), h)
	default:
		return max(h, step/8)
	}
}

// refiningWidth aims at the narrowest probes that give good enough slopes.
func (s *search) refiningWidth(i int, horizon, budget float64) float64 {
	e, h, c := s.estimate, s.h[i], &s.estimate.columns[i]
	sum := 0.0
	for k := range s.h {
		sum += square(e.columnError(k))
	}
	d := float64(len(s.h))
	// The whole slope error, were every column as poor as this one.
	whole := e.slopeError * math.Sqrt(ratio(d*square(e.columnError(i)), sum))
	expected := whole * math.Sqrt(c.n/(sizingShare*horizon/(2*d)))
	// The fourth root lets both the noise and the bias of a slope vanish as the
	// sample grows. Without noise, the simulator's printed digits set the limit.
	ample := max(2*e.spread[i]/math.Pow(horizon, 0.25), 2*e.leap[i])
	if e.spread[i] == 0 {
		ample = max(ample, s.firstH[i]/100)
	}
	pliable := clamp(1.6*(1-e.rigidity(i)), 0.3, 1)
	needed := pliable * c.h * expected / sizingSlopeError
	wanted := max(needed, min(1.2*h, pliable*ample))
	// Lopsided probes bias the slope, so only need takes them near a bound.
	wanted = min(wanted, max(s.clearance(i), needed*math.Sqrt(horizon/budget)))
	// A slope that noise has flattered must not narrow the probes in one go.
	wanted = max(wanted, min(0.75*pliable*h, 3*wanted))
	if e.crossing < ampleCrossing {
		wanted = max(wanted, min(1.2*h, s.clearance(i)))
	}
	if bend := e.bend(i, h); bend > 0 {
		wanted = min(wanted, h*mostBend/bend)
	}
	return clamp(max(wanted, 6*e.spread[i]/math.Sqrt(e.size)), 0.3*h, 1.6*h)
}
