package models

import (
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"

	"github.com/zeroin/zeroin/pkg/algo"
)

// Additive completes m as the mean that f writes into y, plus independent
// normal noise with the given standard deviations.
func Additive(m Model, noise []float64, f func(x, y []float64)) *Model {
	m.Draw = func(x []float64, random *rand.Rand, y []float64) {
		f(x, y)
		for k, sd := range noise {
			y[k] += sd * random.NormFloat64()
		}
	}
	m.Mean = func(x []float64) []float64 {
		y := make([]float64, len(noise))
		f(x, y)
		return y
	}
	m.Cov = func(_ []float64, i, j int) float64 { return indicator(i == j) * noise[i] * noise[i] }
	return &m
}

var errNegativeNoise = errors.New("param noise is a standard deviation and cannot be below 0")

// square is x^2 with noise.
func square(params json.RawMessage, _ int) (*Model, error) {
	p := struct{ Noise float64 }{1}
	if err := readParams(params, &p, "noise, a number"); err != nil {
		return nil, err
	}
	if p.Noise < 0 {
		return nil, errNegativeNoise
	}
	m := Model{Variables: []algo.Variable{bounded("x", 5, 0, 10)}, Targets: []float64{2}, Steep: []float64{1}}
	return Additive(m, []float64{p.Noise}, func(x, y []float64) { y[0] = x[0] * x[0] }), nil
}

// saturating is tanh with noise, started where plain Newton steps diverge.
func saturating() *Model {
	m := Model{Variables: []algo.Variable{unbounded("x", 8)}, Targets: []float64{0.3}, Steep: []float64{0}}
	return Additive(m, []float64{0.5}, func(x, y []float64) { y[0] = math.Tanh(x[0]) })
}

// rootless is a parabola that stays above its target.
func rootless() *Model {
	m := Model{Variables: []algo.Variable{bounded("x", 3, -5, 5)}, Targets: []float64{0}, Steep: []float64{1}}
	return Additive(m, []float64{1}, func(x, y []float64) { y[0] = x[0]*x[0] + 1 })
}

// units couples three variables, and three outputs, of very different sizes.
func units() *Model {
	m := Model{
		Variables: []algo.Variable{bounded("small", 3e-5, 0, 1e-3), unbounded("middle", 2), bounded("large", 4e5, 0, math.Inf(1))},
		Targets:   []float64{2e6, 1, 3e-5},
		Steep:     []float64{1e-5, 1, 1e6},
	}
	return Additive(m, []float64{1e6, 0.5, 1e-5}, func(x, y []float64) {
		a, b, c := x[0]*1e5, x[1], x[2]*1e-6
		y[0] = 1e6 * (a + 0.2*a*a + 0.5*b)
		y[1] = 2*b - 0.4*a - 0.5*c
		y[2] = 1e-5 * (2*c + 0.3*c*c + 0.4*a)
	})
}
