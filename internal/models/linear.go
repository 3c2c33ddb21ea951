package models

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
)

// linear is A(x - 1) with noise, in any dimension. The singular values of A
// fall evenly, on a log scale, from 1 to 1/condition. A rotation other than 0
// seeds random turns of the variables and of the outputs.
func linear(params json.RawMessage, variables int) (*Model, error) {
	p := struct {
		Condition, Noise float64
		Rotation         uint32
		Common           bool `json:"common_random_numbers"`
	}{Condition: 3, Noise: 1, Rotation: 1, Common: true}
	const usage = "condition and noise (numbers), rotation (a whole number, 0 for none) and common_random_numbers (true or false)"
	if err := readParams(params, &p, usage); err != nil {
		return nil, err
	}
	if p.Noise < 0 {
		return nil, errNegativeNoise
	}
	if p.Condition < 1 {
		return nil, errors.New("param condition is the ratio of the steepest slope to the flattest and cannot be below 1")
	}
	d := cmp.Or(variables, 2)
	m := Model{Targets: make([]float64, d), Steep: make([]float64, d), Independent: !p.Common}
	a := make([][]float64, d)
	for i := range d {
		m.Variables = append(m.Variables, unbounded(fmt.Sprintf("x%d", i+1), 5))
		a[i] = make([]float64, d)
		a[i][i] = math.Pow(p.Condition, -float64(i)/float64(max(d-1, 1)))
	}
	if p.Rotation != 0 {
		rotate(a, rand.New(rand.NewPCG(uint64(p.Rotation), 0)))
	}
	return Additive(m, slices.Repeat([]float64{p.Noise}, d), func(x, y []float64) {
		for k, row := range a {
			y[k] = 0
			for i, slope := range row {
				y[k] += slope * (x[i] - 1)
			}
		}
	}), nil
}

// rotate turns the rows and the columns of a square matrix by random angles,
// which keeps its singular values.
func rotate(a [][]float64, random *rand.Rand) {
	for sweep := 1; sweep < len(a); sweep *= 2 {
		for i := range a {
			j := (i + sweep) % len(a)
			sin, cos := math.Sincos(2 * math.Pi * random.Float64())
			for k := range a {
				a[i][k], a[j][k] = cos*a[i][k]-sin*a[j][k], sin*a[i][k]+cos*a[j][k]
			}
			sin, cos = math.Sincos(2 * math.Pi * random.Float64())
			for _, row := range a {
				row[i], row[j] = cos*row[i]-sin*row[j], sin*row[i]+cos*row[j]
			}
		}
	}
}
