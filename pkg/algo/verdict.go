package algo

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// usableSlopeError is the most at which Newton steps can be pooled.
const usableSlopeError = 0.6

// usable reports whether the estimate is near enough to its samples, and its
// slopes good enough, to place the next round.
func (e *estimate) usable() bool {
	if e == nil || e.slopeError > usableSlopeError {
		return false
	}
	for i, c := range e.columns {
		if e.leap[i] > c.h {
			return false
		}
	}
	return true
}

// blurs reports whether the trial lies so near the anchor that noise decides
// which of the two looks better.
func (e *estimate) blurs(trial *survey) bool {
	if !e.usable() {
		return false
	}
	for i, c := range e.columns {
		if math.Abs(trial.x[i]-e.anchor.x[i]) > min(3*e.spread[i]/math.Sqrt(float64(e.anchor.centre.N)), c.h/2) {
			return false
		}
	}
	return true
}

// isRoot reports whether the evidence makes the estimate a root: the slopes
// stand out from noise, the probes lie on both sides of it with a nearly straight
// mean between them that crosses the targets, and the bounds hold it as far as its error can tell.
func (e *estimate) isRoot(variables []Variable) bool { return e.passes(variables, 1) }

// staysRoot is the looser check of an estimate that was a root already, or that
// no round will follow. Without it, every round is a fresh chance to fail by noise.
func (e *estimate) staysRoot(variables []Variable) bool { return e.passes(variables, 1.6) }

func (e *estimate) passes(variables []Variable, slack float64) bool {
	// With many variables the slope error is spread over many directions.
	if !e.usable() || e.misled || e.slopeError > slack*0.3*math.Pow(float64(len(variables)), 0.125) {
		return false
	}
	for i, v := range variables {
		c := &e.columns[i]
		// The residual of the samples behind it must be one that noise explains.
		near := e.leap[i] <= slack*clamp(7*e.spread[i]/math.Sqrt(e.size), 0.12*c.h, 0.6*c.h)
		inside := math.Abs(e.value[i]-clamp(e.value[i], v.Min, v.Max)) <= 2.5*e.stdError[i]
		if !near || !inside || e.bend(i, c.h) > min(slack*0.7, 0.9) {
			return false
		}
	}
	return e.crosses()
}

// root returns the estimate with its intervals, cut to the bounds.
func (e *estimate) root(p Problem) *Root {
	d := len(p.Variables)
	quantile := distuv.UnitNormal.Quantile((1 + p.Confidence) / 2)
	if e.freedom < 1e4 {
		quantile = distuv.StudentsT{Sigma: 1, Nu: max(e.freedom, 1)}.Quantile((1 + p.Confidence) / 2)
	}
	root := &Root{StdError: slices.Clone(e.stdError[:d]), Residual: e.residual}
	for i, v := range p.Variables {
		x := clamp(e.value[i], v.Min, v.Max)
		root.X = append(root.X, x)
		root.Low = append(root.Low, max(x-quantile*e.stdError[i], v.Min))
		root.High = append(root.High, min(x+quantile*e.stdError[i], v.Max))
	}
	for o := d; o < len(e.value); o++ {
		root.Observed = append(root.Observed, Mean{Value: e.value[o], StdError: e.stdError[o]})
	}
	return root
}

// whyNoRoot explains why a Jacobian's anchor is no root. A search that has
// stalled there lacks more than budget, and moved says which variables have
// shown an effect anywhere.
func whyNoRoot(j *jacobian, variables []Variable, moved []bool, stalled bool) string {
	const moreBudget = "extend the study with a larger budget"
	for i, v := range variables {
		if j.columns[i].n == 0 {
			return "too few replications gave values to measure a slope: " + moreBudget
		}
		if side, bound := j.pressedBound(i, v); side != "" {
			return fmt.Sprintf("the targets seem to need %s beyond its %s of %g: widen that bound or change the targets", v.Name, side, bound)
		}
	}
	for i, v := range variables {
		if j.signalToNoise(i) < 9 && j.bend(i, j.columns[i].h) == 0 && !moved[i] {
			return fmt.Sprintf("%s has no effect on the targets that stands out from noise: check that the simulator uses it, start it elsewhere, or %s", v.Name, moreBudget)
		}
	}
	switch {
	case j.anchor.onTarget() && !stalled:
		return "the mean is within noise of the targets here, but is not seen to cross them clearly: " + moreBudget
	case stalled || j.hasDeafTarget():
		return "the mean comes no closer to the targets than this: check that they can be reached, or try another start"
	default:
		return "the budget ran out before the search reached the targets: " + moreBudget + ", or start nearer"
	}
}

// pressedBound names the bound of variable i beyond which the misfit clearly falls.
func (j *jacobian) pressedBound(i int, v Variable) (side string, bound float64) {
	c, x, uphill := &j.columns[i], j.anchor.x[i], 0.0
	for k, scale := range j.scale {
		uphill += c.slope[k] * j.anchor.mean[k] / square(scale)
	}
	switch {
	case !j.hasSignal(i):
		return "", 0
	case uphill > 0 && x-v.Min < c.h/10:
		return "min", v.Min
	case uphill < 0 && v.Max-x < c.h/10:
		return "max", v.Max
	}
	return "", 0
}

// doubtExactness counts the whole of the last Newton step as error. Without
// noise, that step is the only measure of what is not yet known.
func (e *estimate) doubtExactness() {
	for i := range e.columns {
		e.stdError[i] = max(e.stdError[i], math.Abs(e.value[i]-e.anchor.x[i]))
	}
	e.residual, e.freedom = e.anchor.mean[:len(e.columns)], math.Inf(1)
}
