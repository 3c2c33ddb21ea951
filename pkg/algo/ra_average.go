package algo

import "math"

// retrospect is the weighted average of the retrospective solutions, and their
// scatter: Steps 5 and 6 of Pasupathy and Schmeiser's listing.
type retrospect struct {
	mean []float64
	// scatter sums m (X - mean)(X - mean)' over the iterations, and weight sums m.
	scatter matrix
	weight  float64
	count   int
}

func (a *retrospect) add(solution []float64, size float64) {
	if a.count == 0 {
		a.mean, a.scatter = solution, newMatrix(len(solution), len(solution))
	}
	offset, share := difference(solution, a.mean), size/(a.weight+size)
	for i, row := range a.scatter {
		copy(row, shifted(row, a.weight*share*offset[i], offset))
	}
	a.mean, a.weight, a.count = shifted(a.mean, share, offset), a.weight+size, a.count+1
}

// stdError returns the standard error of each variable's mean. It needs two solutions.
func (a *retrospect) stdError() []float64 {
	errors := make([]float64, len(a.mean))
	for i := range errors {
		errors[i] = math.Sqrt(a.scatter[i][i] / float64(a.count-1) / a.weight)
	}
	return errors
}

// spread is the standard deviation, along a direction of the frame, of a solution
// from one replication. The frame expects 1, which steadies the first few. It is
// capped, since wide polytopes scatter the solutions and so would widen themselves.
func (a *retrospect) spread(f *frame, direction []float64) float64 {
	const priorCount = 4
	if a.count < 2 || norm(direction) == 0 {
		return 1
	}
	along := combine(f.fromVariables, scaledBy(direction, 1/norm(direction)))
	return math.Sqrt(min((priorCount+max(dot(along, a.scatter.times(along)), 0))/float64(priorCount+a.count-1), 2))
}
