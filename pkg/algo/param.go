package algo

import (
	"fmt"
	"maps"
)

// Kind is the type of a parameter's values.
type Kind string

// The kinds of parameter, each with the Go type that [Params] holds for it.
const (
	Real   Kind = "real"   // float64
	Whole  Kind = "whole"  // float64 without a fraction
	Switch Kind = "switch" // bool
	Choice Kind = "choice" // string, one of the parameter's Words
	Data   Kind = "data"   // *Matrix; a spec names a file
)

// A Param declares one parameter of a solver or a problem. Validation, help
// text and the spec's schema all come from these declarations.
type Param struct {
	Name string
	Doc  string
	Kind Kind

	// Min and Max bound a number, unless both are zero. Use an infinity for no
	// bound. An open bound is itself not allowed.
	Min, Max         float64
	OpenMin, OpenMax bool

	// Words are the values of a Choice, or are accepted in place of a number.
	Words []string
	// Alone is the word, if any, whose runs are not comparable with those of
	// other values, so that one method may not mix them.
	Alone string

	// Vector marks Data that is one row or one column, which are then the same value.
	Vector bool
	// ColumnOf makes an optional Whole parameter a column, counted from 1, of the
	// Data parameter of this name. A spec may give the column's name instead. The
	// last column is the default, and arrives as no value.
	ColumnOf string

	// Default is used when a spec leaves the parameter out: a float64, bool or
	// string. It must never change, since it is no part of a run's identity.
	Default any
	// Optional lets a spec leave out a parameter that has no default.
	Optional bool
}

// Params holds the values of parameters, by name.
type Params map[string]any

// WithDefaults returns p with the default of each declared parameter that it
// lacks, leaving p as it is. It refuses a p that lacks a required one.
func (p Params) WithDefaults(declared []Param) (Params, error) {
	var filled Params
	for _, d := range declared {
		switch {
		case p.Has(d.Name):
		case d.Default != nil:
			if filled == nil {
				filled = make(Params, len(declared))
				maps.Copy(filled, p)
			}
			filled[d.Name] = d.Default
		case !d.Optional:
			return nil, fmt.Errorf("parameter %s is missing", d.Name)
		}
	}
	if filled == nil {
		return p, nil
	}
	return filled, nil
}

// Has reports whether the parameter has a value.
func (p Params) Has(name string) bool { return p[name] != nil }

// Float returns a number, or 0 if the parameter is absent or a word.
func (p Params) Float(name string) float64 {
	if v, ok := p[name].(int); ok { // as in Params{"B": 4}
		return float64(v)
	}
	v, _ := p[name].(float64)
	return v
}

// Int returns a whole number, or 0 if the parameter is absent or a word.
func (p Params) Int(name string) int { return int(p.Float(name)) }

// Word returns a word, or "" if the parameter is absent or a number.
func (p Params) Word(name string) string {
	v, _ := p[name].(string)
	return v
}

// Bool returns the value of a Switch.
func (p Params) Bool(name string) bool {
	v, _ := p[name].(bool)
	return v
}

// Matrix returns the contents of a Data parameter, or nil if it is absent.
func (p Params) Matrix(name string) *Matrix {
	v, _ := p[name].(*Matrix)
	return v
}

// Vector returns the entries of a Data parameter, or nil if it is absent. They
// must not be changed. It refuses all but one row or column of the given length.
func (p Params) Vector(name string, length int) ([]float64, error) {
	m := p.Matrix(name)
	switch {
	case m == nil:
		return nil, nil
	case min(m.Rows, m.Cols) != 1:
		return nil, refuse(name, "%s is a table of %d rows and %d columns: give one row or one column of %d numbers", name, m.Rows, m.Cols, length)
	case m.Rows*m.Cols != length:
		return nil, refuse(name, "%s has %d numbers but the problem has dimension %d: give one number for each coordinate", name, m.Rows*m.Cols, length)
	}
	return m.Dense(), nil
}

// A ParamError is a refusal that one parameter is to blame for, so that the
// message can point at its line in the spec.
type ParamError struct {
	Name    string
	Message string // a whole sentence that names the parameter and the remedy
}

func (e *ParamError) Error() string { return e.Message }

func refuse(name, format string, args ...any) error {
	return &ParamError{Name: name, Message: fmt.Sprintf(format, args...)}
}
