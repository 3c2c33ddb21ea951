package algo

import "slices"

// fillGaps adds candidates, up to most in all, where the known roots suggest
// one that the path did not show.
func (m *mrr) fillGaps(fresh []*candidate, most int) []*candidate {
	roots := m.roots()
	for n, c := range roots {
		for _, other := range roots[:n] {
			u, gap := rootBetween(c, other, roots), separation(c.u, other.u)
			if u != nil && len(fresh) < most && !occupied(slices.Concat(m.candidates, fresh), u, gap/6) {
				fresh = append(fresh, m.newCandidate(u, slices.Repeat([]float64{gap / 3}, len(u))))
			}
		}
		if len(fresh) < most && c.twins < 2 {
			if twin := m.twinOf(c, slices.Concat(m.candidates, fresh)); twin != nil {
				c.twins, fresh = c.twins+1, append(fresh, twin)
			}
		}
	}
	return fresh
}

// rootBetween returns the midpoint of two neighbouring roots with the same
// orientation, or else nil. A mean cannot cross its target upwards twice running.
func rootBetween(a, b *candidate, roots []*candidate) []float64 {
	gap := separation(a.u, b.u)
	nearer := func(c *candidate) bool { return max(separation(c.u, a.u), separation(c.u, b.u)) < gap }
	if slices.ContainsFunc(roots, nearer) || a.slopes.orientation() != b.slopes.orientation() {
		return nil
	}
	u := make([]float64, len(a.u))
	for i := range u {
		u[i] = (a.u[i] + b.u[i]) / 2
	}
	return u
}

// occupied reports whether a candidate began or ended near u.
func occupied(candidates []*candidate, u []float64, radius float64) bool {
	return slices.ContainsFunc(candidates, func(c *candidate) bool {
		return c.lead == nil && separation(c.origin, u) < radius || c.proven && separation(c.u, u) < radius
	})
}

// twinOf returns a candidate for a close neighbour of a root, or nil. Noise can
// erase such a pair from the path, or blur it into one. The leads then end near
// the fold between the two, where the path is flatter than at the root.
func (m *mrr) twinOf(c *candidate, others []*candidate) *candidate {
	var twin *candidate
	best := 0.0
	for _, t := range m.restarts {
		if t.candidate.owner() != c {
			continue
		}
		offset := difference(t.end.u, c.u)
		steepness, u := t.end.steepness(offset, c.slopes), slices.Clone(c.u)
		// A parabola's slope changes evenly, to minus its first value at the other
		// root. Going further does no harm, while falling short leads back.
		for i := range u {
			u[i] = clamp(u[i]+2.5*offset[i]/(1-max(steepness, -1)), 0.01, 0.99)
		}
		// A short way from the root, noise alone can flatten the path.
		gap := separation(u, c.u)
		if score := (0.5 - max(steepness, 0)) * gap; score > best && gap > samePlace && !occupied(others, u, gap/3) {
			twin, best = m.newCandidate(u, slices.Repeat([]float64{gap / 3}, len(u))), score
		}
	}
	return twin
}

// steepness is the end's slope in a direction, as a share of the given slopes'.
// A descent that stalled short of the targets is taken to be at a fold.
func (e *pathEnd) steepness(direction []float64, slopes matrix) float64 {
	if !e.solved {
		return 0
	}
	own, other := e.slopes.times(direction), slopes.times(direction)
	for k, scale := range e.scales() {
		own[k], other[k] = own[k]/scale, other[k]/scale
	}
	return ratio(dot(own, other), dot(other, other))
}
