package models

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
)

// response is a rising function that is 0 at 0.
type response func(u float64) float64

var responses = []response{
	func(u float64) float64 { return u },
	math.Tanh,
	math.Asinh,
	func(u float64) float64 { return u + u*u*u/5 },
	func(u float64) float64 { return math.Expm1(min(u, 30)/2) * 2 },
}

// Random returns a model with one root, drawn from the seed. It has one to six
// variables, which are shifted, rescaled, rotated and perhaps bounded. Its
// outputs are curves with normal or skewed noise, or events, of either sign and
// any size, with or without common random numbers.
func Random(seed uint64) *Model {
	random := rand.New(rand.NewPCG(seed, 1))
	d := []int{1, 1, 2, 2, 3, 4, 6}[random.IntN(7)]
	m := &Model{Independent: random.IntN(3) == 0}
	mixing, outputs := make([][]float64, d), make([]randomOutput, d)
	units, condition := make([]float64, d), math.Pow(10, random.Float64())
	for i := range d {
		mixing[i] = make([]float64, d)
		mixing[i][i] = math.Pow(condition, -float64(i)/float64(max(d-1, 1)))
		units[i] = randomScale(random)
		m.addRandomVariable(random, math.Abs(units[i]))
		outputs[i] = newRandomOutput(random)
		m.Targets = append(m.Targets, outputs[i].mean(0))
	}
	Rotate(mixing, random)
	input := func(x []float64, k int) (u float64) {
		for i, slope := range mixing[k] {
			u += slope * (x[i] - m.Steep[i]) / units[i]
		}
		return u
	}
	m.Draw = func(x []float64, random *rand.Rand, y []float64) {
		for k, output := range outputs {
			y[k] = output.draw(input(x, k), random)
		}
	}
	m.Mean = func(x []float64) []float64 {
		y := slices.Clone(x)
		for k, output := range outputs {
			y[k] = output.mean(input(x, k))
		}
		return y
	}
	m.Cov = func(x []float64, k, l int) float64 { return indicator(k == l) * outputs[k].variance(input(x, k)) }
	return m
}

func randomScale(random *rand.Rand) float64 {
	return math.Copysign(math.Pow(10, 6*random.Float64()-3), random.NormFloat64())
}

// addRandomVariable places the root's next coordinate, and a start some units away.
func (m *Model) addRandomVariable(random *rand.Rand, unit float64) {
	root := 10 * unit * random.NormFloat64()
	v := unbounded(fmt.Sprintf("x%d", len(m.Variables)+1), root+2.5*unit*random.NormFloat64())
	if random.IntN(2) == 0 {
		v.Min = min(root-unit, v.Start) - 5*unit*random.ExpFloat64()
		v.Max = max(root+unit, v.Start) + 5*unit*random.ExpFloat64()
	}
	m.Variables, m.Steep = append(m.Variables, v), append(m.Steep, root)
}

// randomOutput is one output of a random model, as a function of a mix of the variables.
type randomOutput struct {
	mean, variance func(u float64) float64
	draw           func(u float64, random *rand.Rand) float64
}

func newRandomOutput(random *rand.Rand) randomOutput {
	if random.IntN(4) == 0 {
		odds := 5*random.Float64() - 2.5
		chance := func(u float64) float64 { return 1 / (1 + math.Exp(-2*u-odds)) }
		return randomOutput{
			mean:     chance,
			variance: func(u float64) float64 { return chance(u) * (1 - chance(u)) },
			draw:     func(u float64, random *rand.Rand) float64 { return indicator(random.Float64() < chance(u)) },
		}
	}
	f, scale, shift := responses[random.IntN(len(responses))], randomScale(random), 5*random.NormFloat64()
	noise, skewed := math.Pow(10, -2*random.Float64()), random.IntN(3) == 0
	mean := func(u float64) float64 { return scale * (f(u) + shift) }
	return randomOutput{
		mean:     mean,
		variance: func(float64) float64 { return scale * noise * scale * noise },
		draw: func(u float64, random *rand.Rand) float64 {
			if skewed {
				return mean(u) + scale*noise*(random.ExpFloat64()-1)
			}
			return mean(u) + scale*noise*random.NormFloat64()
		},
	}
}
