package algo

import (
	"math"
	"math/bits"
	"sort"
)

func paramM() Param {
	return Param{
		Name: "m", Doc: "inner steps on each sample, beyond the first",
		Kind: Whole, Max: maxM, Words: []string{"theory", "exact"}, Alone: "exact",
	}
}

// innerSteps gives m_j, the number of charged steps beyond the first that a
// resolvent takes on its j-th sample. It is least plus the number of ends above j.
type innerSteps struct {
	least int
	ends  []float64 // descending
	tails []float64 // tails[i] is the sum of ends[i:]
	exact bool
}

func innerStepsOf(p Params) innerSteps {
	if p.Word("m") == "theory" {
		return theorySteps(p.Int("N"))
	}
	return innerSteps{least: p.Int("m"), exact: p.Word("m") == "exact"}
}

// theorySteps makes m_j the least m with (j+2)^m ≥ 32N³.
func theorySteps(n int) innerSteps {
	high, low := bits.Mul64(uint64(n*n), uint64(32*n))
	target := float64(float64(n*n) * float64(32*n))
	// Where the first end is rounded, it lies beyond any batch.
	s := innerSteps{least: 1, ends: []float64{target - 2}}
	for m := 2; !powerReaches(2, m, high, low); m++ {
		// Integers decide; the root in floating point only says where to begin.
		root := max(2, uint64(math.Pow(target, 1/float64(m)))-1)
		for !powerReaches(root, m, high, low) {
			root++
		}
		s.ends = append(s.ends, float64(root-2))
	}
	s.tails = make([]float64, len(s.ends)+1)
	for i := len(s.ends) - 1; i >= 0; i-- {
		s.tails[i] = s.tails[i+1] + s.ends[i]
	}
	return s
}

// powerReaches reports whether base^m ≥ high·2⁶⁴ + low. The product of base and
// that bound must fit in 128 bits.
func powerReaches(base uint64, m int, high, low uint64) bool {
	h, l := uint64(0), uint64(1)
	for range m {
		carry, product := bits.Mul64(l, base)
		h, l = h*base+carry, product
		if h > high || h == high && l >= low {
			return true
		}
	}
	return false
}

func (s *innerSteps) above(j float64) int {
	return sort.Search(len(s.ends), func(i int) bool { return s.ends[i] <= j })
}

func (s *innerSteps) at(j int) int { return s.least + s.above(float64(j)) }

// calls returns Σ_{j<size} (m_j + 1), the cost of one resolvent.
func (s *innerSteps) calls(size float64) float64 {
	if s.ends == nil {
		return float64(size * float64(s.least+1))
	}
	n := s.above(size)
	return math.FMA(size, float64(s.least+1+n), s.tails[n])
}
