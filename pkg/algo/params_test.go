package algo_test

import (
	"fmt"
	"math"
	"regexp"
	"strings"
	"testing"

	"github.com/anchorsweep/anchorsweep/pkg/algo"
)

func TestBoundsAndTheirDescription(t *testing.T) {
	inf := math.Inf(1)
	tests := []struct {
		param           algo.Param
		least, greatest float64
		description     string
	}{
		{algo.Param{Kind: algo.Real}, -math.MaxFloat64, math.MaxFloat64, "a number"},
		{algo.Param{Kind: algo.Real, Max: inf, OpenMin: true}, math.SmallestNonzeroFloat64, math.MaxFloat64, "a number above 0"},
		{algo.Param{Kind: algo.Real, Max: 1, OpenMax: true}, 0, 1 - 0x1p-53, "a number of at least 0 and below 1"},
		{algo.Param{Kind: algo.Whole, Max: 1e7, OpenMin: true}, 1, 1e7, "a whole number above 0 and at most 1e7"},
		{algo.Param{Kind: algo.Whole, Min: 2, Max: inf}, 2, 1 << 53, "a whole number of at least 2"},
		{algo.Param{Kind: algo.Choice, Words: []string{"a", "b"}}, 0, 0, "one of a, b"},
	}
	for _, test := range tests {
		if least, greatest := test.param.Bounds(); least != test.least || greatest != test.greatest {
			t.Errorf("%s: bounds are %v and %v", test.description, least, greatest)
		}
		if got := test.param.Takes(); got != test.description {
			t.Errorf("got %q, want %q", got, test.description)
		}
	}
}

func TestCompleteRefusesWhatWouldPassForZero(t *testing.T) {
	declared := []algo.Param{
		{Name: "m", Kind: algo.Whole, Min: 1, Max: 9, Words: []string{"exact"}, Default: 2},
		{Name: "start", Kind: algo.Data, Optional: true},
	}
	for want, given := range map[string]params{
		"map[m:2 start:<nil>] <nil>":          nil,
		"map[m:3 start:<nil>] <nil>":          {"m": 3},
		`map[] there is no parameter "M"`:     {"M": 3},
		"or exact, not 4.5":                   {"m": 4.5},
		"or exact, not Exact":                 {"m": "Exact"},
		"or exact, not a float32":             {"m": float32(3)},
		"the name of a file, not a []float64": {"start": []float64{1}},
	} {
		complete, err := given.Complete(declared)
		if got := fmt.Sprint(complete, " ", err); !strings.HasSuffix(got, want) || err == nil && complete.Int("m") < 2 {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestReadingAnUndeclaredParameterFailsTheRun(t *testing.T) {
	slip := solver("sgda")
	slip.Solve = func(_ *algo.Oracle, p params) ([]float64, error) { return []float64{p.Float("Eta")}, nil }
	in := &algo.Instance{Facts: algo.Facts{Dim: 1}, Operator: identity}
	err := runAll(t, in, 0, algo.Job{Solver: slip, Params: params{"B": 1, "eta": 1}})[0].Err
	if err == nil || !regexp.MustCompile(`at params_test.go:\d+: .*"Eta"`).MatchString(err.Error()) {
		t.Errorf("got %v", err)
	}
}
