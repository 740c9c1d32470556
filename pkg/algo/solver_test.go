package algo_test

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/anchorsweep/anchorsweep/pkg/algo"
)

// blamed returns the parameter that an error names.
func blamed(err error) string {
	if refusal, ok := errors.AsType[*algo.ParamError](err); ok {
		return refusal.Name
	}
	if err != nil {
		return "the problem"
	}
	return ""
}

func TestCheck(t *testing.T) {
	all := algo.Facts{L: 2, D: 3, Sigma: 0.5, Class: algo.Cocoercive}
	monotone, nothing, noD, noSigma, noL := all, all, all, all, all
	monotone.Class, nothing.Class = algo.Monotone, algo.Unclassified
	noD.D, noSigma.Sigma, noL.L = math.NaN(), math.NaN(), math.NaN()
	for _, c := range []struct {
		facts  algo.Facts
		solver string
		params params
		blame  string
	}{
		{all, "dual-ohm", params{"epsilon": 1}, ""},
		{nothing, "dual-ohm", params{"N": 5, "eta": 9}, ""},
		{all, "dual-ohm", params{"N": 5}, "eta"},
		{all, "dual-ohm", params{"epsilon": 1, "N": 5}, "N"},
		{monotone, "dual-ohm", params{"epsilon": 1}, "epsilon"},
		{noD, "dual-ohm", params{"epsilon": 1}, "epsilon"},
		{noSigma, "dual-ohm", params{"epsilon": 1}, "epsilon"},
		{monotone, "dual-ohm-resolvent", params{"epsilon": 1}, ""},
		{nothing, "dual-ohm-resolvent", params{"epsilon": 1}, "epsilon"},
		{all, "dual-ohm-resolvent", params{"epsilon": 1, "alpha": 0.1}, "alpha"},
		{all, "dual-ohm-resolvent", params{"N": 5}, "m"},
		{all, "dual-ohm-resolvent", params{"N": 5, "m": 0, "alpha": 0.49}, ""},
		{all, "dual-ohm-resolvent-const", params{"N": 5, "m": 0, "alpha": 0.5}, "alpha"},
		{noL, "dual-ohm-resolvent-const", params{"N": 5, "m": 0}, "the problem"},
		{noL, "rain", params{"B": 1, "g": 1, "a": 1, "c": 1}, "the problem"},
	} {
		if err := solver(c.solver).Check(algo.Setting{Facts: c.facts}, job(c.solver, 0, c.params).Params); blamed(err) != c.blame {
			t.Errorf("%s %v: got %v, want the blame on %q", c.solver, c.params, err, c.blame)
		}
	}
}

func TestInfeasible(t *testing.T) {
	in := build(t, "cocoercive", params{"dim": 4})
	needed := last(run(t, in, 0, job("dual-ohm", 0, params{"epsilon": 0.5})).Calls)
	run(t, in, 0, job("dual-ohm", needed, params{"epsilon": 0.5}))
	for _, c := range []struct {
		job  algo.Job
		says string
	}{
		{job("sgda", 9, params{"B": 10, "eta": 1}), "takes 10 calls"},
		{job("seg", 1e15, params{"B": 1e15, "eta": 1}), "takes 2000000000000000 calls"},
		{job("dual-ohm", 9, params{"N": 11, "eta": 1}), "takes 10 calls"},
		{job("dual-ohm-resolvent", 9, params{"N": 1e7, "m": 1e6}), "takes 10000010000000 calls"},
		{job("dual-ohm-resolvent-const", 17, params{"N": 2, "m": "theory"}), "takes 18 calls"},
		{job("dual-ohm", needed-1, params{"epsilon": 0.5}), fmt.Sprintf("needs %d calls", needed)},
		{job("dual-ohm", 0, params{"epsilon": 1e-9}), "N is limited to 10000000"},
		{job("dual-ohm-resolvent", 0, params{"epsilon": 5e-324}), "N is limited to 10000000"},
	} {
		r := runAll(t, in, 0, c.job)[0]
		if !errors.Is(r.Err, algo.ErrInfeasible) || !strings.Contains(r.Err.Error(), c.says) || r.Calls != nil {
			t.Errorf("%s %v: got %v, want %q", c.job.Solver.Name, c.job.Params, r.Err, c.says)
		}
	}
	loud := build(t, "cocoercive", params{"dim": 4, "sigma": 1e200})
	if r := runAll(t, loud, 0, job("dual-ohm", 0, params{"epsilon": 1}))[0]; !errors.Is(r.Err, algo.ErrInfeasible) {
		t.Errorf("endless batches gave %v", r.Err)
	}
}

func TestLargestBudget(t *testing.T) {
	in := build(t, "cocoercive", params{"dim": 4})
	if r := run(t, in, 0, job("dual-ohm", 1e15, params{"N": 500, "eta": 0.5})); last(r.Calls) != 1e15 {
		t.Errorf("spent %d calls", last(r.Calls))
	}
	if B := solver("dual-ohm-const").Batches(algo.Setting{Budget: 1e15}, params{"B": 1.0}); B != nil {
		t.Errorf("listed %d batches", len(B))
	}
}

func TestWorkIsWithinAFactorOfTwo(t *testing.T) {
	in := build(t, "cocoercive", params{"dim": 4, "sigma": 0.3})
	steps, F := 0.0, in.Operator
	in.Operator = algo.OperatorFunc(func(dst, x []float64) { steps++; F.Apply(dst, x) })
	for _, j := range append(everySolver(20_000), job("dual-ohm", 0, params{"epsilon": 0.002}), job("dual-ohm-resolvent", 0, params{"epsilon": 0.5})) {
		steps = 0
		run(t, in, 0, j)
		if _, got := j.Solver.Work(algo.Setting{Facts: in.Facts, Budget: j.Budget}, j.Params); got < steps/2 || got > 2*steps {
			t.Errorf("%s %v: estimated %v steps, took %v", j.Solver.Name, j.Params, got, steps)
		}
	}
}
