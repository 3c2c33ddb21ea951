package algo

import (
	"math"
	"slices"
)

// nearby is the distance, in probe widths, within which surveys share a Jacobian.
const nearby = 2

// jacobian is the shape of the mean around one survey, pooled from all that lie
// near it. It has a column for each variable.
type jacobian struct {
	anchor  *survey
	columns []column
	// scale is the unit of each target: its change across the probes, with
	// floors so that a flat or distant target cannot drown the others.
	scale []float64
}

// column is the effect of one variable on each output.
type column struct {
	slope, slopeVar, rigidVar []float64
	// curve is half the second derivative, and curveSize the replications of a
	// centre whose mean would be as precise. It is 0 if the curve is unknown.
	curve, curveVar []float64
	curveSize       float64
	// noise is the variance of a pair's mean in one replication.
	noise []float64
	// n counts the pooled replications of one probe, and h is their mean width.
	n, h float64
}

// weighted is a pair and how much it counts.
type weighted struct {
	*pair
	weight, centreSize float64
}

// estimateJacobian pools the surveys that lie near the anchor, in units of h.
func estimateJacobian(anchor *survey, surveys []*survey, h []float64) *jacobian {
	j := &jacobian{anchor: anchor, columns: make([]column, len(h))}
	for i := range h {
		var pool []weighted
		for _, v := range surveys {
			p, distance := &v.pairs[i], v.distance(anchor.x, h)
			alike := distance < nearby && p.halfWidth() < 2.5*h[i] && !contradicts(p, &anchor.pairs[i], len(h))
			if p.n > 0 && (v == anchor || alike) {
				pool = append(pool, weighted{p, calmness(p, v, anchor) / (1 + 2*square(distance)), float64(v.centre.N)})
			}
		}
		j.columns[i] = poolColumn(pool, len(anchor.mean))
	}
	j.scale = make([]float64, len(h))
	for k := range j.scale {
		sum := anchor.meanVar(k) + square(anchor.mean[k]/4)
		for _, c := range j.columns {
			sum += square(c.slope[k] * c.h)
		}
		if j.scale[k] = math.Sqrt(sum); sum == 0 {
			j.scale[k] = 1
		}
	}
	return j
}

// calmness is 1, or less for a pair far noisier than the centres around it. One
// of its probes has then reached a region unlike theirs.
func calmness(p *pair, own, anchor *survey) float64 {
	excess := 1.0
	for k := range own.x {
		usual := max(own.noise[k], anchor.noise[k])
		// A wild centre does not excuse its probes, once the anchor's noise is well measured.
		if anchor.centre.N >= 100 {
			usual = min(usual, 25*anchor.noise[k])
		}
		if usual > 0 {
			excess = max(excess, p.noise[k]/usual/2)
		}
	}
	return max(1/square(excess), 1e-6)
}

// contradicts reports whether two pairs' slopes differ far beyond their noise.
func contradicts(p, q *pair, targets int) bool {
	for k := 0; k < targets && p.n > 0 && q.n > 0; k++ {
		// A small pair can miss every jump of a step function, and so its own noise.
		perReplication := max(p.slopeVar[k]*p.n, q.slopeVar[k]*q.n)
		if square(p.slope[k]-q.slope[k]) > 20*perReplication*(1/p.n+1/q.n) {
			return true
		}
	}
	return false
}

// poolColumn weighs pairs by size and width, never by measured variance, which
// moves with the measured slope and would bias it.
func poolColumn(pool []weighted, outputs int) column {
	rows := newMatrix(6, outputs)
	c := column{slope: rows[0], slopeVar: rows[1], curve: rows[2], curveVar: rows[3], noise: rows[4], rigidVar: rows[5]}
	slopeWeight := func(p weighted) float64 { return p.weight * p.n * math.Pow(p.halfWidth()/pool[0].halfWidth(), 1.5) }
	sagSize := func(p weighted) float64 { return p.weight / (1/p.n + 1/p.centreSize) }
	total := 0.0
	for _, p := range pool {
		total += slopeWeight(p)
		c.curveSize += sagSize(p) * square(p.below*p.above)
		c.n += p.weight * p.n
	}
	for _, p := range pool {
		share, sagShare := slopeWeight(p)/total, ratio(sagSize(p)*p.below*p.above, c.curveSize)
		c.h += share * p.halfWidth()
		for k := range outputs {
			c.slope[k] += share * p.slope[k]
			c.slopeVar[k] += square(share) * p.slopeVar[k]
			c.rigidVar[k] += square(share) * p.rigidVar[k]
			c.noise[k] += share * p.noise[k]
			c.curve[k] += sagShare * p.sag[k]
			c.curveVar[k] += square(sagShare) * p.sagVar[k]
		}
	}
	return c
}

