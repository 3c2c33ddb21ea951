package models

import (
	"fmt"
	"math"
	"math/rand/v2"
)

const routes = 5

// traffic takes the shares of drivers on four routes, with the rest on a fifth,
// and gives one driver's choice minus those shares. Its root is the equilibrium.
func traffic() *Model {
	m := &Model{
		Targets: make([]float64, routes-1),
		Draw: func(x []float64, random *rand.Rand, y []float64) {
			chances, u := routeChances(x), random.Float64()
			for i, share := range x {
				y[i] = indicator(0 <= u && u < chances[i]) - share
				u -= chances[i]
			}
		},
		Mean: func(x []float64) []float64 {
			chances := routeChances(x)
			for i, share := range x {
				chances[i] -= share
			}
			return chances[:routes-1]
		},
		Cov: func(x []float64, i, j int) float64 {
			chances := routeChances(x)
			return chances[i] * (indicator(i == j) - chances[j])
		},
	}
	for i := range routes - 1 {
		m.Variables = append(m.Variables, bounded(fmt.Sprintf("share%d", i+1), 0.2, 0, 1))
		m.Steep = append(m.Steep, 0.2)
	}
	return m
}

// routeChances is the logit choice among routes that slow down as they fill.
func routeChances(x []float64) [routes]float64 {
	freeTime := [routes]float64{1, 1.5, 2, 2.5, 3}
	capacity := [routes]float64{0.25, 0.3, 0.2, 0.35, 0.4}
	var chances [routes]float64
	rest, total := 1.0, 0.0
	for i := range chances {
		share := max(rest, 0)
		if i < len(x) {
			share = x[i]
		}
		rest -= share
		load := share / capacity[i]
		chances[i] = math.Exp(-freeTime[i] * (1 + 0.5*load*load))
		total += chances[i]
	}
	for i := range chances {
		chances[i] /= total
	}
	return chances
}
