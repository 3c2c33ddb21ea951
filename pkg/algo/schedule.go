package algo

import "math"

const (
	// leastGrowth is the growth of rounds near a root. Slower growth costs
	// rounds, and faster growth stakes more on a rough estimate.
	leastGrowth = 1.7
	// usualRounds is the number of rounds over which an instalment is spread.
	usualRounds = 17
	// goodSlopeError is the slope error beyond which probes are not worth their cost.
	goodSlopeError = 0.2
	// silentCheck is the sample that must show no variance before a simulator
	// is believed to have no noise.
	silentCheck = 32
)

// leastRound is the smallest round that measures slopes and their errors.
func leastRound(variables int) int64 { return 2 * int64(2*variables+1) }

// firstRound is small whatever the budget, since the simulator may have no noise.
func firstRound(variables int, budget int64) float64 {
	points := float64(2*variables + 1)
	return points * clamp(float64(budget)/points/40, 2, 12)
}

// growth is the factor that spends what is left in the usual number of rounds.
func growth(size float64, left int64, roundsDone int) float64 {
	rounds := float64(max(usualRounds-roundsDone, 4))
	return clamp(math.Pow(float64(left)/size/2, 1/rounds), leastGrowth, 5)
}

// fitRound returns the size of a round, such that the last ones use up what is
// left and neither is very large or very small.
func fitRound(wanted float64, left, least int64) int64 {
	size := max(int64(min(wanted, float64(left))), least)
	switch {
	case left < size+max(size/2, least):
		return left
	case left < 3*size:
		return max(min(size, left/2), least)
	default:
		return size
	}
}

// fillSlots is fitRound in whole multiples of the slots, so that none stands
// idle while the last replications of a round run.
func fillSlots(wanted float64, slots, left, least int64) int64 {
	waves := fitRound(wanted/float64(slots)+0.5, (left+slots-1)/slots, (least+slots-1)/slots)
	return min(waves*slots, left)
}

// split divides a round between the centre and the probes, which get as much
// as the slopes need.
func (s *search) split(size int64) stencil {
	d := int64(len(s.x))
	plan := stencil{x: s.x, h: append([]float64(nil), s.h...), centreSize: size}
	if size < leastRound(len(s.x)) {
		return plan
	}
	even := float64(size) / float64(2*d)
	wanted := even * min(float64(2*d)/float64(2*d+1), 0.8)
	if e := s.estimate; e.usable() {
		narrowing := 1.0
		for i, c := range e.columns {
			narrowing += (clamp(c.h/s.h[i], 1, 2) - 1) / float64(d)
		}
		// Narrower probes are noisier, and a pooled slope loses about a third of
		// its sample each round as the probes move.
		needed := e.columns[0].n * (square(e.slopeError*narrowing/goodSlopeError) - 0.7)
		if e.crossing < ampleCrossing {
			needed = even
		}
		wanted = clamp(needed, min(max(0.04*even, 4), 0.3*even), 0.35*even)
	}
	plan.probeSize = max(int64(wanted), 2)
	plan.centreSize -= 2 * d * plan.probeSize
	return plan
}
