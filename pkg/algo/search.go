package algo

import (
	"math"
	"slices"
)

// mostRefusals is how many steps in a row may fail before the anchor is doubted.
const mostRefusals = 2

// mostIdle is how many rounds without progress end a search.
const mostIdle = 14

// search is one descent from one start. Far from a root it is a trust-region
// method, and near one it moves to the pooled estimate. It decides which afresh
// each round, so it can always fall back.
type search struct {
	variables []Variable
	surveys   []*survey
	// x and h are the next stencil's centre and probe widths, and reach is the
	// longest step that each variable may take.
	x, h, reach []float64
	// firstH is the scale that the start and bounds suggest.
	firstH []float64
	// limit, if set, keeps the search local: it caps the probes and the growth
	// of the reach, and a stall is final.
	limit []float64
	// finest is the narrowest scale explored.
	finest []float64
	// blank counts the rounds in a row in which each variable showed no effect.
	blank []int
	// jacobian and estimate describe the best point so far. Either may be nil.
	jacobian *jacobian
	estimate *estimate
	// refusals counts the steps in a row that made things worse.
	refusals int
	// retreated says that the last step shortened the reach.
	retreated bool
	// misled says which variables' probes gave a chord unlike the mean within them.
	misled []bool
	// stride is the last step as the slopes proposed it, and haste multiplies it.
	stride, haste []float64
	// idle counts the rounds since the misfit fell clearly below the milestone's.
	idle      int
	milestone *jacobian
	// expanding says that the reach or a probe is still moving to a new scale.
	expanding bool
}

func newSearch(variables []Variable, start []float64) *search {
	s := &search{variables: variables, x: start, blank: make([]int, len(start))}
	s.stride, s.haste, s.misled = make([]float64, len(start)), make([]float64, len(start)), make([]bool, len(start))
	for _, v := range variables {
		h := firstWidth(v)
		s.h, s.firstH, s.reach = append(s.h, h), append(s.firstH, h), append(s.reach, 4*h)
	}
	s.finest = slices.Clone(s.h)
	return s
}

// absorb takes the survey at x, which is nil if it gave no values, and updates
// the Jacobian and the estimate.
func (s *search) absorb(trial *survey) {
	anchor := trial
	if trial != nil {
		s.surveys = append(s.surveys, trial)
	}
	s.checkChords(trial)
	switch {
	case s.jacobian == nil && trial == nil:
		s.idle++
		return
	case s.jacobian == nil:
	case trial != nil && trial.probeSize > 0 && s.estimate.blurs(trial):
		s.refusals, s.retreated = 0, false
	case trial == nil || s.refusals < mostRefusals && s.jacobian.worsens(trial):
		anchor = s.jacobian.anchor
		s.refusals++
		s.retreat(0.4)
	case trial.probeSize == 0:
		anchor = s.jacobian.anchor
	case s.refusals < mostRefusals && s.jacobian.strands(trial):
		anchor = s.jacobian.anchor
		s.refusals++
		s.retreat(0.2)
	case s.jacobian.overshoots(trial):
		s.refusals = 0
		s.retreat(0.5)
	default:
		s.extendReach()
	}
	improved := s.jacobian != nil && misfit(anchor.mean, s.jacobian.scale) < 0.7*misfit(s.jacobian.anchor.mean, s.jacobian.scale)
	s.jacobian = estimateJacobian(anchor, s.surveys, s.h)
	earlier := s.estimate
	if s.estimate = estimateRoot(s.jacobian, s.surveys, s.h); s.estimate != nil {
		s.estimate.keepEvidence(earlier)
		if s.limit != nil {
			// Witnesses would pass a neighbouring root, so mrr's proof does their job.
			s.estimate.waiveCrossing()
		}
		s.estimate.misled = slices.Contains(s.misled, true)
	}
	s.trackProgress(improved)
}

// checkChords notes the variables whose step stayed well within their probes,
// when the slopes still failed to predict where it would land.
func (s *search) checkChords(trial *survey) {
	surprised := trial != nil && s.jacobian != nil && s.jacobian.mispredicts(trial)
	for i := range s.misled {
		s.misled[i] = surprised && math.Abs(trial.x[i]-s.jacobian.anchor.x[i]) < 0.3*s.h[i] &&
			s.jacobian.isClear(i) && !s.chordHolds(i, trial)
	}
}

// chordHolds reports whether much wider probes of variable i, at the same place,
// gave the trial's slopes. Narrower ones would then give them too.
func (s *search) chordHolds(i int, trial *survey) bool {
	p := &trial.pairs[i]
	return p.n > 0 && slices.ContainsFunc(s.surveys, func(v *survey) bool {
		q := &v.pairs[i]
		holds := q.halfWidth() > 2*p.halfWidth() && v.distance(trial.x, v.h) < 1
		for k := 0; holds && k < len(s.x); k++ {
			holds = square(p.slope[k]-q.slope[k]) <= square(0.1*p.slope[k])+9*(p.slopeVar[k]+q.slopeVar[k])
		}
		return holds
	})
}

// retreat cuts the reach to a share of a step that went too far.
func (s *search) retreat(share float64) {
	s.retreated, s.expanding = true, false
	from, taken := s.jacobian.anchor.x, 0.0
	for i, x := range s.x {
		taken = max(taken, math.Abs(x-from[i])/s.reach[i])
	}
	for i := range s.reach {
		s.reach[i] = max(s.reach[i]*clamp(taken, 0.1, 1)*share, s.narrowest(i))
		// Slopes that mislead within their own probes came from too wide a chord.
		s.h[i] = clamp(s.reach[i], max(0.4*s.h[i], s.narrowest(i)), s.h[i])
	}
}

