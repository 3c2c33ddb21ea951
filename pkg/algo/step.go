package algo

import "math"

// misfit is the length of a residual, with each target in units of its scale.
func misfit(residual, scale []float64) float64 {
	sum := 0.0
	for k, unit := range scale {
		sum += square(residual[k] / unit)
	}
	return math.Sqrt(sum)
}

// worsens reports whether the trial's residual is clearly longer than the anchor's.
func (j *jacobian) worsens(trial *survey) bool {
	noise := 0.0
	for k, scale := range j.scale {
		// A wild point's own noise must not excuse it.
		own := min(trial.noise[k], 4*j.anchor.noise[k]) / float64(trial.centre.N)
		noise += (own + j.anchor.meanVar(k)) / square(scale)
	}
	allowance := math.Sqrt(noise) * (1 + 2/math.Sqrt(float64(len(j.scale))))
	return misfit(trial.mean, j.scale) > misfit(j.anchor.mean, j.scale)+allowance
}

// overshoots reports whether the trial has crossed one of the targets that the
// anchor missed most, and landed about as far beyond it.
func (j *jacobian) overshoots(trial *survey) bool {
	whole := misfit(j.anchor.mean, j.scale) / math.Sqrt(float64(len(j.scale)))
	for k, scale := range j.scale {
		before, after := j.anchor.mean[k], trial.mean[k]
		certain := square(before) > 9*j.anchor.meanVar(k) && square(after) > 9*trial.meanVar(k)
		if certain && !trial.onTarget() && after/before < -0.5 && math.Abs(after)/scale > whole/2 {
			return true
		}
	}
	return false
}

// mispredicts reports whether the trial clearly misses a target that the step
// was to meet, by much of the change that the slopes predicted.
func (j *jacobian) mispredicts(trial *survey) bool {
	for k := range j.scale {
		predicted, change, noise := j.anchor.mean[k], 0.0, j.anchor.meanVar(k)+trial.meanVar(k)
		for i, c := range j.columns {
			step := trial.x[i] - j.anchor.x[i]
			predicted += c.slope[k] * step
			change += square(c.slope[k] * step)
			noise += c.slopeVar[k] * square(step)
		}
		if min(square(trial.mean[k]-predicted), square(trial.mean[k])) > 0.4*change+12*noise {
			return true
		}
	}
	return false
}

// strands reports whether the trial has jumped over a target onto a plateau,
// from which no slope leads back.
func (j *jacobian) strands(trial *survey) bool {
	for k := range j.scale {
		miss, heard := square(trial.mean[k]), false
		for _, p := range trial.pairs {
			heard = heard || p.n == 0 || square(p.slope[k]) > 4*p.slopeVar[k]+miss/25/square(p.halfWidth())
		}
		if !heard && miss > 9*trial.meanVar(k) && trial.mean[k]*j.anchor.mean[k] < 0 {
			return true
		}
	}
	return false
}

// dampedStep returns the step from the anchor, between low and high, with the
// least expected misfit. The slopes' variances act as the Levenberg-Marquardt
// damping, so well-determined directions are settled first.
func (j *jacobian) dampedStep(low, high []float64) []float64 {
	d := len(j.columns)
	scaled, residual := newMatrix(d, d), make([]float64, d)
	damping, from, to := make([]float64, d), make([]float64, d), make([]float64, d)
	for i, c := range j.columns {
		h := j.anchor.h[i]
		residual[i], from[i], to[i], damping[i] = j.anchor.mean[i]/j.scale[i], low[i]/h, high[i]/h, 1e-12
		for k, scale := range j.scale {
			scaled[i][k] = c.slope[k] * h / scale
			damping[i] += c.slopeVar[k] * square(h/scale)
		}
	}
	hessian := make(matrix, d)
	for i := range hessian {
		hessian[i] = scaled.times(scaled[i])
		hessian[i][i] += damping[i]
	}
	step := minimiseInBox(hessian, scaled.times(residual), from, to)
	for i := range step {
		step[i] *= j.anchor.h[i]
	}
	return step
}

