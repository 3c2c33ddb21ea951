package models

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/zeroin/zeroin/pkg/algo"
)

// himmelblau is the gradient of Himmelblau's function, and then its value, each
// with noise. The gradient is 0 at four minima, four saddles and one maximum.
func himmelblau(params json.RawMessage, _ int) (*Model, error) {
	p := struct{ Noise float64 }{10}
	if err := readParams(params, &p, "noise, a number"); err != nil {
		return nil, err
	}
	if p.Noise < 0 {
		return nil, errNegativeNoise
	}
	m := Model{
		Variables: []algo.Variable{bounded("x", 0, -5, 5), bounded("y", 0, -5, 5)},
		Targets:   []float64{0, 0},
		Observed:  1,
		Steep:     []float64{4, 4},
	}
	return Additive(m, []float64{p.Noise, p.Noise, p.Noise}, func(x, y []float64) {
		a, b := x[0]*x[0]+x[1]-11, x[0]+x[1]*x[1]-7
		y[0], y[1], y[2] = 4*x[0]*a+2*b, 2*a+4*x[1]*b, a*a+b*b
	}), nil
}

// bistable takes the share of people who adopt a habit that pays more the more
// have it, and gives one person's choice minus that share. A low and a high
// share are stable, and a tipping point lies between them.
func bistable() *Model {
	chance := func(x []float64) float64 { return 1 / (1 + math.Exp(2.9-6*x[0])) }
	return &Model{
		Variables: []algo.Variable{bounded("share", 0.5, 0, 1)},
		Targets:   []float64{0},
		Steep:     []float64{1},
		Draw: func(x []float64, random *rand.Rand, y []float64) {
			y[0] = indicator(random.Float64() < chance(x)) - x[0]
		},
		Mean: func(x []float64) []float64 { return []float64{chance(x) - x[0]} },
		Cov:  func(x []float64, _, _ int) float64 { return chance(x) * (1 - chance(x)) },
	}
}

// Roots returns every point within the bounds at which the exact mean meets the
// targets, in rising order. It runs Newton's method from each point of a grid,
// or from Steep alone if a bound is missing.
func (m *Model) Roots(targets []float64) [][]float64 {
	var roots [][]float64
	from := *m
	for _, from.Steep = range m.grid() {
		root, err := from.Root(targets)
		if err == nil && m.holds(root) && !slices.ContainsFunc(roots, func(known []float64) bool { return m.coincide(known, root) }) {
			roots = append(roots, root)
		}
	}
	slices.SortFunc(roots, slices.Compare)
	return roots
}

// grid returns Steep and up to a few thousand points spread evenly over the bounds.
func (m *Model) grid() [][]float64 {
	side := min(int(math.Pow(1500, 1/float64(len(m.Variables)))), 200)
	points := [][]float64{nil}
	for _, v := range m.Variables {
		if math.IsInf(v.Max-v.Min, 0) {
			return [][]float64{m.Steep}
		}
		var longer [][]float64
		for _, point := range points {
			for n := range side {
				longer = append(longer, append(slices.Clone(point), v.Min+(v.Max-v.Min)*(float64(n)+0.5)/float64(side)))
			}
		}
		points = longer
	}
	return append([][]float64{m.Steep}, points...)
}

func (m *Model) holds(x []float64) bool {
	for i, v := range m.Variables {
		if !(v.Min <= x[i] && x[i] <= v.Max) {
			return false
		}
	}
	return true
}

func (m *Model) coincide(a, b []float64) bool {
	for i, v := range m.Variables {
		if math.Abs(a[i]-b[i]) > 1e-6*(v.Max-v.Min) {
			return false
		}
	}
	return true
}
