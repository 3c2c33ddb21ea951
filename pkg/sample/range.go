package sample

import "math/bits"

// Range is the replications Start, Start+1, ..., End-1 of a stream.
type Range struct {
	Start int64 `json:"start"`
	End   int64 `json:"end"`
}

// Len returns the number of replications in r.
func (r Range) Len() int64 { return r.End - r.Start }

// Contains reports whether inner lies wholly within r.
func (r Range) Contains(inner Range) bool {
	return r.Start <= inner.Start && inner.End <= r.End
}

// Tiles returns the largest aligned ranges that make up r, from left to right.
func (r Range) Tiles() []Range {
	var tiles []Range
	for r.Start < r.End {
		tile := r.firstTile()
		tiles = append(tiles, tile)
		r.Start = tile.End
	}
	return tiles
}

func (r Range) firstTile() Range {
	level := min(bits.Len64(uint64(r.Len()))-1, bits.TrailingZeros64(uint64(r.Start)))
	return Range{r.Start, r.Start + 1<<level}
}

// siblings reports whether two aligned ranges are the halves of a third.
func siblings(left, right Range) bool {
	size := left.Len()
	return left.End == right.Start && right.Len() == size && left.Start&size == 0
}

// NextLook returns the first sample size above m at which a sequential rule is
// tested: every size up to 32, then sixteen to each doubling, which is a step
// of 3 to 6%. The replications between two looks form one aligned range.
func NextLook(m int64) int64 {
	if m < 32 {
		return m + 1
	}
	step := int64(1) << (bits.Len64(uint64(m)) - 5)
	return m - m%step + step
}
