package sim

import (
	"math"

	"github.com/zeroin/zeroin/pkg/sample"
)

// plan gives the input of any replication of a batch, so that a session can
// send several ahead.
type plan struct {
	// Input holds X before rounding. Its Seed is used only if seeds is nil.
	Input
	integers []int
	seeds    *sample.Seeds
	end      int64
}

func batchPlan(b Batch) *plan {
	in := Input{Variables: b.Setup.Variables, X: b.X, Seed: b.Seed, Params: b.Setup.Params, Outputs: b.Setup.Outputs}
	p := &plan{Input: in, integers: b.Setup.Integers, end: b.Range.End}
	if b.Seed == 0 {
		p.seeds = new(sample.NewSeeds(b.Setup.Seed, b.Stream))
	}
	return p
}

// newInput returns an Input for fill to write to.
func (p *plan) newInput() Input {
	in := p.Input
	in.X = paddedFloats(len(p.X))
	return in
}

// fill sets the seed and x of a replication.
func (p *plan) fill(in *Input, index int64) {
	in.Seed = p.Seed
	if p.seeds != nil {
		in.Seed = p.seeds.At(index)
	}
	copy(in.X, p.X)
	for _, position := range p.integers {
		in.X[position] = roundAtRandom(p.X[position], in.Seed, position)
	}
}

// roundAtRandom rounds up with a probability equal to the fraction of x. The
// threshold does not depend on x, so common random numbers stay monotone.
func roundAtRandom(x float64, seed int32, position int) float64 {
	// The salt sets this apart from a model that hashes its seed the same way.
	const salt = 0x7c1f3a9d52e8b647
	z := (uint64(position)<<32 | uint64(uint32(seed))) ^ salt
	for range 3 {
		z *= 0xd6e8feb86659fd93
		z ^= z >> 32
	}
	whole := math.Floor(x)
	if threshold := float64(z>>11) / (1 << 53); threshold < x-whole {
		return whole + 1
	}
	return whole
}

// cacheLine pads what a slot writes in every replication away from its
// neighbour in memory, which may belong to another slot.
type cacheLine [128]byte

func paddedFloats(n int) []float64 {
	const pad = len(cacheLine{}) / 8
	return make([]float64, n+2*pad)[pad : pad+n : pad+n]
}
