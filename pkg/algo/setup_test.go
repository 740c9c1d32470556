package algo_test

import (
	"math"
	"testing"

	"github.com/anchorsweep/anchorsweep/pkg/algo"
	"github.com/anchorsweep/anchorsweep/pkg/problem"
)

type params = algo.Params

func solver(name string) algo.Solver {
	for _, s := range algo.Solvers() {
		if s.Name == name {
			return s
		}
	}
	panic("no solver " + name)
}

func job(name string, budget int, p params) algo.Job {
	complete, err := p.Complete(solver(name).Params)
	if err != nil {
		panic(err)
	}
	return algo.Job{Solver: solver(name), Params: complete, Budget: budget}
}

// custom makes a job of a solver written in a test.
func custom(budget int, solve func(o *algo.Oracle) []float64) algo.Job {
	return algo.Job{Budget: budget, Solver: algo.Solver{
		Name:  "custom",
		Solve: func(o *algo.Oracle, _ params) ([]float64, error) { return solve(o), nil },
	}}
}

func baselines(budget int) []algo.Job {
	return []algo.Job{
		job("sgda", budget, params{"B": 1, "eta": 0.1}),
		job("ohm", budget, params{"B": 2, "eta": 0.5}),
		job("seg", budget, params{"B": 1, "eta": 0.2}),
		job("seg-avg", budget, params{"B": 3, "eta": 0.2}),
		job("rain", budget, params{"B": 1, "g": 3, "a": 0.1, "c": 0.2}),
	}
}

// everySolver returns jobs that reach each solver and each kind of m.
func everySolver(budget int) []algo.Job {
	return append(baselines(budget),
		job("dual-ohm", budget, params{"N": budget / 3, "eta": 0.5}),
		job("dual-ohm-const", budget, params{"B": 2, "eta": 0.1}),
		job("dual-ohm-resolvent", budget, params{"N": budget / 10, "m": 1}),
		job("dual-ohm-resolvent", budget, params{"N": budget / 100, "m": "theory"}),
		job("dual-ohm-resolvent", budget, params{"N": 50, "m": "exact", "alpha": 0.1}),
		job("dual-ohm-resolvent-const", budget, params{"N": budget / 20, "m": 2}),
	)
}

func build(t testing.TB, name string, given params) *algo.Instance {
	t.Helper()
	for _, pr := range problem.All() {
		if pr.Name != name {
			continue
		}
		in, err := pr.Build(given)
		if err != nil {
			t.Fatal(err)
		}
		return in
	}
	panic("no problem " + name)
}

func column(x []float64) *algo.Matrix { return &algo.Matrix{Rows: len(x), Cols: 1, Values: x} }

func runAll(t testing.TB, in *algo.Instance, seed uint64, jobs ...algo.Job) []algo.Result {
	t.Helper()
	results, reports := make([]algo.Result, len(jobs)), 0
	err := algo.Run(t.Context(), in, seed, jobs, func(i int, r algo.Result) {
		r.X = append([]float64(nil), r.X...)
		results[i] = r
		reports++
	})
	if err != nil || reports != len(jobs) {
		t.Fatalf("Run reported %d of %d jobs and returned %v", reports, len(jobs), err)
	}
	return results
}

// run runs one job that must succeed.
func run(t testing.TB, in *algo.Instance, seed uint64, j algo.Job) algo.Result {
	t.Helper()
	r := runAll(t, in, seed, j)[0]
	if r.Err != nil {
		t.Fatalf("%s %v: %v", j.Solver.Name, j.Params, r.Err)
	}
	return r
}

func last[T any](s []T) T { return s[len(s)-1] }

func near(a, b, tolerance float64) bool { return math.Abs(a-b) <= tolerance }

func squaredDistance(x, y []float64) (sum float64) {
	for i := range x {
		sum += (x[i] - y[i]) * (x[i] - y[i])
	}
	return sum
}

// targets is the finite sum of F_i(x) = x − targets[i].
type targets [][]float64

func (c targets) Components() int { return len(c) }

func (c targets) AddComponent(dst, x []float64, i int, weight float64) {
	for j := range dst {
		dst[j] = math.FMA(weight, x[j]-c[i][j], dst[j])
	}
}

func (c targets) Apply(dst, x []float64) {
	clear(dst)
	for i := range c {
		c.AddComponent(dst, x, i, 1/float64(len(c)))
	}
}

func finiteSum() *algo.Instance {
	return &algo.Instance{
		Facts:    algo.Facts{Dim: 3, L: 1, Sigma: math.NaN(), D: math.NaN()},
		Operator: targets{{3, 0, 0}, {0, 3, 0}, {0, 0, 3}},
	}
}
