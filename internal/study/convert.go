package study

import (
	"cmp"
	"math"
	"slices"

	"github.com/zeroin/zeroin/internal/wording"
	"github.com/zeroin/zeroin/pkg/algo"
	"github.com/zeroin/zeroin/pkg/protocol"
	"github.com/zeroin/zeroin/pkg/store"
)

// StartingPoint gives each variable its start, or else the middle of its
// bounds, which is made whole for an integer variable.
func StartingPoint(variables []protocol.Variable) []float64 {
	x := make([]float64, len(variables))
	for i, v := range variables {
		switch {
		case v.Start != nil:
			x[i] = *v.Start
		case v.Integer:
			x[i] = math.Round(*v.Min/2 + *v.Max/2)
		default:
			x[i] = *v.Min/2 + *v.Max/2
		}
	}
	return x
}

// problemOf returns what the solver is asked in one leg of a study.
func problemOf(study *store.Study, leg store.Leg) algo.Problem {
	spec := &study.Spec
	p := algo.Problem{Observed: len(spec.Observe), Confidence: spec.Confidence, Parallelism: spec.Parallelism, Seed: spec.Seed}
	start := StartingPoint(spec.Variables)
	for i, v := range spec.Variables {
		variable := algo.Variable{
			Name: v.Name, Start: start[i], Min: valueOr(v.Min, math.Inf(-1)), Max: valueOr(v.Max, math.Inf(1)), Tolerance: v.Tolerance,
		}
		if leg.Start != nil {
			variable.Start = min(max(leg.Start[i], variable.Min), variable.Max)
		}
		p.Variables = append(p.Variables, variable)
	}
	for _, t := range spec.Targets {
		p.Targets = append(p.Targets, t.Value)
	}
	if i := slices.Index(spec.Observe, cmp.Or(spec.Minimize, spec.Maximize)); i >= 0 {
		p.Rank = &algo.Rank{Observed: i, Descending: spec.Maximize != ""}
	}
	least := algo.MinBudget(len(spec.Variables))
	for _, total := range study.Budgets[leg.Instalment:] {
		if total-leg.Used >= least {
			p.Budgets = append(p.Budgets, total-leg.Used)
		}
	}
	return p
}

func valueOr(value *float64, otherwise float64) float64 {
	if value == nil {
		return otherwise
	}
	return *value
}

func publicRoot(spec *protocol.Spec, root algo.Root) protocol.Root {
	n := len(root.X)
	public := protocol.Root{
		X: floats(root.X), StdError: padded(root.StdError, n), Low: padded(root.Low, n), High: padded(root.High, n),
		Residual: padded(root.Residual, n), Observed: map[string]protocol.Mean{},
	}
	for i, mean := range root.Observed {
		public.Observed[spec.Observe[i]] = protocol.Mean{Mean: protocol.Float(mean.Value), StdError: protocol.Float(mean.StdError)}
	}
	for i, v := range spec.Variables {
		if v.Integer {
			if public.Integers == nil {
				public.Integers = map[string][2]float64{}
			}
			below := min(math.Floor(root.X[i]), valueOr(v.Max, math.Inf(1))-1)
			public.Integers[v.Name] = [2]float64{below, below + 1}
		}
	}
	return public
}

func publicRestarts(restarts *algo.Restarts) *protocol.Restarts {
	public := &protocol.Restarts{Unseen: protocol.Float(restarts.Unseen), Starts: make([]protocol.Start, len(restarts.Starts))}
	for i, start := range restarts.Starts {
		public.Starts[i].X = floats(start.X)
		if start.Root >= 0 {
			public.Starts[i].Root = &start.Root
		}
	}
	return public
}

func floats(values []float64) []protocol.Float { return padded(values, len(values)) }

// padded writes a vector that is not known as n unknown values.
func padded(values []float64, n int) []protocol.Float {
	public := make([]protocol.Float, n)
	for i := range public {
		public[i] = protocol.Float(math.NaN())
		if i < len(values) {
			public[i] = protocol.Float(values[i])
		}
	}
	return public
}

func isFinite(x []float64) bool {
	return !slices.ContainsFunc(x, func(v float64) bool { return !wording.Finite(v) })
}
