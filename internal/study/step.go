package study

import (
	"encoding/binary"
	"math"

	"github.com/zeroin/zeroin/pkg/algo"
	"github.com/zeroin/zeroin/pkg/store"
)

// encodeStep returns a step's stored form: SampleSize, Used and Rounds as
// varints, then X, Residual, Estimate, Low and High, each as a varint length
// and little-endian float64 values. Later versions may only append to it.
func encodeStep(step algo.Step) []byte {
	var data []byte
	for _, count := range []int64{step.SampleSize, step.Used, int64(step.Rounds)} {
		data = binary.AppendUvarint(data, uint64(count))
	}
	for _, vector := range vectorsOf(&step) {
		data = binary.AppendUvarint(data, uint64(len(*vector)))
		for _, v := range *vector {
			if math.IsNaN(v) {
				// NaNs differ in bits that mean nothing.
				v = math.NaN()
			}
			data = binary.LittleEndian.AppendUint64(data, math.Float64bits(v))
		}
	}
	return data
}

// DecodeStep reads a stored step. What the data lacks is left unknown.
func DecodeStep(data []byte) algo.Step {
	count := func() int64 {
		value, width := binary.Uvarint(data)
		data = data[max(width, 0):]
		return int64(value)
	}
	step := algo.Step{SampleSize: count(), Used: count(), Rounds: int(count())}
	for _, vector := range vectorsOf(&step) {
		length := count()
		for range min(length, int64(len(data)/8)) {
			*vector = append(*vector, math.Float64frombits(binary.LittleEndian.Uint64(data)))
			data = data[8:]
		}
	}
	return step
}

func vectorsOf(step *algo.Step) [5]*[]float64 {
	return [...]*[]float64{&step.X, &step.Residual, &step.Estimate, &step.Low, &step.High}
}

// ReadStep decodes a step of a study, with Used and Rounds counted from the
// study's start and not from its leg's.
func ReadStep(study *store.Study, row store.Step) algo.Step {
	step := DecodeStep(row.Data)
	if row.Leg > 0 && row.Leg <= len(study.Legs) {
		before := study.Legs[row.Leg-1]
		step.Used, step.Rounds = step.Used+before.Used, step.Rounds+before.Rounds
	}
	return step
}
