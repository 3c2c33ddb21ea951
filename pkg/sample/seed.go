package sample

// MaxSeed is the largest seed that a replication gets. The smallest is 1, so
// that R, NumPy, C and Fortran all accept every seed.
const MaxSeed = 1<<31 - 1

// Seeds is one stream: a keyed permutation of 1..MaxSeed.
type Seeds struct {
	keys [4]uint64
}

// NewSeeds returns the given stream of the study with the given seed.
func NewSeeds(study int64, stream uint64) Seeds {
	const golden = 0x9e3779b97f4a7c15
	var s Seeds
	state := mix(mix(uint64(study)+golden) ^ mix(stream+1))
	for i := range s.keys {
		state += golden
		s.keys[i] = mix(state)
	}
	return s
}

// At returns the seed of replication index, which must be in [0, MaxSeed).
func (s *Seeds) At(index int64) int32 {
	v := s.permute(uint32(index) & MaxSeed)
	// The network permutes 2^31 values and one of them is no seed. Stepping
	// over it keeps the rest a permutation.
	if v == MaxSeed {
		v = s.permute(v)
	}
	return int32(v) + 1
}

// permute is a Feistel network over a 15-bit and a 16-bit half.
func (s *Seeds) permute(v uint32) uint32 {
	high, low := uint64(v>>16), uint64(v&0xffff)
	high ^= mix(low^s.keys[0]) >> 49
	low ^= mix(high^s.keys[1]) >> 48
	high ^= mix(low^s.keys[2]) >> 49
	low ^= mix(high^s.keys[3]) >> 48
	return uint32(high<<16 | low)
}

// mix is the finaliser of SplitMix64 (Steele, Lea and Flood, 2014).
func mix(z uint64) uint64 {
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}