// betterProbe returns the step halfway to a probe that came clearly closer to the
// targets than the given step is expected to, or else that step. It gets a
// search off a peak or a saddle, where the slopes say nothing.
func (j *jacobian) betterProbe(step []float64) []float64 {
	best := 0.8 * misfit(j.predict(step), j.scale)
	for i, p := range j.anchor.pairs {
		for n, offset := range []float64{-p.below, p.above} {
			if p.n == 0 {
				continue
			}
			bad := make([]float64, len(j.scale))
			for k := range bad {
				bad[k] = math.Abs([2][]float64{p.low, p.high}[n][k]) + 3*math.Sqrt(p.sagVar[k])
			}
			if seen := misfit(bad, j.scale); seen < best {
				best, step = seen, make([]float64, len(step))
				step[i] = offset / 2
			}
		}
	}
	return step
}

// leavePlateau lengthens a step to halfway to a probe that crossed a target, if
// the centre and the other probe gave that output one value in every replication.
// The chord then says which way the root lies, but not how far.
func (v *survey) leavePlateau(step []float64) {
	for k := range step {
		if v.centre.N < 2 || v.centre.Cov(k, k) > 0 || square(v.mean[k]) < 0.25*v.meanVar(k) {
			continue
		}
		for i, p := range v.pairs {
			switch {
			case p.n == 0 || square(p.slope[k]) < 3*p.slopeVar[k]:
			case step[i] < 0 && p.high[k] == v.mean[k] && p.low[k]*v.mean[k] < 0:
				step[i] = min(step[i], -p.below/2)
			case step[i] > 0 && p.low[k] == v.mean[k] && p.high[k]*v.mean[k] < 0:
				step[i] = max(step[i], p.above/2)
			}
		}
	}
}

// minimiseInBox minimises u'Hu/2 + g'u for low <= u <= high, where the box holds
// 0, by the active-set method.
func minimiseInBox(hessian matrix, g, low, high []float64) []float64 {
	u, held := make([]float64, len(g)), make([]bool, len(g))
	gradient := func(i int) float64 { return g[i] + dot(hessian[i], u) }
	for range 3*len(g) + 3 {
		direction := freeNewtonStep(hessian, gradient, held)
		share, blocker := 1.0, -1
		for i, move := range direction {
			if room := clamp(u[i]+move, low[i], high[i]); room != u[i]+move && (room-u[i])/move < share {
				share, blocker = (room-u[i])/move, i
			}
		}
		for i, move := range direction {
			u[i] = clamp(u[i]+share*move, low[i], high[i])
		}
		if blocker >= 0 {
			held[blocker] = true
			continue
		}
		release, pull := -1, 1e-12
		for i := range u {
			if inward := gradient(i) * math.Copysign(1, u[i]-(low[i]+high[i])/2); held[i] && inward > pull {
				release, pull = i, inward
			}
		}
		if release < 0 {
			break
		}
		held[release] = false
	}
	return u
}

// freeNewtonStep returns the step to the minimum over the entries that are not held.
func freeNewtonStep(hessian matrix, gradient func(int) float64, held []bool) []float64 {
	var free []int
	for i := range held {
		if !held[i] {
			free = append(free, i)
		}
	}
	step := make([]float64, len(held))
	if len(free) == 0 {
		return step
	}
	part, downhill := newMatrix(len(free), len(free)), make([]float64, len(free))
	for a, i := range free {
		downhill[a] = -gradient(i)
		for b, k := range free {
			part[a][b] = hessian[i][k]
		}
	}
	for a, move := range part.inverse().times(downhill) {
		step[free[a]] = move
	}
	return step
}

// compare returns the worst misfit of j's anchor as a share of the other's, in
// units that favour neither.
func (j *jacobian) compare(other *jacobian) float64 {
	scale := make([]float64, len(j.scale))
	for k := range scale {
		scale[k] = math.Sqrt(j.scale[k]) * math.Sqrt(other.scale[k])
	}
	return ratio(j.anchor.worstMisfit(scale), other.anchor.worstMisfit(scale))
}

// worstMisfit is the centre's misfit if noise has flattered it by three standard errors.
func (v *survey) worstMisfit(scale []float64) float64 {
	residual := make([]float64, len(scale))
	for k := range residual {
		residual[k] = math.Abs(v.mean[k]) + 3*math.Sqrt(v.meanVar(k))
	}
	return misfit(residual, scale)
}
