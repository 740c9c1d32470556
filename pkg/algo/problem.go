package algo

import (
	"errors"
	"fmt"
	"math"

	"github.com/anchorsweep/anchorsweep/internal/vec"
)

// A Problem is a family of operators, of which parameters select one.
type Problem struct {
	Name string // lower case, as a spec writes it
	Doc  string // one line
	// Version is part of every run's identity, like [Solver.Version].
	Version int
	Params  []Param
	// New builds the instance. It must be a pure function of p.
	New func(p Params) (*Instance, error)
}

// Declared returns the problem's own parameters and those that every problem takes.
func (pr Problem) Declared() []Param {
	return append(pr.Params[:len(pr.Params):len(pr.Params)],
		Param{Name: "start", Kind: Data, Vector: true, Optional: true, Doc: "file holding the starting point"},
		optional(positive("lipschitz", "L, the Lipschitz constant of every sample, in place of the problem's own")),
		optional(positive("distance", "D, the distance from the start to a solution, in place of the problem's own")))
}

// Build returns the instance for p, which holds values for [Problem.Declared].
// It applies the start, completes the facts as [Instance] describes, and takes
// lipschitz and distance on trust.
func (pr Problem) Build(p Params) (*Instance, error) {
	made, err := pr.New(p)
	if err != nil {
		return nil, err
	}
	if err := made.validate(); err != nil {
		return nil, fmt.Errorf("problem %s: %w", pr.Name, err)
	}
	in := *made
	if m := p.Matrix("start"); m != nil {
		if n := max(m.Rows, m.Cols); n != in.Dim && min(m.Rows, m.Cols) == 1 {
			return nil, refuse("start", "start has %d numbers but %s has dimension %d: give one number for each coordinate", n, pr.Name, in.Dim)
		}
		if in.Start, err = p.Vector("start", in.Dim); err != nil {
			return nil, err
		}
		in.D = math.NaN()
	}
	in.completeFacts()
	if p.Has("lipschitz") {
		// Cocoercivity is known only for constants from the problem's own upward.
		in.Cocoercive = in.Cocoercive && !(p.Float("lipschitz") < in.L)
		in.L = p.Float("lipschitz")
	}
	if p.Has("distance") {
		in.D = p.Float("distance")
	}
	return &in, nil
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

// An Instance is one operator with its starting point. Runs share it
// concurrently, so nothing in it may change.
//
// Dim and Operator are required. [Problem.Build] takes a zero L or D, and a
// finite sum's zero Sigma, to mean unknown.
type Instance struct {
	Facts
	// Operator is F. Unless it is a [FiniteSum], a sample of it is F plus
	// Gaussian noise of covariance Sigma²·I/Dim.
	Operator Operator
	// Start is x₀; nil means the origin.
	Start []float64
	// Solution is a root of F, or nil. With it, D is computed for any start;
	// without it, D is unknown once a spec gives its own start.
	Solution []float64
}

// An Operator is the map F whose root is sought.
//
// For results to be the same on every machine, write a product that feeds a
// sum as float64(a*b) + c or math.FMA(a, b, c): some compilers fuse the rest.
type Operator interface {
	// Apply sets dst = F(x), without noise. The two do not overlap, and x must
	// not be changed or kept.
	Apply(dst, x []float64)
}

// OperatorFunc makes an [Operator] of a function.
type OperatorFunc func(dst, x []float64)

// Apply calls f.
func (f OperatorFunc) Apply(dst, x []float64) { f(dst, x) }

// A FiniteSum is an operator F = (1/n)·ΣF_i. A sample of it is one component,
// drawn uniformly with replacement.
type FiniteSum interface {
	Operator
	// Components returns n.
	Components() int
	// AddComponent adds weight·F_i(x) to dst, on the terms of Apply.
	AddComponent(dst, x []float64, i int, weight float64)
}

func (in *Instance) validate() error {
	if in == nil || in.Operator == nil {
		return errors.New("the instance has no Operator")
	}
	sum, finite := in.Operator.(FiniteSum)
	switch {
	case in.Dim < 1:
		return fmt.Errorf("the instance has Dim %d, which must be at least 1", in.Dim)
	case in.Start != nil && len(in.Start) != in.Dim:
		return fmt.Errorf("the instance has Dim %d but a Start of length %d", in.Dim, len(in.Start))
	case in.Solution != nil && len(in.Solution) != in.Dim:
		return fmt.Errorf("the instance has Dim %d but a Solution of length %d", in.Dim, len(in.Solution))
	case finite && sum.Components() < 1:
		return errors.New("the finite sum has no components")
	case !finite && !known(in.Sigma):
		return fmt.Errorf("the instance has additive noise, so Sigma must be finite and at least 0, not %v", in.Sigma)
	}
	return nil
}

func (in *Instance) completeFacts() {
	if in.Solution != nil {
		gap := vec.New(in.Dim)
		copy(gap, in.Start)
		vec.Combine(gap, 1, gap, -1, in.Solution)
		in.D = vec.Norm(gap)
	} else if in.D == 0 {
		in.D = math.NaN()
	}
	if in.L == 0 {
		in.L = math.NaN()
	}
	if _, finite := in.Operator.(FiniteSum); finite && in.Sigma == 0 {
		in.Sigma = math.NaN()
	}
	if in.Cost == 0 {
		in.Cost = float64(in.Dim)
	}
	in.LooselyCocoercive = in.LooselyCocoercive || in.Cocoercive
	in.Monotone = in.Monotone || in.LooselyCocoercive
}

// known reports whether a fact holds a usable number.
func known(fact float64) bool { return fact >= 0 && fact <= math.MaxFloat64 }

// Facts are what is known about an instance.
type Facts struct {
	Dim int
	// L is the Lipschitz constant of every sample or, where Cocoercive is set,
	// the inverse cocoercivity constant; NaN if unknown.
	L float64
	// Sigma bounds the standard deviation of one sample; NaN if unknown.
	Sigma float64
	// D is the distance from the start to a solution; NaN if unknown.
	D float64
	// Monotone and Cocoercive say what is known to hold.
	Monotone, Cocoercive bool
	// LooselyCocoercive says that F is cocoercive with some constant, perhaps
	// above L. Short forward steps then converge, but no bound is offered.
	LooselyCocoercive bool
	// NotMonotone says that monotonicity is known to fail.
	NotMonotone bool
	// Cost is roughly the number of array entries that one step reads. In a
	// finite sum, each sample of a batch after the first adds ComponentCost.
	Cost, ComponentCost float64
}
