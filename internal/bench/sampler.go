package bench

import (
	"context"
	"fmt"

	"github.com/zeroin/zeroin/internal/models"
	"github.com/zeroin/zeroin/pkg/algo"
	"github.com/zeroin/zeroin/pkg/protocol"
	"github.com/zeroin/zeroin/pkg/sample"
	"github.com/zeroin/zeroin/pkg/sim"
)

// Sampler runs a model on the calling goroutine. It gives the same bits as a
// study that goes through workers and the store.
type Sampler struct {
	// Steps is the trace so far.
	Steps []algo.Step

	model     *models.Model
	simulator sim.Simulator
	setup     *protocol.Setup
}

// NewSampler returns a sampler of all the model's outputs, for a study with the given seed.
func NewSampler(m *models.Model, seed int64) *Sampler {
	setup := &protocol.Setup{Seed: seed}
	for i, v := range m.Variables {
		setup.Variables = append(setup.Variables, v.Name)
		if m.Integer {
			setup.Integers = append(setup.Integers, i)
		}
	}
	for k := range len(m.Targets) + m.Observed {
		setup.Outputs = append(setup.Outputs, fmt.Sprintf("y%d", k+1))
	}
	return &Sampler{model: m, simulator: m.Simulator(), setup: setup}
}

// Sample implements algo.Sampler.
func (s *Sampler) Sample(ctx context.Context, round []algo.Request) ([]sample.Moments, error) {
	moments := make([]sample.Moments, len(round))
	for i, request := range round {
		var err error
		if moments[i], err = s.run(ctx, request.X, request.Stream, request.Range); err != nil {
			return nil, err
		}
	}
	return moments, nil
}

// SampleUntil implements algo.Sampler.
func (s *Sampler) SampleUntil(ctx context.Context, x []float64, stream uint64, rule algo.Rule) (sample.Moments, int64, error) {
	var total sample.Moments
	for span := (sample.Range{End: min(rule.Min, rule.Max)}); ; {
		part, err := s.run(ctx, x, stream, span)
		if err != nil {
			return sample.Moments{}, 0, err
		}
		total = total.Merge(part)
		if stop, _ := rule.Test(total); stop || span.End >= rule.Max {
			return total, span.End, nil
		}
		span = sample.Range{Start: span.End, End: min(sample.NextLook(span.End), rule.Max)}
	}
}

// Record implements algo.Sampler.
func (s *Sampler) Record(step algo.Step) error {
	for _, vector := range []*[]float64{&step.X, &step.Residual, &step.Estimate, &step.Low, &step.High} {
		*vector = append([]float64(nil), *vector...)
	}
	s.Steps = append(s.Steps, step)
	return nil
}

// Branch implements algo.Sampler.
func (s *Sampler) Branch(int) algo.Sampler { return NewSampler(s.model, s.setup.Seed) }

func (s *Sampler) run(ctx context.Context, x []float64, stream uint64, span sample.Range) (sample.Moments, error) {
	outcome := sim.Run(ctx, s.simulator, sim.Batch{Setup: s.setup, X: x, Stream: stream, Range: span})
	if f := outcome.Failure; f != nil {
		return sample.Moments{}, fmt.Errorf("simulator failed at %v (seed %d): %s", f.X, f.Seed, f.Reason)
	}
	return sample.Fold(outcome.Nodes), ctx.Err()
}
