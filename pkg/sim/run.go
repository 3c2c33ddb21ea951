package sim

import (
	"context"
	"time"

	"github.com/zeroin/zeroin/pkg/protocol"
	"github.com/zeroin/zeroin/pkg/sample"
)

// Batch is a range of one stream's replications at one point.
type Batch struct {
	Setup  *protocol.Setup
	X      []float64
	Stream uint64
	Range  sample.Range
	// Seed, if not 0, replaces the stream's seeds. It is how a failure is repeated.
	Seed int32
	// Timeout limits each attempt at a replication. Zero means no limit.
	Timeout time.Duration
}

// Outcome is what became of a batch.
type Outcome struct {
	// Done is the prefix of the batch's range that was finished or skipped.
	Done sample.Range
	// Nodes tile Done.
	Nodes []sample.Node
	// Busy is the time in replications, without interpreter start or import.
	Busy time.Duration
	// Failure is set if replication Done.End ended the batch.
	Failure *protocol.Failure
	// Skipped is the first replication left out under Setup.Skip.
	Skipped *protocol.Failure
}

// Run runs a batch on the calling goroutine. When ctx ends it returns the
// finished prefix and no Failure.
func Run(ctx context.Context, s Simulator, b Batch) Outcome {
	r := newRunner(ctx, s, batchPlan(b), b.Timeout)
	defer r.close()
	moments := sample.NewAccumulator(b.Range.Start)
	var outcome Outcome
	began := time.Now()
	index := b.Range.Start
	for ; index < b.Range.End; index++ {
		attempts, err := r.replicate(index, b.Setup.Retries)
		if err == nil {
			moments.Add(r.out)
			continue
		}
		if ctx.Err() != nil {
			break
		}
		if !b.Setup.Skip || isStartError(err) {
			outcome.Failure = r.plan.failure(index, attempts, err)
			break
		}
		if outcome.Skipped == nil {
			outcome.Skipped = r.plan.failure(index, attempts, err)
		}
		moments.Skip()
	}
	outcome.Busy = time.Since(began) - r.starting
	outcome.Done = sample.Range{Start: b.Range.Start, End: index}
	outcome.Nodes = moments.Nodes()
	return outcome
}

// runner makes the attempts of one batch.
type runner struct {
	ctx      context.Context
	plan     *plan
	session  session
	timer    *attemptTimer // nil without a timeout
	out      []float64
	ready    bool
	starting time.Duration
	_        cacheLine
}

func newRunner(ctx context.Context, s Simulator, p *plan, timeout time.Duration) *runner {
	r := &runner{ctx: ctx, plan: p, session: newSession(s, p), out: paddedFloats(len(p.Outputs))}
	if timeout > 0 {
		r.timer = startAttemptTimer(ctx, timeout)
	}
	return r
}

func (r *runner) close() {
	if r.timer != nil {
		r.timer.close()
	}
	r.session.close()
}

// replicate leaves the outputs of a replication in r.out, or returns the error
// of its last attempt.
func (r *runner) replicate(index int64, retries int) (attempts int, err error) {
	for attempts = 1; ; attempts++ {
		if !r.ready {
			if err = r.start(index); err != nil {
				return attempts, err
			}
		}
		if err = r.attempt(index); err == nil {
			return attempts, nil
		}
		r.ready = false
		if r.ctx.Err() != nil {
			return attempts, withStderr(err, r.session.stderr())
		}
		if attempts > retries || isStartError(err) {
			return attempts, withStderr(withScratch(err, r.session), r.session.stderr())
		}
	}
}

func (r *runner) start(index int64) error {
	if err := r.ctx.Err(); err != nil {
		return err
	}
	began := time.Now()
	err := r.session.start(r.ctx, index)
	r.starting += time.Since(began)
	if err != nil {
		return withStderr(startError{err}, r.session.stderr())
	}
	r.ready = true
	return nil
}

func (r *runner) attempt(index int64) error {
	markUnwritten(r.out)
	var err error
	if r.timer == nil {
		err = r.session.simulate(r.ctx, index, r.out)
	} else {
		err = r.session.simulate(r.timer.begin(), index, r.out)
		if !r.timer.end() {
			err = withAdvice(r.timer.err(), err)
		}
	}
	// A simulator that was told to stop may return half-made values and no error.
	if stopped := r.ctx.Err(); stopped != nil {
		return stopped
	}
	if err != nil {
		return err
	}
	return checkOutputs(r.out, r.plan.Outputs)
}
