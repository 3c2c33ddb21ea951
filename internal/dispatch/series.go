package dispatch

import (
	"crypto/sha256"
	"encoding/binary"
	"math"
)

// Series identifies the replications of one stream at one point.
type Series [16]byte

// SeriesAt returns the series of a stream at x. Points differ if any bit does.
func SeriesAt(x []float64, stream uint64) Series {
	data := binary.LittleEndian.AppendUint64(make([]byte, 0, 128), stream)
	for _, v := range x {
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(v))
	}
	digest := sha256.Sum256(data)
	return Series(digest[:16])
}
