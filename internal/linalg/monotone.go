package linalg

import (
	"math"
	"slices"

	"github.com/anchorsweep/anchorsweep/internal/vec"
	"github.com/anchorsweep/anchorsweep/pkg/algo"
)

const (
	// tolerance is how far, relative to the norm, an eigenvalue may lie below
	// zero and be put down to the rounding of the matrix's entries.
	tolerance = 1e-10
	// loosest is the largest inverse cocoercivity constant, relative to the
	// norm, that is of any use to a forward method.
	loosest = 1e6
	// maxFactored is the largest dimension at which a factorization is quick.
	maxFactored = 1024
)

// Classify returns L, and what can quickly be established about the monotonicity
// of x ↦ m·x, for a square m that is not zero. It computes L unless one is given.
func (m *Matrix) Classify(given float64) algo.Facts {
	f := algo.Facts{L: given}
	var norm float64
	if given > 0 {
		norm = m.normBound()
	} else {
		norm = m.Norm()
		f.L = norm
	}
	slack := float64(tolerance * norm)
	least, skew := m.discs()
	symmetric := skew <= slack
	switch {
	case least >= -slack:
		f.Monotone = true
	case m.Rows <= maxFactored:
		t := m.denseTranspose()
		f.Monotone = definite(m.Rows, slack, t.symmetricPart)
		f.NotMonotone = !f.Monotone
	case m.hasDiagonalBelow(-slack):
		f.NotMonotone = true
	default:
		s := lanczos(m.applySymmetric, m.Rows, m.steps())
		least = s.least - (s.greatest-s.least)*s.slack/(1-float64(2*s.slack))
		f.Monotone, f.NotMonotone = least >= -slack, s.least < -slack
	}
	switch {
	case !f.Monotone:
	case symmetric:
		f.Cocoercive = true
	case m.Rows <= maxFactored:
		f.Cocoercive, f.LooselyCocoercive = m.cocoercive(f.L, loosest*norm, slack)
	default:
		f.LooselyCocoercive = least >= norm/loosest
	}
	return f
}

func (m *Matrix) symmetricPart(i, j int) float64 {
	return float64((m.Values[i*m.Cols+j] + m.Values[j*m.Cols+i]) / 2)
}

// cocoercive reports whether ⟨mx, x⟩ ≥ ‖mx‖²/ℓ for each of two values of ℓ.
func (m *Matrix) cocoercive(tight, loose, slack float64) (tightly, loosely bool) {
	t := m.denseTranspose()
	holds := func(constant float64) bool {
		return definite(m.Rows, slack, func(i, j int) float64 {
			return t.symmetricPart(i, j) - vec.Dot(t.Row(i), t.Row(j))/constant
		})
	}
	loosely = holds(loose)
	return loosely && holds(tight), loosely
}

func (m *Matrix) hasDiagonalBelow(limit float64) bool {
	for i := range m.Rows {
		for k, v := range m.Row(i) {
			if m.Column(i, k) == i && v < limit {
				return true
			}
		}
	}
	return false
}

// discs returns Gershgorin's bounds: from below on the eigenvalues of (m + mᵀ)/2,
// and from above on the norm of (m − mᵀ)/2.
func (m *Matrix) discs() (least, skew float64) {
	type disc struct{ edge, radius float64 } // doubled
	discs := make([]disc, m.Rows)
	add := func(i int, v, mirror float64) {
		discs[i].edge -= math.Abs(v + mirror)
		discs[i].radius += math.Abs(v - mirror)
	}
	// next[j] is the first entry of row j that may mirror one of a row still to come.
	next := slices.Clone(m.RowStart)
	for i := range m.Rows {
		for k, v := range m.Row(i) {
			j := m.Column(i, k)
			mirror, stored := 0.0, true
			if m.Sparse() {
				at, end := next[j], m.RowStart[j+1]
				for at < end && int(m.Columns[at]) < i {
					at++
				}
				if next[j], stored = at, at < end && int(m.Columns[at]) == i; stored {
					mirror = m.Values[at]
				}
			} else if j >= i {
				mirror = m.Values[j*m.Cols+i]
			}
			if j == i {
				discs[i].edge += v + v
			} else if j > i || !stored {
				add(i, v, mirror)
				add(j, v, mirror)
			}
		}
	}
	least = math.Inf(1)
	for _, d := range discs {
		least, skew = min(least, d.edge/2), max(skew, d.radius/2)
	}
	return least, skew
}
