package catalog

import (
	"errors"
	"math"
	"reflect"
	"testing"

	"github.com/anchorsweep/anchorsweep/internal/datafile"
	"github.com/anchorsweep/anchorsweep/pkg/algo"
	"github.com/anchorsweep/anchorsweep/pkg/task"
)

func TestBind(t *testing.T) {
	declared := []algo.Param{
		{Name: "m", Kind: algo.Whole, Min: 1, Max: 9, Words: []string{"exact"}},
		{Name: "warm", Kind: algo.Switch, Default: true},
		{Name: "start", Kind: algo.Data, Optional: true},
	}
	vector := &algo.Matrix{Rows: 1, Cols: 1, Values: []float64{7}}
	fetch := func(b task.Blob) ([]byte, error) {
		if b != "here" {
			return nil, errors.New("not found")
		}
		return datafile.Encode(vector), nil
	}
	got, err := Bind(declared, task.Params{{Name: "m", Value: "exact"}, {Name: "start", Value: task.Blob("here")}}, fetch)
	if want := (algo.Params{"m": "exact", "warm": true, "start": vector}); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
	for given, want := range map[task.Param]string{
		{Name: "n", Value: 1.0}:                   `there is no parameter "n"`,
		{Name: "m", Value: 1.5}:                   "m must be a whole number from 1 to 9, or exact, not 1.5",
		{Name: "warm", Value: 0.0}:                "warm must be true or false, not 0",
		{Name: "warm", Value: false}:              "parameter m is missing",
		{Name: "start", Value: task.Blob("gone")}: "data of start: not found",
	} {
		if _, err := Bind(declared, task.Params{given}, fetch); err == nil || err.Error() != want {
			t.Errorf("%v: got %v, want %s", given, err, want)
		}
	}
}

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
		if least, greatest := Bounds(test.param); least != test.least || greatest != test.greatest {
			t.Errorf("%s: bounds are %v and %v", test.description, least, greatest)
		}
		if got := Describe(test.param); got != test.description {
			t.Errorf("got %q, want %q", got, test.description)
		}
	}
}

func TestInstance(t *testing.T) {
	c := BuiltIn()
	huber, _ := c.Problem("HUBER")
	code := task.Code{Name: huber.Name, Version: huber.Version}
	if in, err := c.Instance(code, task.Params{{Name: "dim", Value: 6.0}}, nil); err != nil || in.Dim != 6 {
		t.Errorf("got %v, %v; want dimension 6", in, err)
	}
	for _, other := range []task.Code{{Name: "huber", Version: huber.Version + 1}, {Name: "unheard-of"}} {
		if _, err := c.Instance(other, nil, nil); err == nil {
			t.Errorf("built %v", other)
		}
	}
}
