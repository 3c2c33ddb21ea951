package algo

import (
	"math"
	"slices"
)

// estimate is the root as all nearby samples together show it. Its vectors list
// the variables and then the observed outputs, which are treated alike.
type estimate struct {
	*jacobian
	// near holds the pooled surveys, the anchor and then the rest by age.
	near            []*survey
	newton          matrix
	value, stdError []float64
	// spread is the standard error that a single replication would give, and
	// freedom the degrees of freedom behind it.
	spread  []float64
	freedom float64
	// noise is the variance of each output in one replication.
	noise []float64
	// drift is the error of each entry, in units of its spread, for each unit
	// that a variable is extrapolated along the uncertain slopes.
	drift matrix
	// slopeError is the relative error of a Newton step, in the worst variable.
	slopeError float64
	// leap is how far each variable's value lies from the samples behind it.
	leap []float64
	// residual is the targets' mean at the nearby centres, and size counts their replications.
	residual []float64
	size     float64
	// evidence is how clearly each output has been seen above and below its target,
	// in standard errors, and crossing is the least of these.
	evidence [][2]float64
	crossing float64
	// misled says that slopes like these have just failed within their own probes.
	misled bool
}

// reading is the root according to one centre, or to one pair's mean.
type reading struct {
	x, value []float64
	n        float64
	// variable is the one that a pair varies by ±h, or -1 for a centre.
	variable int
	h        float64
}

// estimateRoot pools the surveys around a Jacobian's anchor. It returns nil if
// the Jacobian is singular.
func estimateRoot(j *jacobian, surveys []*survey, h []float64) *estimate {
	e := &estimate{jacobian: j, newton: j.newton()}
	if e.newton == nil {
		return nil
	}
	near := []*survey{j.anchor}
	for _, v := range surveys {
		if v != j.anchor && v.distance(j.anchor.x, h) < 2*nearby {
			near = append(near, v)
		}
	}
	e.near = near
	e.measureSpread(near, h)
	e.measureDrift()
	readings := e.read(near)
	e.value = readings[0].value
	e.stdError, e.leap = make([]float64, len(e.value)), make([]float64, len(h))
	// Weights depend on the distance to the root, so a second pass improves them.
	for range 2 {
		next := make([]float64, len(e.value))
		for m := range next {
			next[m] = e.pool(m, readings)
		}
		e.value = next
	}
	doubt := 0.8 + 0.2*float64(min(len(h), 20))
	// A chord across a convex tail is steeper than the mean at its middle, by
	// about the square of the bend, and would make the errors look too small.
	for i, c := range e.columns {
		e.stdError[i] *= 1 + square(min(e.bendBeyond(doubt, i, c.h), 0.5))
	}
	if !finite(dot(e.value, e.stdError)) {
		return nil
	}
	e.measureCrossing(surveys)
	return e
}

// measureSpread pools the centres' covariances and carries them through the Newton step.
func (e *estimate) measureSpread(near []*survey, h []float64) {
	outputs := len(e.newton)
	cov, total, squares := newMatrix(outputs, outputs), 0.0, 0.0
	e.residual = make([]float64, len(h))
	for _, v := range near {
		freedom := max(float64(v.centre.N-1), 0.01)
		weight := freedom / square(1+2*square(v.distance(e.anchor.x, h)))
		total, squares = total+weight, squares+square(weight)/freedom
		e.size += float64(v.centre.N)
		for k := range cov {
			cov[k][k] += weight * v.noise[k]
			for l := 0; l < k && v.centre.N > 1; l++ {
				cov[k][l] += weight * v.centre.Cov(k, l)
				cov[l][k] = cov[k][l]
			}
		}
		for k := range e.residual {
			e.residual[k] += (v.mean[k] - e.residual[k]) * weight / total
		}
	}
	e.freedom, e.spread, e.noise = square(total)/squares, make([]float64, outputs), make([]float64, outputs)
	for m, row := range e.newton {
		e.spread[m] = math.Sqrt(max(dot(row, cov.times(row)), 0) / total)
		e.noise[m] = cov[m][m] / total
	}
}

// relative expresses one variance for each output as a multiple of the outputs'
// own noise, averaged as they bear on entry m. This takes it to be correlated
// across outputs as that noise is.
func (e *estimate) relative(m int, variances []float64) float64 {
	sum, unit := 0.0, 0.0
	for k, t := range e.newton[m] {
		sum += square(t) * variances[k]
		unit += square(t) * e.noise[k]
	}
	if unit == 0 {
		return 0
	}
	return sum / unit
}

