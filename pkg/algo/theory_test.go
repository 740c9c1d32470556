package algo_test

import (
	"math"
	"slices"
	"testing"

	"github.com/anchorsweep/anchorsweep/pkg/algo"
)

// translated returns the instance with its start and root moved by one vector.
func translated(in *algo.Instance) *algo.Instance {
	shift := make([]float64, in.Dim)
	for i := range shift {
		shift[i] = 3 * math.Sin(float64(i+1))
	}
	moved := &algo.Instance{Facts: in.Facts, Start: make([]float64, in.Dim)}
	copy(moved.Start, in.Start)
	algo.Combine(moved.Start, 1, moved.Start, 1, shift)
	moved.Operator = algo.OperatorFunc(func(dst, x []float64) {
		y := make([]float64, len(x))
		algo.Combine(y, 1, x, -1, shift)
		in.Operator.Apply(dst, y)
	})
	return moved
}

func TestTranslationInvariance(t *testing.T) {
	for _, in := range []*algo.Instance{
		build(t, "cocoercive", params{"dim": 21}),
		build(t, "huber", params{"dim": 22, "nu": 0.1, "delta": 0.3}),
	} {
		for _, j := range everySolver(600) {
			got, want := run(t, translated(in), 5, j), run(t, in, 5, j)
			if !slices.EqualFunc(got.Residuals, want.Residuals, func(a, b float64) bool { return near(a, b, 1e-10) }) {
				t.Errorf("%s %v ends at %v, but at %v when moved", j.Solver.Name, j.Params, last(want.Residuals), last(got.Residuals))
			}
		}
	}
}

func TestNoiselessRateIsMetAndTight(t *testing.T) {
	for _, d := range []int{2, 9, 64, 101} {
		in := build(t, "cocoercive", params{"dim": d, "sigma": 0})
		s := slices.Clone(in.Solution)
		for i := range s {
			s[i] -= 1 / math.Sqrt(float64(d))
		}
		worst := build(t, "cocoercive", params{"dim": d, "sigma": 0, "start": column(s)})
		anchored := func(N int, eta float64) []algo.Job {
			return []algo.Job{job("ohm", N-1, params{"B": 1, "eta": eta}), job("dual-ohm", N-1, params{"N": N, "eta": eta})}
		}
		for _, j := range anchored(d, 1) {
			if got, want := last(run(t, worst, 0, j).Residuals), 2/float64(d); !near(got, want, 1e-12) {
				t.Errorf("%s in dimension %d: got %v, want exactly %v", j.Solver.Name, d, got, want)
			}
		}
		for _, N := range []int{2, 3, 50, 400} {
			for _, eta := range []float64{0.1, 0.5, 1} {
				for _, j := range anchored(N, eta) {
					if got, bound := last(run(t, in, 0, j).Residuals), 2*in.D/(eta*float64(N)); got > bound*(1+1e-12) {
						t.Errorf("%s %v in dimension %d: %v is above %v", j.Solver.Name, j.Params, d, got, bound)
					}
				}
			}
		}
	}
}

func meanSquare(t *testing.T, in *algo.Instance, j algo.Job, seeds int) (mean float64) {
	for seed := range seeds {
		r := last(run(t, in, uint64(seed), j).Residuals)
		mean += r * r / float64(seeds)
	}
	return mean
}

func TestBoundsHold(t *testing.T) {
	cocoercive := build(t, "cocoercive", params{"dim": 16, "sigma": 1})
	huber := build(t, "huber", params{"dim": 16, "sigma": 0.5, "nu": 0.1, "delta": 0.5})
	for _, c := range []struct {
		in  *algo.Instance
		job algo.Job
	}{
		{cocoercive, job("dual-ohm", 2000, params{"N": 10, "eta": 1})},
		{cocoercive, job("dual-ohm", 2000, params{"N": 200, "eta": 0.5})},
		{cocoercive, job("dual-ohm-const", 2000, params{"B": 10, "eta": 1})},
		{cocoercive, job("dual-ohm-resolvent", 20_000, params{"N": 200, "m": "theory"})},
		{huber, job("dual-ohm-resolvent", 20_000, params{"N": 100, "m": "theory"})},
		{huber, job("dual-ohm-resolvent-const", 20_000, params{"N": 100, "m": "theory"})},
	} {
		bound, ok := c.job.Solver.Bound(algo.Setting{Facts: c.in.Facts, Budget: c.job.Budget}, c.job.Params)
		if got := meanSquare(t, c.in, c.job, 50); !ok || got > bound {
			t.Errorf("%s %v: mean square %v, bound %v (%v)", c.job.Solver.Name, c.job.Params, got, bound, ok)
		}
	}
}

