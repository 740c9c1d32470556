package catalog

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/anchorsweep/anchorsweep/internal/datafile"
	"github.com/anchorsweep/anchorsweep/pkg/algo"
	"github.com/anchorsweep/anchorsweep/pkg/task"
)

// maxWhole bounds whole numbers: past it, a float64 no longer holds each one.
const maxWhole = 1 << 53

// Bind turns a run's values into what a solver or problem receives: defaults
// filled in, and each [task.Blob] fetched and decoded into an [*algo.Matrix].
// It refuses undeclared names, illegal values and missing ones. Where no value
// is a blob, fetch may be nil.
func Bind(declared []algo.Param, values task.Params, fetch func(task.Blob) ([]byte, error)) (algo.Params, error) {
	bound := make(algo.Params, len(declared))
	for _, given := range values {
		i := slices.IndexFunc(declared, func(p algo.Param) bool { return p.Name == given.Name })
		if i < 0 {
			return nil, fmt.Errorf("there is no parameter %q", given.Name)
		}
		if !Legal(declared[i], given.Value) {
			return nil, fmt.Errorf("%s must be %s, not %s", given.Name, Describe(declared[i]), task.Format(given.Value))
		}
		bound[given.Name] = given.Value
		if blob, ok := given.Value.(task.Blob); ok {
			m, err := matrix(blob, fetch)
			if err != nil {
				return nil, fmt.Errorf("data of %s: %w", given.Name, err)
			}
			bound[given.Name] = m
		}
	}
	return bound.WithDefaults(declared)
}

func matrix(blob task.Blob, fetch func(task.Blob) ([]byte, error)) (*algo.Matrix, error) {
	if fetch == nil {
		return nil, errors.New("no data can be fetched here")
	}
	data, err := fetch(blob)
	if err != nil {
		return nil, err
	}
	return datafile.Decode(data)
}

// Legal reports whether a run may hold v for p.
func Legal(p algo.Param, v any) bool {
	switch v := v.(type) {
	case float64:
		least, greatest := Bounds(p)
		return Numeric(p) && least <= v && v <= greatest && (p.Kind == algo.Real || v == math.Trunc(v))
	case string:
		return slices.Contains(p.Words, v)
	case bool:
		return p.Kind == algo.Switch
	case task.Blob:
		return p.Kind == algo.Data
	}
	return false
}

// Numeric reports whether p takes numbers.
func Numeric(p algo.Param) bool { return p.Kind == algo.Real || p.Kind == algo.Whole }

// Bounds returns the least and the greatest number that p takes. Both are
// finite, and both are zero if it takes none.
func Bounds(p algo.Param) (least, greatest float64) {
	if !Numeric(p) {
		return 0, 0
	}
	least, greatest = declaredBounds(p)
	if p.OpenMin {
		least = math.Nextafter(least, math.Inf(1))
	}
	if p.OpenMax {
		greatest = math.Nextafter(greatest, math.Inf(-1))
	}
	limit := math.MaxFloat64
	if p.Kind == algo.Whole {
		least, greatest, limit = math.Ceil(least), math.Floor(greatest), maxWhole
	}
	// Adding zero turns the −0 that Ceil can return into 0.
	return max(least, -limit) + 0, min(greatest, limit) + 0
}

func declaredBounds(p algo.Param) (low, high float64) {
	if p.Min == 0 && p.Max == 0 {
		return math.Inf(-1), math.Inf(1)
	}
	return p.Min, p.Max
}

// Describe says what p takes, to follow "must be": "a number above 0".
func Describe(p algo.Param) string {
	switch p.Kind {
	case algo.Switch:
		return "true or false"
	case algo.Data:
		return "the name of a file"
	case algo.Choice:
		return "one of " + strings.Join(p.Words, ", ")
	}
	if p.ColumnOf != "" {
		return "a column's name, or its number counted from 1"
	}
	if len(p.Words) > 0 {
		return describeNumber(p) + ", or " + strings.Join(p.Words, " or ")
	}
	return describeNumber(p)
}

func describeNumber(p algo.Param) string {
	noun := "a number"
	if p.Kind == algo.Whole {
		noun = "a whole number"
	}
	low, high := declaredBounds(p)
	hasLow, hasHigh := !math.IsInf(low, 0), !math.IsInf(high, 0)
	above, below := "at least ", "at most "
	if p.OpenMin {
		above = "above "
	}
	if p.OpenMax {
		below = "below "
	}
	var limits []string
	if hasLow {
		limits = append(limits, above+brief(low))
	}
	if hasHigh {
		limits = append(limits, below+brief(high))
	}
	switch {
	case len(limits) == 0:
		return noun
	case hasLow && hasHigh && !p.OpenMin && !p.OpenMax:
		return fmt.Sprintf("%s from %s to %s", noun, brief(low), brief(high))
	case strings.HasPrefix(limits[0], "at "):
		noun += " of"
	}
	return noun + " " + strings.Join(limits, " and ")
}

// brief writes a bound so that nobody has to count its zeros.
func brief(v float64) string {
	if short := strconv.FormatFloat(v, 'e', -1, 64); math.Abs(v) >= 1e6 && !strings.Contains(short, ".") {
		return strings.NewReplacer("e+0", "e", "e+", "e").Replace(short)
	}
	return task.Format(v)
}
