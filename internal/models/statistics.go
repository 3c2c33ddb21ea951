package models

import (
	"errors"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/zeroin/zeroin/pkg/algo"
)

// tolerance gives whether mean + factor * sd, from ten normal values, lies
// above 90% of their population.
func tolerance() *Model {
	const n = 10
	quantile, rootN := distuv.UnitNormal.Quantile(0.9), math.Sqrt(n)
	mean := func(x []float64) []float64 {
		return []float64{overSampleSD(n-1, func(sd float64) float64 { return distuv.UnitNormal.CDF(rootN * (x[0]*sd - quantile)) })}
	}
	return &Model{
		Variables: []algo.Variable{bounded("factor", 1, 0, 10)},
		Targets:   []float64{0.9},
		Steep:     []float64{1.3},
		Draw: func(x []float64, random *rand.Rand, y []float64) {
			y[0] = indicator(random.NormFloat64()/rootN+x[0]*drawSampleSD(n-1, random) >= quantile)
		},
		Mean: mean,
		Cov:  eventCov(mean),
	}
}

// power gives whether a two-sided t-test at 5% tells apart two groups of the
// given size whose means differ by half a standard deviation.
func power() *Model {
	critical := func(n float64) float64 { return distuv.StudentsT{Sigma: 1, Nu: 2*n - 2}.Quantile(0.975) }
	shift := func(n float64) float64 { return 0.5 * math.Sqrt(n/2) }
	exact := func(n float64) float64 {
		t := critical(n)
		return overSampleSD(2*n-2, func(sd float64) float64 {
			return distuv.UnitNormal.CDF(shift(n)-t*sd) + distuv.UnitNormal.CDF(-shift(n)-t*sd)
		})
	}
	// Random rounding joins the powers of whole sizes by straight lines.
	mean := func(x []float64) []float64 {
		n, fraction := math.Modf(x[0])
		return []float64{(1-fraction)*exact(n) + fraction*exact(n+1)}
	}
	return &Model{
		Variables: []algo.Variable{bounded("size", 20, 2, 500)},
		Targets:   []float64{0.8},
		Integer:   true,
		Steep:     []float64{30.5},
		Check: func(x []float64) error {
			if x[0] < 2 {
				return errors.New("a t-test needs groups of at least 2: set min to 2 or more")
			}
			return nil
		},
		Draw: func(x []float64, random *rand.Rand, y []float64) {
			freedom := 2*x[0] - 2
			t := math.Abs(random.NormFloat64()+shift(x[0])) / drawSampleSD(freedom, random)
			// The critical value lies in this span for every size, and the
			// distribution function is slow.
			y[0] = indicator(t > 4.31 || t > 1.95 && distuv.StudentsT{Sigma: 1, Nu: freedom}.CDF(t) > 0.975)
		},
		Mean: mean,
		Cov:  eventCov(mean),
	}
}

// overSampleSD returns the mean of f over the standard deviation of a standard
// normal sample with the given degrees of freedom.
func overSampleSD(freedom float64, f func(sd float64) float64) float64 {
	reach := 7 / math.Sqrt(freedom)
	return quad.Fixed(func(sd float64) float64 {
		return f(sd) * 2 * freedom * sd * distuv.ChiSquared{K: freedom}.Prob(freedom*sd*sd)
	}, max(0, 1-reach), 1+reach, 100, quad.Legendre{}, 0)
}

// drawSampleSD draws such a standard deviation, by the gamma method of
// Marsaglia and Tsang (2000). Gonum's would allocate for each draw.
func drawSampleSD(freedom float64, random *rand.Rand) float64 {
	d := freedom/2 - 1.0/3
	for {
		z := random.NormFloat64()
		v := 1 + z/math.Sqrt(9*d)
		if v *= v * v; v > 0 && -random.ExpFloat64() < z*z/2+d*(1-v+math.Log(v)) {
			return math.Sqrt(2 * d * v / freedom)
		}
	}
}

// weibull gives a Weibull value and its square, to fit shape and scale.
func weibull() *Model {
	moment := func(x []float64, k int) float64 {
		return math.Pow(x[1], float64(k)) * math.Gamma(1+float64(k)/x[0])
	}
	return &Model{
		Variables: []algo.Variable{bounded("shape", 3, 0.4, 10), bounded("scale", 1, 0.1, 20)},
		Targets:   []float64{1.8, 4.75},
		Steep:     []float64{1, 1},
		Check: func(x []float64) error {
			if x[0] <= 0 || x[1] <= 0 {
				return errors.New("shape and scale must be positive: set each min above 0")
			}
			return nil
		},
		Draw: func(x []float64, random *rand.Rand, y []float64) {
			y[0] = x[1] * math.Pow(random.ExpFloat64(), 1/x[0])
			y[1] = y[0] * y[0]
		},
		Mean: func(x []float64) []float64 { return []float64{moment(x, 1), moment(x, 2)} },
		Cov:  func(x []float64, i, j int) float64 { return moment(x, i+j+2) - moment(x, i+1)*moment(x, j+1) },
	}
}
