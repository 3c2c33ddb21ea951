package sample

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
)

// Encode returns the stored form of the nodes that tile a range. For each node
// it holds N as a varint, the means if N is at least 1, and the lower triangle
// of co-moments if N is at least 2, as little-endian float64. The ranges follow
// from the tiled range, which is kept beside the bytes.
func Encode(tiles []Node) []byte {
	var data []byte
	for _, tile := range tiles {
		m := tile.Moments
		data = binary.AppendUvarint(data, uint64(m.N))
		data = appendFloats(data, m.Mean)
		if m.N > 1 {
			data = appendFloats(data, m.co)
		}
	}
	return data
}

// Decode reverses Encode for the nodes that tile span. It refuses data that no
// run of a simulator with that many outputs could have given.
func Decode(data []byte, span Range, outputs int) ([]Node, error) {
	if span.Start < 0 || span.End < span.Start || span.End > MaxSeed {
		return nil, fmt.Errorf("%d to %d is no range of replications", span.Start, span.End)
	}
	var nodes []Node
	for _, tile := range span.Tiles() {
		m, rest, err := decodeMoments(data, tile.Len(), outputs)
		if err != nil {
			return nil, fmt.Errorf("moments of replications %d to %d: %w", tile.Start, tile.End, err)
		}
		nodes, data = append(nodes, Node{tile, m}), rest
	}
	if len(data) > 0 {
		return nil, fmt.Errorf("%d bytes follow the last moments", len(data))
	}
	return nodes, nil
}

func decodeMoments(data []byte, most int64, outputs int) (Moments, []byte, error) {
	n, width := binary.Uvarint(data)
	if width <= 0 || n > uint64(most) {
		return Moments{}, nil, errors.New("bad count")
	}
	data = data[width:]
	if n == 0 {
		return Moments{}, data, nil
	}
	values := make([]float64, outputs+triangle(outputs))
	stored := len(values)
	if n == 1 {
		stored = outputs
	}
	if len(data) < 8*stored {
		return Moments{}, nil, errors.New("too few values")
	}
	for i := range stored {
		values[i] = math.Float64frombits(binary.LittleEndian.Uint64(data[8*i:]))
		if math.IsNaN(values[i]) || math.IsInf(values[i], 0) {
			return Moments{}, nil, errors.New("a value is not finite")
		}
	}
	m := Moments{int64(n), values[:outputs:outputs], values[outputs:]}
	for i := range outputs {
		if m.Cov(i, i) < 0 {
			return Moments{}, nil, errors.New("a variance is negative")
		}
	}
	return m, data[8*stored:], nil
}

func appendFloats(data []byte, values []float64) []byte {
	for _, v := range values {
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(v))
	}
	return data
}
