package algo

import (
	"math"

	"github.com/zeroin/zeroin/pkg/sample"
)

// extraDecay is the exponent of the term m^-(1+a) in condition C2, which asks
// for one between 0 and 1/4.
const extraDecay = 0.2

// leastForVariance is the paper's m > 3.
const leastForVariance = 4

// scsrRule is one way to choose the sample size at an iterate.
type scsrRule struct {
	// alpha is the default of that option. Each rule uses it as its equation does.
	alpha float64
	// piloted says that plan needs a first sample as large as the last iterate's.
	piloted bool
	plan    func(s *scsr) samplePlan
}

// samplePlan is a rule at one iterate: a size known to be needed, and the test beyond it.
type samplePlan struct {
	least int64
	need  need
}

var scsrRules = map[string]scsrRule{
	"relative":   {alpha: 0.9, piloted: true, plan: (*scsr).relative},
	"sequential": {alpha: 0.9, plan: (*scsr).sequential},
	"two_stage":  {alpha: 1.1, piloted: true, plan: (*scsr).twoStage},
	"scheduled":  {alpha: 0.9, plan: (*scsr).scheduled},
	"geometric":  {plan: func(*scsr) samplePlan { return samplePlan{need: noNeed} }},
}

func noNeed(sample.Moments) float64 { return 0 }

// relative is equation 21: sigma^2/m < alpha * |h|^2, with h from the first
// sample. Condition C2 adds a term on the left, against a variance that is small by chance.
func (s *scsr) relative() samplePlan {
	pilot := s.held
	if pilot.N < 2 {
		return samplePlan{need: noNeed}
	}
	plan := samplePlan{least: leastForVariance, need: func(m sample.Moments) float64 {
		residual, _ := s.norms(pilot)
		_, variance := s.norms(m)
		if s.nonparametric && s.floor.exact == 0 {
			variance += math.Pow(float64(m.N), -extraDecay)
		}
		return ratio(variance, s.alpha*residual)
	}}
	if s.guarded {
		// Only the variance can still change, so most of the sample can be asked for at once.
		plan.least = max(plan.least, wholeSize(0.75*plan.need(pilot)))
	}
	return plan
}

// sequential is equation 4, with a_m = 1: sigma/sqrt(m) < alpha * |h|.
func (s *scsr) sequential() samplePlan {
	return samplePlan{need: func(m sample.Moments) float64 {
		residual, variance := s.norms(m)
		return ratio(variance, square(s.alpha)*residual)
	}}
}

// twoStage is equation 3: m = alpha * sigma^2 / |h|^2, all from the first sample.
func (s *scsr) twoStage() samplePlan {
	if s.held.N < 2 {
		return samplePlan{need: noNeed}
	}
	residual, variance := s.norms(s.held)
	return samplePlan{least: wholeSize(ratio(s.alpha*variance, residual)), need: noNeed}
}

// scheduled is R1 of Theorem 1, or R2 if nonparametric: sigma^2/m < alpha *
// gamma_k. The width gamma_k shrinks as the floor grows. It starts at 1, or with
// safeguards at what the first floor would reach.
func (s *scsr) scheduled() samplePlan {
	width := s.alpha * s.floor.first / s.floor.level
	if s.guarded {
		width = s.alpha * float64(len(s.x)) / s.floor.level
	}
	plan := samplePlan{least: leastForVariance, need: func(m sample.Moments) float64 {
		_, variance := s.norms(m)
		return variance / width
	}}
	if s.nonparametric && s.floor.exact == 0 {
		plan.least = wholeSize(max(2, 1/math.Sqrt(width)+1)) + 1
	}
	return plan
}

func wholeSize(size float64) int64 { return int64(math.Ceil(min(size, 1e15))) }
