package models

import (
	"fmt"
	"math/rand/v2"

	"github.com/zeroin/zeroin/pkg/algo"
)

// queue gives the wait of a customer who joins an M/M/1 queue in its steady
// state, for arrival rate 1 and the given service rate. Whether the customer
// had to wait may be observed.
func queue() *Model {
	return &Model{
		Variables: []algo.Variable{bounded("rate", 3, 1.01, 10)},
		Targets:   []float64{2},
		Observed:  1,
		Steep:     []float64{2},
		Check: func(x []float64) error {
			if x[0] <= 1 {
				return fmt.Errorf("the queue grows for ever at service rate %g: set min above the arrival rate 1", x[0])
			}
			return nil
		},
		Draw: func(x []float64, random *rand.Rand, y []float64) {
			y[1] = indicator(random.Float64() < 1/x[0])
			y[0] = y[1] * random.ExpFloat64() / (x[0] - 1)
		},
		Mean: func(x []float64) []float64 { return []float64{1 / (x[0] * (x[0] - 1)), 1 / x[0]} },
		Cov: func(x []float64, _, _ int) float64 {
			busy, gap := 1/x[0], x[0]-1
			return busy * (2 - busy) / (gap * gap)
		},
	}
}
