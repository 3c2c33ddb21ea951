package models

import (
	"encoding/json"
	"errors"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/zeroin/zeroin/pkg/algo"
)

// inventory gives, for three reorder levels, whether each item's normal demand
// exceeds its level. The stock left over in all may be observed.
func inventory(params json.RawMessage, _ int) (*Model, error) {
	p := struct {
		Means []float64 `json:"means"`
		SDs   []float64 `json:"sds"`
	}{[]float64{100, 500, 40}, []float64{20, 100, 12}}
	if err := readParams(params, &p, "means and sds, each a list of three numbers"); err != nil {
		return nil, err
	}
	if len(p.Means) != 3 || len(p.SDs) != 3 || slices.Min(p.SDs) <= 0 {
		return nil, errors.New("params means and sds must each list three numbers, and the sds must be above 0")
	}
	mean := func(x []float64) []float64 {
		y := make([]float64, 4)
		for i, level := range x {
			z := (level - p.Means[i]) / p.SDs[i]
			y[i] = distuv.UnitNormal.Survival(z)
			y[3] += p.SDs[i] * (z*(1-y[i]) + distuv.UnitNormal.Prob(z))
		}
		return y
	}
	return &Model{
		Variables: []algo.Variable{bounded("bolts", 50, 0, 500), bounded("nuts", 1000, 0, 2000), bounded("washers", 40, 0, 200)},
		Targets:   []float64{0.05, 0.10, 0.02},
		Observed:  1,
		Steep:     p.Means,
		Draw: func(x []float64, random *rand.Rand, y []float64) {
			y[3] = 0
			for i, level := range x {
				demand := p.Means[i] + p.SDs[i]*random.NormFloat64()
				y[i] = indicator(demand > level)
				y[3] += max(level-demand, 0)
			}
		},
		Mean: mean,
		Cov:  eventCov(mean),
	}, nil
}

func indicator(event bool) float64 {
	if event {
		return 1
	}
	return 0
}

// eventCov is the covariance of independent events with the given probabilities.
func eventCov(mean func([]float64) []float64) func([]float64, int, int) float64 {
	return func(x []float64, i, j int) float64 {
		p := mean(x)[i]
		return indicator(i == j) * p * (1 - p)
	}
}