func (e *estimate) measureDrift() {
	e.drift = newMatrix(len(e.newton), len(e.columns))
	for m, row := range e.drift {
		sum := 0.0
		for i, c := range e.columns {
			row[i] = math.Sqrt(e.relative(m, c.slopeVar))
			sum += square(row[i] * e.spread[i])
		}
		if m < len(e.columns) {
			e.slopeError = max(e.slopeError, math.Sqrt(sum))
		}
	}
}

// columnError is what variable i's probes add to the relative error of a Newton step.
func (e *estimate) columnError(i int) float64 {
	worst := 0.0
	for m := range e.columns {
		worst = max(worst, e.drift[m][i])
	}
	return worst * e.spread[i]
}

// read takes a Newton step from every centre and pair. The first survey's centre comes first.
func (e *estimate) read(near []*survey) []reading {
	var readings []reading
	add := func(r reading, mean []float64) {
		r.value = e.newton.times(mean)
		for i, x := range r.x {
			r.value[i] += x
		}
		readings = append(readings, r)
	}
	for _, v := range near {
		add(reading{x: v.x, n: float64(v.centre.N), variable: -1}, v.mean)
		for i, p := range v.pairs {
			if p.n > 0 && e.columns[i].curveSize > 0 {
				middle := slices.Clone(v.x)
				middle[i] += (p.above - p.below) / 2
				add(reading{x: middle, n: p.n, variable: i, h: p.halfWidth()}, p.mean)
			}
		}
	}
	return readings
}

// curvature returns a likely size for each variable's curve, as it bears on
// entry m: what stands out from noise, and a share of what noise may hide. The
// share is smaller with more variables, whose hidden curves partly cancel.
func (e *estimate) curvature(m int) []float64 {
	d := float64(len(e.columns))
	sizes, doubts := make([]float64, len(e.columns)), make([]float64, len(e.columns))
	common, known := 0.0, 0.0
	for i, c := range e.columns {
		sizes[i] = dot(e.newton[m], c.curve)
		doubts[i] = e.spread[m] * math.Sqrt(e.relative(m, c.curveVar))
		if doubts[i] > 0 {
			common, known = common+sizes[i]/doubts[i], known+1
		}
	}
	// Curves too small to see one by one still add up if they share a sign.
	shared := ratio(max(square(common)-3*known, 0), square(known))
	for i, doubt := range doubts {
		sizes[i] = math.Sqrt(max(square(sizes[i])-(2+math.Log(d))*square(doubt), 0) + (shared+0.3/d)*square(doubt))
	}
	return sizes
}

// pool returns the best weighted mean of the readings' entry m, and sets its
// standard error and leap.
func (e *estimate) pool(m int, readings []reading) float64 {
	curves, pairNoise := e.curvature(m), make([]float64, len(e.columns))
	for i, c := range e.columns {
		pairNoise[i] = max(e.relative(m, c.noise), 0.5)
	}
	// The unit keeps the weights finite where there is no noise.
	unit := max(e.spread[m], 1e-14*math.Abs(e.value[m]), 1e-100)
	noises, variances, biases := make([]float64, len(readings)), make([]float64, len(readings)), make([]float64, len(readings))
	for n, r := range readings {
		noises[n] = 1 / r.n
		if r.variable >= 0 {
			noises[n] *= pairNoise[r.variable]
			biases[n] = curves[r.variable] * square(r.h) / unit
		}
		variances[n] = noises[n]
		for i, x := range r.x {
			variances[n] += square(e.drift[m][i] * (x - e.value[i]))
			biases[n] += curves[i] * square(x-e.value[i]) / unit
		}
		// Whatever the curves say, a reading far from the anchor's own is suspect.
		biases[n] += max(math.Abs(r.value[m]-readings[0].value[m])/unit-3.5*math.Sqrt(variances[n]+variances[0]), 0)
		// A wild reading would take the digits of the sound ones.
		biases[n] = min(biases[n], 1e4*(biases[0]+math.Sqrt(variances[0])))
	}
	shift, variance, bias, leap := 0.0, 0.0, 0.0, make([]float64, len(e.columns))
	for n, weight := range minimaxWeights(variances, biases) {
		shift += weight * (readings[n].value[m] - e.value[m])
		variance += square(weight) * noises[n]
		bias += weight * biases[n]
		for i, x := range readings[n].x {
			leap[i] += weight * (e.value[i] - x)
		}
	}
	for i := range leap {
		variance += square(e.drift[m][i] * leap[i])
	}
	if m < len(leap) {
		e.leap[m] = math.Abs(leap[m])
		// However precise, a chord is not quite the slope at the root.
		variance += square(0.1 * leap[m] / unit)
	}
	e.stdError[m] = unit * math.Sqrt(variance+square(bias))
	return e.value[m] + shift
}