// extendReach lengthens the reach of each variable that used most of it.
func (s *search) extendReach() {
	growth := 3.0
	if s.retreated {
		growth = 1
	}
	s.refusals, s.retreated = 0, false
	for i, x := range s.x {
		if math.Abs(x-s.jacobian.anchor.x[i]) > 0.7*s.reach[i] && s.reach[i] < s.widest(i) {
			s.reach[i] *= growth
			s.expanding = s.expanding || growth > 1 && s.reach[i] > 12*s.firstH[i]
		}
	}
}

// trackProgress counts idle rounds. One that improved on the last never ends a search.
func (s *search) trackProgress(improved bool) {
	now, then := s.jacobian.anchor, s.milestone
	switch {
	case then == nil || s.estimate.isRoot(s.variables) && now.onTarget() ||
		s.jacobian.compare(then) < 0.8:
		s.milestone, s.idle = s.jacobian, 0
	case s.idle >= mostIdle-1 && improved, now.onTarget():
	case !s.expanding:
		s.idle++
	}
	s.expanding = false
}

// steering reports whether the slopes are good enough to be followed beyond the probes.
func (s *search) steering() bool { return s.estimate != nil && s.estimate.slopeError < 0.35 }

// closeEnough reports whether noise, and not distance, hides the root. In a
// valley each target alone can look met while the Newton step is still long.
func (s *search) closeEnough() bool {
	if s.jacobian == nil || !s.jacobian.anchor.onTarget() {
		return false
	}
	if !s.steering() {
		return true
	}
	e, sum := s.estimate, 0.0
	for i, step := range e.newton[:len(s.x)].times(e.anchor.mean) {
		sum += ratio(square(step), square(e.spread[i])) * float64(e.anchor.centre.N)
	}
	return sum < 3*float64(len(s.x))+3
}

// stalled reports whether the search is stuck clearly off target.
func (s *search) stalled() bool {
	return s.idle >= mostIdle && (s.jacobian == nil || !s.jacobian.anchor.onTarget() && !s.estimate.isRoot(s.variables))
}

// move chooses the next centre and probe widths. horizon is the number of
// replications near the root for which the probes should be sized.
func (s *search) move(horizon, budget float64) {
	if s.jacobian == nil {
		return
	}
	from, step := s.jacobian.anchor.x, s.nextStep()
	s.hasten(step)
	if s.refusals == 0 {
		s.jacobian.anchor.leavePlateau(step)
	}
	s.x = slices.Clone(from)
	for i, v := range s.variables {
		s.x[i] = clamp(from[i]+step[i], v.Min, v.Max)
	}
	if !s.retreated {
		s.resizeProbes(step, horizon, budget)
	}
	for i, h := range s.h {
		if h < s.finest[i]/2 && s.jacobian.signalToNoise(i) > 100 && !s.estimate.isRoot(s.variables) {
			s.finest[i], s.expanding = h, true
		}
	}
}

func (s *search) nextStep() []float64 {
	from, d := s.jacobian.anchor.x, len(s.x)
	step, low, high := make([]float64, d), make([]float64, d), make([]float64, d)
	if s.refusals >= mostRefusals {
		// The slopes are wrong, so measure them again with the narrower probes.
		return step
	}
	pooled := s.estimate.usable()
	for i, v := range s.variables {
		reach := s.reach[i]
		// Across a sharp bend, halving the way to the probe beats following the chord.
		sharp := s.blank[i] > 0 && s.jacobian.bend(i, s.h[i]) > 0.7
		if sharp || !s.jacobian.hasSignal(i) || !pooled && !s.steering() && s.jacobian.anchor.onTarget() {
			reach = min(reach, s.h[i]/2)
		}
		low[i], high[i] = -min(reach, s.approach(i, from[i]-v.Min)), min(reach, s.approach(i, v.Max-from[i]))
		if pooled {
			step[i] = s.estimate.value[i] - from[i]
			pooled = low[i] <= step[i] && step[i] <= high[i]
		}
	}
	if pooled {
		return step
	}
	return s.jacobian.betterProbe(s.jacobian.dampedStep(low, high))
}

// hasten lengthens steps that creep along a flat tail, where the chord to a
// far probe is much steeper than the mean itself. They stay within the probes.
func (s *search) hasten(step []float64) {
	for i, stride := range step {
		creeping := !s.retreated && ratio(stride, s.stride[i]) > 0.3 && s.stride[i] != 0 && s.jacobian.bend(i, s.h[i]) > 1.5*mostBend
		s.stride[i] = stride
		if !creeping {
			s.haste[i] = 1
			continue
		}
		s.haste[i] *= 3
		p := &s.jacobian.anchor.pairs[i]
		step[i] = clamp(stride*s.haste[i], min(stride, -p.below/2), max(stride, p.above/2))
	}
}

// approach is how much of the room up to a bound one step may take. Only a
// variable that is already close goes all the way.
func (s *search) approach(i int, room float64) float64 {
	if room < min(s.h[i], s.firstH[i])/4 {
		return room
	}
	return 0.8 * room
}
