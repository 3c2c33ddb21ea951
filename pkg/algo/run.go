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

// sampleUntil samples x on a fresh stream until the rule holds, within the
// budget, of which some must be left. It counts as one round.
func (r *run) sampleUntil(ctx context.Context, x []float64, rule Rule) (m sample.Moments, size int64, err error) {
	rule.Max = min(rule.Max, r.left())
	rule.Min = min(rule.Min, rule.Max)
	m, size, err = r.sampler.SampleUntil(ctx, x, r.freshStream(), rule)
	r.used += size
	r.rounds++
	return m, size, err
}

// record adds the totals to a step and appends it to the trace.
func (r *run) record(step Step) error {
	step.Used, step.Rounds = r.used, r.rounds
	return r.sampler.Record(step)
}
