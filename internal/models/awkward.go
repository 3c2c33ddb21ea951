package models

import (
	"math"
	"math/rand/v2"
)

// Awkward returns a model like Random's, with one or two of the troubles that
// real studies bring. The seed chooses them.
func Awkward(seed uint64) *Model {
	random := rand.New(rand.NewPCG(seed, 2))
	r := newRecipe(random)
	for _, n := range random.Perm(len(troubles))[:1+random.IntN(2)] {
		troubles[n](r, random.IntN(len(r.units)))
	}
	return r.model()
}

// troubles change a recipe, most of them in variable or output i alone.
var troubles = []func(r *recipe, i int){
	// start on a bound
	func(r *recipe, i int) {
		if v := &r.variables[i]; v.Start < r.root[i] {
			v.Min = v.Start
		} else {
			v.Max = v.Start
		}
	},
	// start at 0
	func(r *recipe, i int) { r.shift(i, -r.variables[i].Start) },
	// far start
	func(r *recipe, i int) {
		v := &r.variables[i]
		v.Start = r.root[i] + math.Copysign(8+12*r.random.Float64(), r.random.NormFloat64())*r.units[i]
		v.Min, v.Max = min(v.Min, v.Start-r.unit(i)), max(v.Max, v.Start+r.unit(i))
	},
	// far from 0
	func(r *recipe, i int) { r.shift(i, r.units[i]*math.Pow(10, 2+2*r.random.Float64())) },
	// wide bounds
	func(r *recipe, i int) {
		r.variables[i].Min, r.variables[i].Max = r.root[i]-1e4*r.unit(i), r.root[i]+1e6*r.unit(i)
	},
	// root near a bound
	func(r *recipe, i int) {
		if v, gap := &r.variables[i], (0.05+0.2*r.random.Float64())*r.unit(i); v.Start < r.root[i] {
			v.Max = r.root[i] + gap
		} else {
			v.Min = r.root[i] - gap
		}
	},
	// rare event
	func(r *recipe, i int) { r.outputs[i] = eventOutput(math.Copysign(4.6, r.random.NormFloat64())) },
	// all events
	func(r *recipe, _ int) {
		for k := range r.outputs {
			r.outputs[k] = eventOutput(5*r.random.Float64() - 2.5)
		}
	},
	// uneven noise
	func(r *recipe, i int) {
		r.outputs[i] = noisyOutput(math.Asinh, func(u float64) float64 { return 0.3 * math.Exp(2*math.Tanh(u/2)) }, (*rand.Rand).NormFloat64)
	},
	// heavy tails
	func(r *recipe, i int) {
		r.outputs[i] = noisyOutput(math.Asinh, func(float64) float64 { return 0.5 }, logNormal)
	},
	// little or no noise
	func(r *recipe, i int) {
		size := 1e-6
		if len(r.outputs) > 1 {
			size = 0
		}
		// Far from the root it would overflow, and fail as a simulator.
		steep := func(u float64) float64 { return math.Sinh(max(-300, min(u, 300))) }
		r.outputs[i] = noisyOutput(steep, func(float64) float64 { return size }, (*rand.Rand).NormFloat64)
	},
	// exponential
	func(r *recipe, i int) {
		grow := func(u float64) float64 { return math.Exp(min(u, 30)) }
		r.outputs[i] = noisyOutput(grow, grow, (*rand.Rand).NormFloat64)
	},
	// reciprocal
	func(r *recipe, i int) {
		fall := func(u float64) float64 { return 1 / (u + math.Hypot(u, 0.5) + 1e-9) }
		r.outputs[i] = noisyOutput(fall, fall, logNormal)
	},
	// ill-conditioned
	func(r *recipe, _ int) {
		r.condition = math.Pow(10, 1+2*r.random.Float64())
		for k := range r.outputs {
			r.outputs[k] = noisyOutput(responses[3*r.random.IntN(2)], func(float64) float64 { return 1 / r.condition }, (*rand.Rand).NormFloat64)
		}
	},
}

func (r *recipe) unit(i int) float64 { return math.Abs(r.units[i]) }

func (r *recipe) shift(i int, by float64) {
	v := &r.variables[i]
	v.Start, v.Min, v.Max, r.root[i] = v.Start+by, v.Min+by, v.Max+by, r.root[i]+by
}

// logNormal has mean 0, variance 1 and a long right tail.
func logNormal(random *rand.Rand) float64 {
	return (math.Exp(random.NormFloat64()-0.5) - 1) / math.Sqrt(math.E-1)
}
