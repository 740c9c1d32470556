package algo_test

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/anchorsweep/anchorsweep/pkg/algo"
)

// golden is what bench/reference/golden.py prints.
type golden struct {
	Budget   int
	Problems []struct {
		Type             string
		Sigma, Delta, Nu float64
		Shift, Start     []float64
	}
	Runs []struct {
		Problem, Solver string
		Params          params
		Calls           int
		Residual        float64
		X               []float64
	}
	Fitted     []goldenSchedule `json:"fitted_schedules"`
	Guaranteed []goldenSchedule `json:"guaranteed_schedules"`
	Normals    [][]float32
}

type goldenSchedule struct {
	Solver                       string
	Budget, N, Count, Sum, First int
	M                            any
	Epsilon, L, D, Sigma         float64
	Last                         []int
}

func readGolden(t *testing.T) (g golden) {
	t.Helper()
	data, err := os.ReadFile("testdata/golden.json")
	if err == nil {
		err = json.Unmarshal(data, &g)
	}
	if err != nil {
		t.Fatal(err)
	}
	if len(g.Runs) != 44 || len(g.Fitted)+len(g.Guaranteed) != 8 {
		t.Fatal("golden.json should hold 44 runs and 8 schedules")
	}
	return g
}

func TestGoldenRuns(t *testing.T) {
	g := readGolden(t)
	c, h := g.Problems[0], g.Problems[1]
	// The built-in problem draws its own shift, so the start moves by the difference.
	d := len(c.Shift)
	moved := slices.Clone(build(t, c.Type, params{"dim": d}).Solution)
	for i := range moved {
		moved[i] -= c.Shift[i] + 1/math.Sqrt(float64(d))
	}
	instances := map[string]*algo.Instance{
		c.Type: build(t, c.Type, params{"dim": d, "sigma": c.Sigma, "start": column(moved)}),
		h.Type: build(t, h.Type, params{"dim": len(h.Start), "sigma": h.Sigma, "delta": h.Delta, "nu": h.Nu, "start": column(h.Start)}),
	}
	for _, want := range g.Runs {
		got := algo.Replay(instances[want.Problem], job(want.Solver, g.Budget, want.Params), g.Normals)
		if got.Err != nil {
			t.Fatalf("%s %v: %v", want.Solver, want.Params, got.Err)
		}
		if want.Problem == c.Type {
			algo.Combine(got.X, 1, got.X, -1, moved)
		}
		if last(got.Calls) != want.Calls || !near(last(got.Residuals), want.Residual, 1e-9) || !(squaredDistance(got.X, want.X) <= 1e-18) {
			t.Errorf("%s %v on %s:\n got %d calls, residual %v, x %v\nwant %d calls, residual %v, x %v", want.Solver, want.Params,
				want.Problem, last(got.Calls), last(got.Residuals), got.X, want.Calls, want.Residual, want.X)
		}
	}
}

func TestGoldenSchedules(t *testing.T) {
	g := readGolden(t)
	for _, want := range slices.Concat(g.Fitted, g.Guaranteed) {
		p := params{"N": want.N, "m": want.M}
		if want.M == nil {
			p = params{"N": want.N}
		}
		if want.Epsilon > 0 {
			p = params{"epsilon": want.Epsilon}
		}
		s := algo.Setting{Facts: algo.Facts{L: want.L, D: want.D, Sigma: want.Sigma}, Budget: want.Budget}
		B := solver(want.Solver).Batches(s, job(want.Solver, 0, p).Params)
		if len(B) != want.Count || sum(B) != want.Sum || B[0] != want.First || !slices.Equal(B[len(B)-5:], want.Last) {
			t.Errorf("got %d batches with sum %d, want %+v", len(B), sum(B), want)
		}
	}
}

func sum(s []int) (total int) {
	for _, v := range s {
		total += v
	}
	return total
}