// isClear reports whether variable i moves some target beyond doubt.
func (j *jacobian) isClear(i int) bool {
	c := &j.columns[i]
	for k := range j.scale {
		if square(c.slope[k]) > 25*c.slopeVar[k] {
			return true
		}
	}
	return false
}

// signalToNoise is variable i's squared slopes over their variances. It is
// about 1 for a variable without effect.
func (j *jacobian) signalToNoise(i int) float64 {
	c, signal, noise := &j.columns[i], 0.0, 0.0
	for k, scale := range j.scale {
		signal += square(c.slope[k] / scale)
		noise += c.slopeVar[k] / square(scale)
	}
	return ratio(signal, noise)
}

// hasSignal reports whether variable i seems to move any target.
func (j *jacobian) hasSignal(i int) bool {
	return j.isClear(i) || j.signalToNoise(i) > 1+3/math.Sqrt(float64(len(j.scale)))
}

// rigidity is the share of variable i's slope variance that wider probes would not lessen.
func (j *jacobian) rigidity(i int) float64 {
	c, rigid, whole := &j.columns[i], 0.0, 0.0
	for k, scale := range j.scale {
		rigid += c.rigidVar[k] / square(scale)
		whole += c.slopeVar[k] / square(scale)
	}
	return ratio(rigid, whole)
}

// hasDeafTarget reports whether a target is clearly missed and no probe does much about it.
func (j *jacobian) hasDeafTarget() bool {
	for k := range j.scale {
		change, miss := 0.0, square(j.anchor.mean[k])
		for _, c := range j.columns {
			change += square(c.slope[k] * c.h)
		}
		if miss > 9*j.anchor.meanVar(k) && change < miss/100 {
			return true
		}
	}
	return false
}

// bend is how far the mean sags between probes h away from the centre, beyond
// what noise explains, as a share of its rise from the centre to a probe. It is
// 0 for a straight line, and 1 if one side is flat.
func (j *jacobian) bend(i int, h float64) float64 {
	return j.bendBeyond(3+3*math.Log(float64(len(j.scale))), i, h)
}

// bendBeyond is the bend that remains once doubt times its variance is taken off its square.
func (j *jacobian) bendBeyond(doubt float64, i int, h float64) float64 {
	c, sag, rise := &j.columns[i], 0.0, 0.0
	for k, scale := range j.scale {
		rise += (square(c.slope[k]) + c.slopeVar[k]) * square(c.h/scale)
	}
	for k, scale := range j.scale {
		seen, noise := square(c.curve[k]*c.h*c.h/scale), c.curveVar[k]*square(c.h*c.h/scale)
		excess := max(seen-doubt*noise, 0)
		// Where noise in the sag dwarfs the rise, only a glaring sag is believed.
		if seen < 25*noise {
			excess *= square(rise / (rise + 3*noise))
		}
		sag += excess
	}
	return ratio(math.Sqrt(ratio(sag, rise))*h, c.h)
}

// predict returns the targets' residual that the slopes expect after a step from the anchor.
func (j *jacobian) predict(step []float64) []float64 {
	expected := slices.Clone(j.anchor.mean[:len(step)])
	for i, c := range j.columns {
		for k := range expected {
			expected[k] += c.slope[k] * step[i]
		}
	}
	return expected
}

// newton returns the matrix that turns the outputs' residuals into the Newton
// step, followed by the observed outputs where that step lands. It returns nil
// if the Jacobian is singular.
func (j *jacobian) newton() matrix {
	d, outputs := len(j.columns), len(j.anchor.mean)
	scaled := newMatrix(d, d)
	for i, c := range j.columns {
		for k, scale := range j.scale {
			scaled[k][i] = c.slope[k] * c.h / scale
		}
	}
	inverse := scaled.inverse()
	if inverse == nil {
		return nil
	}
	t := newMatrix(outputs, outputs)
	for i, c := range j.columns {
		for k, scale := range j.scale {
			t[i][k] = -inverse[i][k] * c.h / scale
			for o := d; o < outputs; o++ {
				t[o][k] += c.slope[o] * t[i][k]
			}
		}
	}
	for o := d; o < outputs; o++ {
		t[o][o] = 1
	}
	return t
}
