package models

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/zeroin/zeroin/pkg/sim"
)

// Open returns the simulator of a built-in model. It reads variables and writes
// outputs by position, so a study may name them as it likes.
func Open(name string) (sim.Simulator, error) {
	if _, err := find(name); err != nil {
		return nil, err
	}
	return builtin(name), nil
}

type builtin string

func (b builtin) Prepare(in *sim.Input) (sim.Simulator, error) {
	m, err := lookupFor(string(b), in.Params, len(in.X), len(in.Outputs))
	if err != nil {
		return nil, err
	}
	return m.Simulator(), nil
}

func (b builtin) Simulate(ctx context.Context, in *sim.Input, out []float64) error {
	prepared, err := b.Prepare(in)
	if err != nil {
		return err
	}
	return prepared.Simulate(ctx, in, out)
}

// Simulator returns a simulator of the model for use by one goroutine.
func (m *Model) Simulator() sim.Simulator {
	p := &prepared{model: m}
	// The spare capacity keeps the buffers of two slots off one cache line.
	p.y = make([]float64, len(m.Targets)+m.Observed, len(m.Targets)+m.Observed+16)
	p.random = rand.New(&p.source)
	return p
}

type prepared struct {
	model  *Model
	source splitMix
	random *rand.Rand
	y      []float64
	_      [128]byte // Keeps the sources of two slots off one cache line.
}

func (p *prepared) Simulate(_ context.Context, in *sim.Input, out []float64) error {
	if p.model.Check != nil {
		if err := p.model.Check(in.X); err != nil {
			return err
		}
	}
	p.source = splitMix(in.Seed)
	if p.model.Independent {
		for _, x := range in.X {
			p.source = splitMix(p.source.Uint64() ^ math.Float64bits(x))
		}
	}
	p.model.Draw(in.X, p.random, p.y)
	copy(out, p.y)
	return nil
}

// splitMix is SplitMix64 (Steele, Lea and Flood, 2014), which costs nothing to
// seed and gives unrelated sequences for neighbouring seeds.
type splitMix uint64

func (s *splitMix) Uint64() uint64 {
	*s += 0x9e3779b97f4a7c15
	z := uint64(*s)
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}
