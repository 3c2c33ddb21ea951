package algo

import (
	"cmp"
	"math"
	"slices"
)

const (
	// samePlace is the share of the bounds within which two ends are one, and
	// otherPlace that beyond which they are two, whatever the noise.
	samePlace  = 0.003
	otherPlace = 0.1
)

// restart is one solve of a sample path.
type restart struct {
	start []float64
	// end is nil if the path had no value at the start.
	end *pathEnd
	// candidate is the one that accounts for the end, or nil.
	candidate *candidate
}

// isLead reports whether the restart ended where the mean may have a root.
// Noise can lift a path clear of the targets, so a near miss counts.
func (t *restart) isLead() bool { return t.end != nil && (t.end.solved || t.end.miss() <= leadMiss) }

// pathEnd is where a descent is, and the shape of the path there.
type pathEnd struct {
	pathPoint
	// slopes has a row for each target, and h is the difference that shows them above noise.
	slopes matrix
	h      []float64
	solved bool
}

// scales returns a unit for each target, so that its own does not matter.
func (e *pathEnd) scales() []float64 {
	scale := make([]float64, len(e.u))
	for k, row := range e.slopes {
		if scale[k] = math.Sqrt(dot(row, row) + square(e.stdError[k]/firstReach) + square(e.residual[k])); scale[k] == 0 {
			scale[k] = 1
		}
	}
	return scale
}

// newtonStep returns nil if the slopes are singular.
func (e *pathEnd) newtonStep() []float64 {
	d := len(e.u)
	scaled, downhill := newMatrix(d, d), make([]float64, d)
	for k, scale := range e.scales() {
		downhill[k] = -e.residual[k] / scale
		for i := range d {
			scaled[k][i] = e.slopes[k][i] / scale
		}
	}
	if inverse := scaled.inverse(); inverse != nil {
		return inverse.times(downhill)
	}
	return nil
}

// within reports whether u is near enough, by the given slopes, for the path's
// noise to have moved a root from there to the end.
func (e *pathEnd) within(u []float64, slopes matrix, stdErrors float64) bool {
	if distance := separation(e.u, u); distance < samePlace || distance > otherPlace {
		return distance < samePlace
	}
	offset := difference(e.u, u)
	for k, row := range slopes {
		if math.Abs(dot(row, offset)) > stdErrors*e.stdError[k]+samePlace*math.Sqrt(dot(row, row)) {
			return false
		}
	}
	return true
}

func (e *pathEnd) resembles(other *pathEnd) bool { return other.within(e.u, e.slopes, 5) }

// newCandidates credits leads to the roots that explain them, and returns up to
// most candidates for the rest, then for the gaps that the known roots suggest.
func (m *mrr) newCandidates(most int) []*candidate {
	var fresh []*candidate
	roots, open := m.roots(), []*restart(nil)
	for _, t := range m.restarts {
		if t.isLead() && t.candidate == nil {
			if t.candidate = explainer(roots, t.end); t.candidate == nil {
				open = append(open, t)
			}
		}
	}
	slices.SortStableFunc(open, func(a, b *restart) int { return cmp.Compare(a.end.doubt(), b.end.doubt()) })
	var leaders []*pathEnd
	for _, t := range open {
		// The rest of a group wait for the next wave, where the root's own slopes judge them.
		tried := func(c *candidate) bool { return c.lead != nil && !c.retired() && c.lead.resembles(t.end) }
		if n := slices.IndexFunc(m.candidates, tried); n >= 0 && !m.candidates[n].proven {
			t.candidate = m.candidates[n]
		} else if len(fresh) < most && !slices.ContainsFunc(leaders, func(e *pathEnd) bool { return e.resembles(t.end) }) {
			t.candidate = m.newCandidate(t.end.u, t.end.h)
			t.candidate.lead, leaders, fresh = t.end, append(leaders, t.end), append(fresh, t.candidate)
		}
	}
	return m.fillGaps(fresh, most)
}

// doubt orders leads, the most promising first.
func (e *pathEnd) doubt() float64 {
	if e.solved {
		return 0
	}
	return e.miss()
}

// explainer returns the nearest root that accounts for an end, or nil.
func explainer(roots []*candidate, e *pathEnd) *candidate {
	var best *candidate
	for _, c := range roots {
		if e.within(c.u, c.slopes, 4) && (best == nil || separation(e.u, c.u) < separation(e.u, best.u)) {
			best = c
		}
	}
	return best
}
