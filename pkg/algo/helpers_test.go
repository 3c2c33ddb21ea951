package algo_test

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/zeroin/zeroin/internal/bench"
	"github.com/zeroin/zeroin/internal/models"
	"github.com/zeroin/zeroin/pkg/algo"
	"github.com/zeroin/zeroin/pkg/sample"
)

func lookup(t *testing.T, name, params string, variables int) *models.Model {
	t.Helper()
	m, err := models.Lookup(name, []byte(params), variables)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// curve is a model of one variable with target 0 and normal noise.
func curve(start, low, high, noise float64, f func(float64) float64) *models.Model {
	m := models.Model{Variables: []algo.Variable{{Name: "x", Start: start, Min: low, Max: high}}, Targets: []float64{0}, Steep: []float64{start}}
	return models.Additive(m, []float64{noise}, func(x, y []float64) { y[0] = f(x[0]) })
}

func solve(t *testing.T, p algo.Problem, s algo.Sampler) algo.Result {
	t.Helper()
	result, err := algo.Solve(t.Context(), p, algo.Config{Name: "auto"}, s)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func solveModel(t *testing.T, m *models.Model, seed int64, budgets ...int64) algo.Result {
	t.Helper()
	return solve(t, bench.Problem(m, seed, budgets...), bench.NewSampler(m, seed))
}

func onlyRoot(t *testing.T, result algo.Result) algo.Root {
	t.Helper()
	if len(result.Roots) != 1 {
		t.Fatalf("want one root, got %+v, closest %+v", result, result.Closest)
	}
	return result.Roots[0]
}

func measure(t *testing.T, m *models.Model, trial bench.Trial) bench.Summary {
	t.Helper()
	summary, err := bench.Measure(t.Context(), m, trial)
	if err != nil {
		t.Fatal(err)
	}
	return summary
}

// spy keeps the rounds that it is asked for, and may answer them itself.
type spy struct {
	*bench.Sampler
	rounds [][]algo.Request
	answer func(algo.Request) (sample.Moments, error)
}

func newSpy(m *models.Model, seed int64) *spy { return &spy{Sampler: bench.NewSampler(m, seed)} }

func (s *spy) Sample(ctx context.Context, round []algo.Request) ([]sample.Moments, error) {
	s.rounds = append(s.rounds, round)
	if s.answer == nil {
		return s.Sampler.Sample(ctx, round)
	}
	moments := make([]sample.Moments, len(round))
	for i, request := range round {
		var err error
		if moments[i], err = s.answer(request); err != nil {
			return nil, err
		}
	}
	return moments, nil
}

// normalMoments stands in for n replications with unit normal noise, at a cost
// that grows only with the logarithm of n. The mean has the right distribution.
func normalMoments(mean float64, n int64, random *rand.Rand) sample.Moments {
	mean += random.NormFloat64() / math.Sqrt(float64(n))
	leaf := func(y float64) sample.Moments {
		a := sample.NewAccumulator(0)
		a.Add([]float64{y})
		return sample.Fold(a.Nodes())
	}
	var total sample.Moments
	if n%2 == 1 {
		total = leaf(mean)
	}
	for block, rest := leaf(mean-1).Merge(leaf(mean+1)), n/2; rest > 0; block, rest = block.Merge(block), rest/2 {
		if rest%2 == 1 {
			total = total.Merge(block)
		}
	}
	return total
}
