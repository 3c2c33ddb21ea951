package algo

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/zeroin/zeroin/pkg/sample"
)

// auto takes bounded Newton steps on growing samples.
type auto struct {
	problem Problem
	x       []float64
	size    int64
	result  Result
}

func autoMinBudget(variables int) int64 { return 4 * int64(2*variables+1) }

func newAuto(p Problem, _ map[string]any) solver {
	a := &auto{problem: p, size: 16}
	for _, v := range p.Variables {
		a.x = append(a.x, v.Start)
	}
	a.result = Result{Stop: StopNoRoot, Closest: &Closest{X: a.x, Reason: "no slope was seen: try another start"}}
	return a
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

func (a *auto) advance(ctx context.Context, r *run) (Result, error) {
	d := len(a.x)
	for points := int64(2*d + 1); r.left() >= 2*points; a.size += a.size / 2 {
		if r.left() < 3*points*a.size {
			a.size = r.left() / points
		}
		span, stream := sample.Range{End: a.size}, r.freshStream()
		round := []Request{{a.x, stream, sample.Range{End: a.size}}}
		if r.left() < points*(a.size+1) {
			round[0].Range.End += r.left() % points
		}
		for i, v := range a.problem.Variables {
			for _, side := range []float64{-0.05, 0.05} {
				x := slices.Clone(a.x)
				x[i] = min(max(x[i]+side*(math.Abs(x[i])+0.1), v.Min), v.Max)
				round = append(round, Request{x, stream, span})
			}
		}
		moments, err := r.sample(ctx, round)
		if err != nil {
			return Result{}, err
		}
		if err := r.record(a.step(round, moments)); err != nil {
			return Result{}, err
		}
	}
	return a.result, nil
}

func (a *auto) step(round []Request, m []sample.Moments) Step {
	d, step := len(a.x), Step{X: a.x, SampleSize: a.size}
	if slices.ContainsFunc(m, func(m sample.Moments) bool { return m.N < 2 }) {
		return step
	}
	slopes := mat.NewDense(d, d, nil)
	for k, target := range a.problem.Targets {
		step.Residual = append(step.Residual, m[0].Mean[k]-target)
		for i := range d {
			slopes.Set(k, i, (m[2*i+2].Mean[k]-m[2*i+1].Mean[k])/(round[2*i+2].X[i]-round[2*i+1].X[i]))
		}
	}
	var inverse mat.Dense
	if inverse.Inverse(slopes) != nil {
		return step
	}
	z, root := distuv.UnitNormal.Quantile((1+a.problem.Confidence)/2), Root{Residual: step.Residual}
	for i, v := range a.problem.Variables {
		move, variance, reach := 0.0, 0.0, 0.3*(math.Abs(a.x[i])+1)
		for k := range d {
			move -= inverse.At(i, k) * step.Residual[k]
			for l := range d {
				variance += inverse.At(i, k) * inverse.At(i, l) * m[0].Cov(k, l) / float64(m[0].N)
			}
		}
		x, e := min(max(a.x[i]+min(max(move, -reach), reach), v.Min), v.Max), math.Sqrt(variance)
		root.X, root.StdError = append(root.X, x), append(root.StdError, e)
		root.Low, root.High = append(root.Low, x-z*e), append(root.High, x+z*e)
	}
	for k := range a.problem.Observed {
		root.Observed = append(root.Observed, Mean{m[0].Mean[d+k], m[0].StdError(d + k)})
	}
	a.x, a.result = root.X, Result{Stop: StopBudget, Roots: []Root{root}}
	step.Estimate, step.Low, step.High = root.X, root.Low, root.High
	return step
}