func TestBoundValues(t *testing.T) {
	facts := algo.Facts{L: 2, D: 3, Sigma: 0.5, Class: algo.Cocoercive}
	monotone, unknownD := facts, facts
	monotone.Class, unknownD.D = algo.LooselyCocoercive, math.NaN()
	for _, c := range []struct {
		facts algo.Facts
		job   algo.Job
		want  float64 // 0 where no bound applies
	}{
		{facts, job("dual-ohm", 3, params{"N": 3, "eta": 0.5}), 16 + 1.5*(1./6+1./4)}, // B = 1, 2
		{facts, job("dual-ohm-const", 4, params{"B": 2, "eta": 0.5}), 16 + 1.5*(1./12+1./4)},
		{monotone, job("dual-ohm-resolvent", 18, params{"N": 2, "m": "theory"}), 256 * (9 + 0.25*(1./8+1./2))}, // B = 1, 1
		{facts, job("dual-ohm", 3, params{"N": 3, "eta": 1.01}), 0},
		{facts, job("dual-ohm", 1, params{"N": 3, "eta": 1}), 0},
		{monotone, job("dual-ohm", 3, params{"N": 3, "eta": 1}), 0},
		{unknownD, job("dual-ohm", 3, params{"N": 3, "eta": 1}), 0},
		{facts, job("dual-ohm-resolvent", 99, params{"N": 2, "m": 1}), 0},
		{facts, job("dual-ohm-resolvent", 99, params{"N": 2, "m": "theory", "alpha": 0.1}), 0},
	} {
		got, ok := c.job.Solver.Bound(algo.Setting{Facts: c.facts, Budget: c.job.Budget}, c.job.Params)
		if ok != (c.want > 0) || !near(got, c.want, 1e-10) {
			t.Errorf("%s %v: got %v (%v), want %v", c.job.Solver.Name, c.job.Params, got, ok, c.want)
		}
	}
}

func TestEpsilonIsGuaranteed(t *testing.T) {
	cocoercive := build(t, "cocoercive", params{"dim": 16, "sigma": 0.2})
	huber := build(t, "huber", params{"dim": 16, "sigma": 0.05, "nu": 0.1, "delta": 0.5})
	for _, c := range []struct {
		in      *algo.Instance
		solver  string
		epsilon float64
	}{
		{cocoercive, "dual-ohm", 0.5}, {cocoercive, "dual-ohm", 0.02},
		{cocoercive, "dual-ohm-resolvent", 1}, {huber, "dual-ohm-resolvent", 0.2},
	} {
		j := job(c.solver, 0, params{"epsilon": c.epsilon})
		if start := run(t, c.in, 0, j).Residuals[0]; start < 2*c.epsilon {
			t.Fatalf("the start, at %v, is too close to %v to show anything", start, c.epsilon)
		}
		bound, ok := j.Solver.Bound(algo.Setting{Facts: c.in.Facts}, j.Params)
		if got := meanSquare(t, c.in, j, 40); !ok || got > bound || bound > c.epsilon*c.epsilon {
			t.Errorf("%s at ε = %v: mean square %v, bound %v (%v)", c.solver, c.epsilon, got, bound, ok)
		}
	}
}

func TestResolventLemma(t *testing.T) {
	const d, seeds, alpha = 8, 300, 0.5
	in := build(t, "huber", params{"dim": d, "sigma": 1, "nu": 0.3, "delta": 0.4})
	resolve := func(seed int, u []float64, B int) []float64 {
		r := run(t, in, uint64(seed), custom(B, func(o *algo.Oracle) []float64 {
			w := o.Vector()
			algo.Resolve(o, params{"m": "exact"}, w, u, B)
			return w
		}))
		return r.X
	}
	u, nearby := in.Start, slices.Clone(in.Start)
	nearby[0] += 0.2
	for _, v := range [][]float64{u, nearby} {
		J, f := slices.Clone(v), make([]float64, d)
		for range 100 {
			in.Operator.Apply(f, J)
			algo.Combine(J, 1, v, -alpha, f)
		}
		gap := squaredDistance(u, v)
		for _, B := range []int{1, 4, 50} {
			mean := 0.0
			for seed := range seeds {
				w := resolve(seed, u, B)
				mean += squaredDistance(w, J) / seeds
				if apart := squaredDistance(w, resolve(seed, v, B)); apart > gap {
					t.Fatalf("B = %d, seed %d: the map takes a squared distance of %v to %v", B, seed, gap, apart)
				}
			}
			if bound := gap + 4*alpha*alpha/float64(B+1); mean > bound {
				t.Errorf("B = %d: mean square %v is above %v", B, mean, bound)
			}
		}
	}
}

func TestExactReachesMachinePrecisionForAnyAlpha(t *testing.T) {
	// F is a rotation, on which the inner loop contracts by no more than αL.
	in := build(t, "huber", params{"dim": 2, "sigma": 0, "delta": 1, "start": column([]float64{1, 0})})
	for _, alpha := range []float64{0.01, 0.5, 0.95} {
		w := run(t, in, 0, custom(1, func(o *algo.Oracle) []float64 {
			w := o.Vector()
			algo.Resolve(o, params{"m": "exact", "alpha": alpha}, w, in.Start, 1)
			return w
		})).X
		if want := []float64{1 / (1 + alpha*alpha), alpha / (1 + alpha*alpha)}; squaredDistance(w, want) > 1e-29 {
			t.Errorf("α = %v: got %v, want %v", alpha, w, want)
		}
	}
}
