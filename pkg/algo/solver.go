// Package algo holds the solvers, and the oracle through which they see a problem.
package algo

// A Solver is a method for finding x with F(x) = 0 from samples of F.
type Solver struct {
	Name string // lower case, as a spec writes it
	Doc  string // one line
	// Version is part of every run's identity. Raise it with any change that
	// can alter a result, or stored results will be served for the new code.
	Version int
	Params  []Param

	// Solve runs the method and returns its output. It must be a pure function
	// of its arguments.
	Solve func(o *Oracle, p Params) ([]float64, error)

	// The remaining fields are optional.

	// Forward marks a method that is only known to converge on cocoercive problems.
	Forward bool
	// Check refuses, before any work, values that are legal one by one but not
	// together or not in this setting.
	Check func(s Setting, p Params) error
	// Work estimates, cheaply, how many samples a run draws and how many steps
	// it takes, so that long runs can go first.
	Work func(s Setting, p Params) (draws, steps float64)
	// Batches returns the batch size of each outer step, or nil.
	Batches func(s Setting, p Params) []int
	// Bound returns the guaranteed bound on E‖F(output)‖², where one applies.
	Bound func(s Setting, p Params) (bound float64, ok bool)
}

// A Setting is what a solver may know before it starts.
type Setting struct {
	Facts
	// Budget is the number of calls allowed. It is 0 where the spec gives none,
	// which only a method that sizes itself accepts.
	Budget int
}

// Solvers returns the built-in solvers.
func Solvers() []Solver {
	return []Solver{
		sgda(),
		ohm(),
		seg(),
		segAvg(),
		popov(),
		eag(),
		rain(),
		dualOHM(),
		dualOHMConst(),
		dualOHMResolvent(),
		dualOHMResolventConst(),
	}
}
