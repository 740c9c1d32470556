package noise

import "math/bits"

// Indices is the sequence of component indices of one draw from a finite sum.
// It is computed from a counter, so a copy replays it and a batch of any size
// takes no memory.
type Indices struct {
	counter uint64
}

// NewIndices returns the indices of a seed's draw with the given number.
func NewIndices(seed uint64, draw int) Indices {
	return Indices{mix(key(indices, seed) + uint64(draw)*golden)}
}

// Next returns an index that is uniform on [0, n), to within n/2⁶⁴.
func (s *Indices) Next(n int) int {
	s.counter += golden
	index, _ := bits.Mul64(mix(s.counter), uint64(n))
	return int(index)
}

// golden and mix are the increment and the output function of SplitMix64
// (Steele, Lea and Flood).
const golden = 0x9e3779b97f4a7c15

func mix(k uint64) uint64 {
	k = (k ^ k>>30) * 0xbf58476d1ce4e5b9
	k = (k ^ k>>27) * 0x94d049bb133111eb
	return k ^ k>>31
}

func key(d Domain, seed uint64) uint64 { return mix(mix(seed+golden) ^ mix(uint64(d))) }
