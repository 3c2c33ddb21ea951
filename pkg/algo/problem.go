package algo

// Problem is a root-finding question and the means allowed for it. It has as
// many variables as targets.
type Problem struct {
	Variables []Variable
	// Targets holds the wanted mean of the first outputs.
	Targets []float64
	// Observed counts the further outputs, which are estimated at each root.
	Observed int
	// Rank orders several roots. Without it they come in the solver's order.
	Rank *Rank
	// Budgets holds the total of replications allowed after each instalment,
	// in rising order. A solver does not see an instalment until it has dealt
	// with the one before, so adding one leaves the earlier requests as they were.
	Budgets []int64
	// Confidence is the level of the intervals, such as 0.95.
	Confidence float64
	// Parallelism asks for rounds of at least this many replications.
	Parallelism int
	// Seed keys the solver's own random numbers.
	Seed int64
}

func (p Problem) start() []float64 {
	x := make([]float64, len(p.Variables))
	for i, v := range p.Variables {
		x[i] = v.Start
	}
	return x
}

// Rank puts first the root with the least mean of an observed output.
type Rank struct {
	// Observed is the output's position among the observed ones.
	Observed int
	// Descending puts the greatest first instead.
	Descending bool
}

// Variable is one input of the simulator.
type Variable struct {
	// Name appears in the reasons that a solver gives.
	Name  string
	Start float64
	// Min and Max are infinite where there is no bound.
	Min, Max float64
	// Tolerance is the half-width that is good enough, or 0 for none. A study
	// stops early once every variable that has one meets it.
	Tolerance float64
}

// Config names a solver and sets its options. Option values are float64,
// string or bool.
type Config struct {
	Name    string
	Options map[string]any
}

// Stop says why a solver ended.
type Stop string

// The reasons for a solver to end.
const (
	StopTolerance Stop = "tolerance"
	StopBudget    Stop = "budget"
	StopNoRoot    Stop = "no_root"
)

// Result is what every solver returns. A value that is not known is NaN.
type Result struct {
	Stop  Stop
	Roots []Root
	// Closest is set when there are no roots.
	Closest *Closest
	// Restarts is set by a solver that searches from many starts.
	Restarts *Restarts
	Used     int64
	Rounds   int
	Warnings []string
}

// Root is a point at which the mean meets the targets.
type Root struct {
	X, StdError, Low, High []float64
	// Residual is the sample mean minus the target, measured near X.
	Residual []float64
	// Observed has one entry for each observed output.
	Observed []Mean
	// Share is the part of the starts that led here, where there are Restarts.
	Share float64
}

// Restarts describes a search from many starts.
type Restarts struct {
	Starts []Start
	// Unseen estimates the chance that one more start would find a new root.
	Unseen float64
}

// Start is where one restart began.
type Start struct {
	X []float64
	// Root is the position in Result.Roots of the root that it led to, or -1.
	Root int
}

// Mean is the estimated mean of an output.
type Mean struct {
	Value, StdError float64
}

// Closest is the best point that a solver saw without finding a root.
type Closest struct {
	X, Residual []float64
	// Reason says why X is no root, and what to try next.
	Reason string
}
