package algo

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

	// Default is used when a spec leaves the parameter out: a float64, bool or
	// string. It must never change, since it is no part of a run's identity.
	Default any
	// Optional lets a spec leave out a parameter that has no default.
	Optional bool
}

// Params holds the values of declared parameters, with defaults filled in.
type Params map[string]any

// Has reports whether the parameter has a value.
func (p Params) Has(name string) bool { return p[name] != nil }

// Float returns a number, or 0 if the parameter is absent or a word.
func (p Params) Float(name string) float64 {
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
