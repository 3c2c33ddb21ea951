package algo

import (
	"fmt"
	"math"
	"slices"
)

func (m *mrr) result() Result {
	roots := m.roots()
	slices.SortStableFunc(roots, func(a, b *candidate) int { return slices.Compare(a.root.X, b.root.X) })
	result := Result{Stop: StopTolerance, Restarts: &Restarts{}}
	counts := make([]float64, len(roots))
	for _, t := range m.restarts {
		start := Start{X: fromUnit(m.problem.Variables, t.start), Root: slices.Index(roots, t.candidate.owner())}
		// A root that was found later may lie nearer to the end than the one first credited.
		if t.isLead() {
			if nearest := explainer(roots, t.end); nearest != nil {
				start.Root = slices.Index(roots, nearest)
			}
		}
		if start.Root >= 0 {
			counts[start.Root]++
		}
		result.Restarts.Starts = append(result.Restarts.Starts, start)
	}
	// Good and Turing's estimate is the share of starts whose root no other
	// found. One more is added, since no number of starts rules a root out.
	rare := 1.0
	for n, c := range roots {
		root := *c.root
		root.Share = ratio(counts[n], float64(len(m.restarts)))
		result.Roots = append(result.Roots, root)
		if counts[n] <= 1 {
			rare++
		}
		if c.last.Stop != StopTolerance {
			result.Stop = StopBudget
		}
	}
	result.Restarts.Unseen = min(rare/float64(len(m.restarts)+1), 1)
	if result.Warnings = m.warnings(roots); len(roots) == 0 {
		result.Stop, result.Closest = StopNoRoot, m.closest()
	}
	return result
}

func (m *mrr) warnings(roots []*candidate) []string {
	var warnings []string
	if m.shortage != "" {
		warnings = append(warnings, m.shortage)
	}
	unfollowed := slices.ContainsFunc(m.restarts, func(t *restart) bool { return t.isLead() && t.candidate == nil })
	if len(roots) > 0 && (unfollowed || len(m.doubtful()) > 0) {
		warnings = append(warnings, "the mean is within noise of the targets at other places too, where no root could be confirmed: extend the study to settle them")
	}
	for _, c := range roots {
		for _, warning := range c.last.Warnings {
			if !slices.Contains(warnings, warning) {
				warnings = append(warnings, warning)
			}
		}
	}
	return warnings
}

func shortageWarning(wanted, allowed, size int64) string {
	if allowed >= wanted {
		return ""
	}
	return fmt.Sprintf("the budget allows %d of %d restarts at sample size %d, so roots may be missing: extend the study", allowed, wanted, size)
}

// closest returns the best point of any search, and why it is no root.
func (m *mrr) closest() *Closest {
	best := &Closest{
		X:        fromUnit(m.problem.Variables, slices.Repeat([]float64{0.5}, len(m.problem.Variables))),
		Residual: slices.Repeat([]float64{math.NaN()}, len(m.problem.Variables)),
		Reason:   "the budget ran out before the search reached the targets: extend the study with a larger budget",
	}
	switch c := m.rescue; {
	case c != nil && c.last.Closest != nil:
		return c.last.Closest
	case c != nil && c.root != nil:
		best.X, best.Residual = c.root.X, c.root.Residual
		best.Reason = "the mean is within noise of the targets here, but is not seen to cross them clearly: extend the study with a larger budget"
	}
	return best
}

// recordPhase adds a step to the main trace. It shows the oldest root or, until
// there is one, the restart that came closest. The branches' traces hold the rest.
func (m *mrr) recordPhase(r *run) error {
	if roots := m.roots(); len(roots) > 0 {
		root := roots[0].root
		return r.record(Step{X: root.X, SampleSize: roots[0].used, Residual: root.Residual, Estimate: root.X, Low: root.Low, High: root.High})
	}
	var best *pathEnd
	for _, t := range m.restarts {
		if t.end != nil && (best == nil || t.end.doubt() < best.doubt()) {
			best = t.end
		}
	}
	if best == nil || m.rescue != nil {
		closest := m.closest()
		return r.record(Step{X: closest.X, Residual: closest.Residual})
	}
	return r.record(Step{X: fromUnit(m.problem.Variables, best.u), SampleSize: best.size, Residual: best.residual})
}
