package bench

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/zeroin/zeroin/internal/models"
	"github.com/zeroin/zeroin/pkg/algo"
	"github.com/zeroin/zeroin/pkg/protocol"
)

// Row is how one solver did on one model. A measure that does not apply is unknown.
type Row struct {
	Solver     string         `json:"solver"`
	Model      string         `json:"model"`
	Budget     int64          `json:"budget"`
	Runs       int            `json:"runs"`
	ErrorRatio protocol.Float `json:"error_ratio"`
	Coverage   protocol.Float `json:"coverage"`
	Rounds     int            `json:"rounds"`
	// Lost counts the runs that missed a root, reported a false one, or went astray.
	Lost int `json:"lost"`
	// Hausdorff is the mean distance between found and true roots, where there are several.
	Hausdorff protocol.Float `json:"hausdorff"`
}

var unknown = protocol.Float(math.NaN())

// MeasureEntry runs a trial on an entry. A trial without a budget gets the entry's own.
func MeasureEntry(ctx context.Context, c Entry, t Trial) (Row, error) {
	t.Budget = cmp.Or(t.Budget, c.budget)
	row := Row{Solver: t.Solver.Name, Model: c.Label, Budget: t.Budget, Runs: t.Runs, ErrorRatio: unknown, Coverage: unknown, Hausdorff: unknown}
	err := c.measure(ctx, c.Case, t, &row)
	return row, err
}

func (row *Row) take(s Summary) {
	row.ErrorRatio, row.Coverage, row.Rounds, row.Lost = protocol.Float(s.ErrorRatio), protocol.Float(s.Coverage), s.Rounds, s.Lost
}

func measureOneRoot(ctx context.Context, c Case, t Trial, row *Row) error {
	m, err := c.Lookup()
	if err != nil {
		return err
	}
	s, err := Measure(ctx, m, t)
	row.take(s)
	return err
}

func measureNoRoot(ctx context.Context, c Case, t Trial, row *Row) error {
	m, err := c.Lookup()
	if err != nil {
		return err
	}
	s, err := Measure(ctx, m, t)
	row.Rounds, row.Lost = s.Rounds, s.Found
	return err
}

func measureManyRoots(ctx context.Context, c Case, t Trial, row *Row) error {
	m, err := c.Lookup()
	if err != nil {
		return err
	}
	s, err := MeasureAllRoots(ctx, m, t)
	row.take(Summary{ErrorRatio: s.ErrorRatio, Coverage: s.Coverage, Rounds: s.Rounds, Lost: int(math.Round((1 - s.Exact) * float64(t.Runs)))})
	row.Hausdorff = protocol.Float(s.Hausdorff)
	return err
}

// measureGenerated gives each run a problem of its own, made from its seed.
func measureGenerated(generate func(seed uint64) *models.Model) func(context.Context, Case, Trial, *Row) error {
	return func(ctx context.Context, _ Case, t Trial, row *Row) error {
		scores, err := eachSeed(ctx, t, func(ctx context.Context, seed int64) (Score, error) {
			m := generate(uint64(seed))
			exact, err := solveExactly(m)
			if err != nil {
				return Score{}, err
			}
			return exact.score(ctx, m, t, seed)
		})
		if err == nil {
			row.take(Summarise(scores))
		}
		return err
	}
}

// Overall sums up one solver's rows that have an error ratio: its geometric
// mean, the mean coverage and the median of the rounds.
func Overall(solver algo.Config, rows []Row) Row {
	total := Row{Solver: solver.Name, Model: "overall", Hausdorff: unknown}
	var logs, coverage, covered float64
	var rounds []int
	for _, row := range rows {
		if math.IsNaN(float64(row.ErrorRatio)) {
			continue
		}
		logs += math.Log(float64(row.ErrorRatio))
		if !math.IsNaN(float64(row.Coverage)) {
			coverage, covered = coverage+float64(row.Coverage), covered+1
		}
		rounds = append(rounds, row.Rounds)
		total.Budget, total.Runs, total.Lost = max(total.Budget, row.Budget), total.Runs+row.Runs, total.Lost+row.Lost
	}
	total.ErrorRatio, total.Coverage = protocol.Float(math.Exp(logs/float64(len(rounds)))), protocol.Float(coverage/covered)
	if slices.Sort(rounds); len(rounds) > 0 {
		total.Rounds = rounds[len(rounds)/2]
	}
	return total
}
