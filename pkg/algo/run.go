package algo

import (
	"context"

	"github.com/zeroin/zeroin/pkg/sample"
)

// run keeps the accounts of one branch of a solver: its budget, rounds and streams.
type run struct {
	sampler      Sampler
	budget, used int64
	rounds       int
	// lastStream starts at the branch's number times 2^32, which keeps the
	// streams of branches apart.
	lastStream uint64
}

func (r *run) left() int64 { return r.budget - r.used }

// freshStream returns a stream that nothing has used.
func (r *run) freshStream() uint64 {
	r.lastStream++
	return r.lastStream
}

// sample runs one round and charges it to the budget.
func (r *run) sample(ctx context.Context, round []Request) ([]sample.Moments, error) {
	moments, err := r.sampler.Sample(ctx, round)
	if err != nil {
		return nil, err
	}
	for _, request := range round {
		r.used += request.Range.Len()
	}
	r.rounds++
	return moments, nil
}

// record adds the totals to a step and appends it to the trace.
func (r *run) record(step Step) error {
	step.Used, step.Rounds = r.used, r.rounds
	return r.sampler.Record(step)
}
