package algo

import (
	"math"
	"math/rand/v2"
	"slices"
)

// gainOffset is added to the count in every gain, so that no single early step
// can throw away the point that the search for the slopes reached.
const gainOffset = 4

// saRule is one variant of stochastic approximation. Section 2 of Pasupathy
// and Schmeiser's DARTS paper surveys them.
type saRule interface {
	// probes returns the points of step k, and for each an index that those
	// sharing a stream have in common. The first is x itself.
	probes(x []float64, k int) (points matrix, streams []int)
	// move turns the residuals at those points into a change of x, at a gain of 1.
	move(points, residuals matrix, k int) []float64
}

var saVariants = []string{"robbins_monro", "polyak", "kesten", "scaled", "spall"}

func newSARule(variant string, p Problem, f *frame) saRule {
	switch variant {
	case "polyak":
		return robbinsMonro{frame: f, decay: 2.0 / 3}
	case "kesten":
		return &kesten{robbinsMonro: robbinsMonro{frame: f, decay: 1}}
	case "scaled":
		return &andradottir{frame: f}
	case "spall":
		return newSpall(p, f)
	default:
		return robbinsMonro{frame: f, decay: 1}
	}
}

// robbinsMonro is the classical recursion, with gains that fall as k^-decay.
type robbinsMonro struct {
	frame *frame
	decay float64
}

func (robbinsMonro) probes(x []float64, _ int) (matrix, []int) { return matrix{x}, []int{0} }

func (s robbinsMonro) move(_, residuals matrix, k int) []float64 {
	return scaledBy(s.frame.newton(residuals[0]), math.Pow(float64(k+gainOffset), -s.decay))
}

// kesten lowers the gain only when two residuals in a row point opposite ways.
type kesten struct {
	robbinsMonro
	last  []float64
	turns int
}

func (s *kesten) move(points, residuals matrix, k int) []float64 {
	image := s.frame.whiten.times(residuals[0])
	if s.last == nil {
		s.turns = k
	} else if dot(image, s.last) < 0 {
		s.turns++
	}
	s.last = image
	return s.robbinsMonro.move(points, residuals, s.turns)
}

// andradottir divides each of two independent residuals by the length of the
// other, which keeps the steps short however steep the mean becomes.
type andradottir struct {
	frame *frame
	// floor is the paper's epsilon. It is set from the first step, so that
	// ordinary residuals give the steps of the classical recursion.
	floor float64
}

func (*andradottir) probes(x []float64, _ int) (matrix, []int) { return matrix{x, x}, []int{0, 1} }

func (s *andradottir) move(_, residuals matrix, k int) []float64 {
	first, second := s.frame.whiten.times(residuals[0]), s.frame.whiten.times(residuals[1])
	if s.floor == 0 {
		s.floor = max(2*norm(first), 2*norm(second), 1)
	}
	sum := shifted(scaledBy(first, 1/max(s.floor, norm(second))), 1/max(s.floor, norm(first)), second)
	return scaledBy(s.frame.toVariables.times(sum), -s.floor/2/float64(k+gainOffset))
}

// spall is adaptive simultaneous perturbation: Newton steps on the running mean
// of Jacobians that each cost two points, whatever the dimension.
type spall struct {
	variables []Variable
	frame     *frame
	random    *rand.Rand
	// relative is the mean Jacobian over the frame's, in units of the probe
	// widths, and weight counts the estimates in it.
	relative matrix
	weight   float64
}

func newSpall(p Problem, f *frame) *spall {
	d := len(p.Variables)
	s := &spall{variables: p.Variables, frame: f, relative: newMatrix(d, d), weight: 10 * float64(d)}
	s.random = rand.New(rand.NewPCG(uint64(p.Seed), 1))
	for i := range d {
		s.relative[i][i] = 1
	}
	return s
}

func (s *spall) probes(x []float64, k int) (matrix, []int) {
	above, below := slices.Clone(x), slices.Clone(x)
	for i, v := range s.variables {
		width := s.frame.h[i] * math.Pow(float64(k+1), -0.101)
		above[i], below[i] = x[i]+min(width, 0.75*(v.Max-x[i])), x[i]-min(width, 0.75*(x[i]-v.Min))
		if s.random.IntN(2) == 0 {
			above[i], below[i] = below[i], above[i]
		}
	}
	if slices.Equal(above, below) {
		return matrix{x}, []int{0}
	}
	return matrix{x, above, below}, []int{0, 1, 1}
}

func (s *spall) move(points, residuals matrix, k int) []float64 {
	h := s.frame.h
	if len(points) > 1 {
		s.learn(difference(points[1], points[2]), s.frame.newton(difference(residuals[2], residuals[1])))
	}
	step, longest := s.frame.newton(residuals[0]), 0.0
	for i := range step {
		step[i] /= h[i] * float64(k+gainOffset)
	}
	if inverse := s.relative.inverse(); inverse != nil {
		step = inverse.times(step)
	}
	for i := range step {
		longest, step[i] = max(longest, math.Abs(step[i])), step[i]*h[i]
	}
	// A Jacobian that is nearly singular by chance must not fling x away.
	return scaledBy(step, 1/max(longest, 1))
}

// learn adds the Jacobian that one perturbation gives. The frame would explain
// the change in the residual by a move of x as large as seen.
func (s *spall) learn(perturbation, seen []float64) {
	s.weight++
	h := s.frame.h
	for k, row := range s.relative {
		for i := range row {
			if perturbation[i] != 0 {
				row[i] += (seen[k]/h[k]*h[i]/perturbation[i] - row[i]) / s.weight
			}
		}
	}
}
