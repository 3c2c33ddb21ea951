package algo

import (
	"context"
	"math"
	"slices"

	"github.com/zeroin/zeroin/pkg/sample"
)

const (
	// proofShare is the part of a candidate's budget that its proof may use.
	proofShare = 0.4
	// proofDepth is how many standard errors beyond the target the slopes put a
	// proof's points, and proofLevel how many must be seen there.
	proofDepth = 6
	proofLevel = 3
	// leastProof is the smallest sample whose variance a proof relies on.
	leastProof = 8
)

// flank is one side of a root in one variable.
type flank struct {
	variable int
	sign     float64
}

// proveCrossing reports whether, on both sides of the root in each variable, a
// fresh sample's Newton step clearly points back to it. A search over the whole
// bounds gives a mean that only comes close many chances to pass for a root, so
// it needs this evidence on top of auto's. Flanks that fail are tried again,
// nearer and with more replications.
func proveCrossing(ctx context.Context, r *run, p Problem, root *Root, e *estimate) (bool, error) {
	var open []flank
	size := int64(leastProof)
	for i := range p.Variables {
		if e.spread[i] > 0 {
			open = append(open, flank{i, -1}, flank{i, 1})
			size = max(size, int64(min(square(proofDepth*e.spread[i]/e.columns[i].h)/4, 1e15)))
		}
	}
	for attempt := 0; attempt < 3 && len(open) > 0; attempt++ {
		most := r.left() / int64(len(open))
		if attempt == 0 {
			most = max(most/4, min(most, leastProof))
		}
		if size = min(size, most); size < leastProof {
			break
		}
		var err error
		if open, err = testFlanks(ctx, r, p, root, e, open, size); err != nil {
			return false, err
		}
		size *= 5
	}
	return len(open) == 0, nil
}

// testFlanks samples each flank in one round, and returns those still in doubt.
func testFlanks(ctx context.Context, r *run, p Problem, root *Root, e *estimate, flanks []flank, size int64) ([]flank, error) {
	round, levels := make([]Request, len(flanks)), make([]float64, len(flanks))
	for n, f := range flanks {
		round[n] = Request{Stream: r.freshStream(), Range: sample.Range{End: size}}
		round[n].X, levels[n] = f.place(p.Variables, root.X, e, size)
	}
	moments, err := r.sample(ctx, round)
	if err != nil {
		return nil, err
	}
	var open []flank
	for n, f := range flanks {
		if !(f.depth(moments[n], p.Targets, e) > levels[n]) {
			open = append(open, f)
		}
	}
	return open, nil
}

// place returns the flank's point and the depth to be seen there. The other
// variables move as their errors do with this one's, which is along a valley if
// there is one. A well-placed root next to a bound need only be borne out as far
// as there is room.
func (f flank) place(variables []Variable, root []float64, e *estimate, size int64) (x []float64, level float64) {
	along := make([]float64, len(root))
	for i := range along {
		for k := range root {
			along[i] += e.newton[i][k] * e.noise[k] * e.newton[f.variable][k]
		}
	}
	length := f.sign * proofDepth * e.spread[f.variable] / math.Sqrt(float64(size)) / along[f.variable]
	share, short := 1.0, true
	for i, v := range variables {
		move := length * along[i]
		if move != 0 {
			share = min(share, clamp(move, 0.9*(v.Min-root[i]), 0.9*(v.Max-root[i]))/move)
		}
		short = short && math.Abs(move) < 0.1*(v.Max-v.Min)
	}
	x = slices.Clone(root)
	for i, v := range variables {
		x[i] = clamp(x[i]+share*length*along[i], v.Min, v.Max)
	}
	if short {
		return x, min(proofLevel, share*proofDepth-2)
	}
	return x, proofLevel
}

// depth is how many standard errors a sample's Newton step points back to the root.
func (f flank) depth(seen sample.Moments, targets []float64, e *estimate) float64 {
	if seen.N < 2 {
		return math.NaN()
	}
	row, step, variance := e.newton[f.variable], 0.0, 0.0
	for k, target := range targets {
		step += row[k] * (seen.Mean[k] - target)
		for l := range targets {
			variance += row[k] * seen.Cov(k, l) * row[l]
		}
	}
	// A small sample may miss the rare values that balance the rest.
	n, usual := float64(seen.N), square(e.spread[f.variable])
	return -f.sign * step / math.Sqrt(((n-1)*variance+30*usual)/(n+29)/n)
}
