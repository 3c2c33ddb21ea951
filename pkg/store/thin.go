package store

import (
	"context"
	"database/sql"
	"math"
	"slices"
	"strconv"
	"strings"
)

// ThinnedSteps returns about limit steps of a study's main branch, in order,
// with the first and last of each leg. It reads no others, so a long trace
// costs as much as a short one.
func (s *Store) ThinnedSteps(ctx context.Context, study *Study, limit int) (steps []Step, err error) {
	const main = " FROM steps WHERE study_id = $1 AND leg = $2 AND branch = 0"
	legs := len(study.Legs) + 1
	for leg := range legs {
		var last sql.NullInt64
		if err := s.db.QueryRowContext(ctx, "SELECT max(number)"+main, study.ID, leg).Scan(&last); err != nil {
			return nil, err
		}
		var numbers []string
		for _, number := range spread(int(last.Int64), limit/legs) {
			numbers = append(numbers, strconv.Itoa(number))
		}
		err := eachRow(ctx, s.db, func(rows *sql.Rows) error {
			step := Step{Leg: leg}
			err := rows.Scan(&step.Number, &step.Data)
			steps = append(steps, step)
			return err
		}, "SELECT number, data"+main+" AND number IN ("+strings.Join(numbers, ", ")+") ORDER BY number", study.ID, leg)
		if err != nil {
			return nil, err
		}
	}
	return steps, nil
}

// spread picks numbers from 0 to last. Half are evenly spaced and half
// geometrically, because a solver moves most in its first steps.
func spread(last, limit int) []int {
	if last < limit {
		all := make([]int, last+1)
		for i := range all {
			all[i] = i
		}
		return all
	}
	numbers, each := []int{0, last}, limit/2
	for i := 1; i < each; i++ {
		part := float64(i) / float64(each)
		numbers = append(numbers, int(part*float64(last)), int(math.Pow(float64(last), part)))
	}
	slices.Sort(numbers)
	return slices.Compact(numbers)
}
