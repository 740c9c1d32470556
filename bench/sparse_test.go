//go:build unix

package bench

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/anchorsweep/anchorsweep/internal/catalog"
	"github.com/anchorsweep/anchorsweep/pkg/algo"
)

// scattered returns a square matrix with ten entries a row, at random columns.
func scattered(entries int) *algo.Matrix {
	const perRow = 10
	n, rng := entries/perRow, rand.New(rand.NewPCG(1, 2))
	m := &algo.Matrix{Rows: n, Cols: n, RowStart: []int{0}}
	for i := range n {
		for k := range perRow {
			column, v := k*(n/perRow)+rng.IntN(n/perRow), rng.NormFloat64()
			if k == i/(n/perRow) {
				column, v = i, 6 // monotone or nearly, but only an iteration can tell
			}
			m.Values, m.Columns = append(m.Values, v), append(m.Columns, int32(column))
		}
		m.RowStart = append(m.RowStart, len(m.Values))
	}
	return m
}

// banded is like scattered, with each row's entries side by side, so that no
// entry misses the cache.
func banded(entries int) *algo.Matrix {
	m := scattered(entries)
	for i := range m.Rows {
		from, to := m.RowStart[i], m.RowStart[i+1]
		first := min(max(i-5, 0), m.Cols-(to-from))
		diagonal := from + slices.Index(m.Columns[from:to], int32(i))
		m.Values[diagonal], m.Values[from+i-first] = m.Values[from+i-first], m.Values[diagonal]
		for k := range to - from {
			m.Columns[from+k] = int32(first + k)
		}
	}
	return m
}

// BenchmarkSparse reports processor time and memory for each entry, at a million entries
// and at ten million. A run is 10 calls, with its trace.
func BenchmarkSparse(b *testing.B) {
	for _, entries := range []int{1e6, 1e7} {
		m := scattered(entries)
		benchmarkData(b, fmt.Sprintf("affine/%d", entries), "affine", m)
		benchmarkData(b, fmt.Sprintf("least-squares/%d", entries), "least-squares", m)
		benchmarkData(b, fmt.Sprintf("banded/%d", entries), "affine", banded(entries))
	}
}

// BenchmarkDense is BenchmarkSparse on a dense matrix of 100 MB.
func BenchmarkDense(b *testing.B) {
	const n = 3536
	m, rng := &algo.Matrix{Rows: n, Cols: n, Values: make([]float64, n*n)}, rand.New(rand.NewPCG(1, 2))
	for i := range m.Values {
		m.Values[i] = rng.NormFloat64()
	}
	for i := range n {
		m.Values[i*n+i] = 100
	}
	benchmarkData(b, "affine", "affine", m)
}

func benchmarkData(b *testing.B, name, problem string, m *algo.Matrix) {
	pr, _ := catalog.BuiltIn().Problem(problem)
	seg, _ := catalog.BuiltIn().Solver("seg")
	build := func(b *testing.B) *algo.Instance {
		in, err := pr.Build(algo.Params{pr.Params[0].Name: m})
		if err != nil {
			b.Fatal(err)
		}
		return in
	}
	b.Run(name+"/build", func(b *testing.B) { perEntry(b, m, func() { build(b) }) })
	b.Run(name+"/run", func(b *testing.B) {
		in := build(b)
		jobs := []algo.Job{{Solver: seg, Params: algo.Params{"B": 1.0, "eta": 0.5 / in.L}, Budget: 10}}
		perEntry(b, m, func() {
			err := algo.Run(b.Context(), in, 0, jobs, func(_ int, r algo.Result) {
				if r.Err != nil || !slices.Contains(r.Calls, 10) {
					b.Fatalf("the run ended at %v calls: %v", r.Calls, r.Err)
				}
			})
			if err != nil {
				b.Fatal(err)
			}
		})
	})
}

func perEntry(b *testing.B, m *algo.Matrix, work func()) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	began := processTime(b)
	for b.Loop() {
		work()
	}
	runtime.ReadMemStats(&after)
	total := float64(b.N * len(m.Values))
	b.ReportMetric(float64(processTime(b)-began)/total, "cpu-ns/entry")
	b.ReportMetric(float64(after.TotalAlloc-before.TotalAlloc)/total, "B/entry")
}

// BenchmarkGame builds the default game, and those at each of its limits.
func BenchmarkGame(b *testing.B) {
	pr, _ := catalog.BuiltIn().Problem("quadratic-game")
	for _, size := range [][2]float64{{100, 60}, {1e5, 14}, {4800, 64}, {500, 200}, {1, 1586}} {
		b.Run(fmt.Sprintf("%vx%v", size[0], size[1]), func(b *testing.B) {
			for b.Loop() {
				if _, err := pr.Build(algo.Params{"components": size[0], "dim": size[1]}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
