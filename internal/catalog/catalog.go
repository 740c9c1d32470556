// Package catalog finds solvers and problems by name, and turns a run's values into what they receive.
package catalog

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/anchorsweep/anchorsweep/pkg/algo"
	"github.com/anchorsweep/anchorsweep/pkg/problem"
	"github.com/anchorsweep/anchorsweep/pkg/task"
)

// A Catalog is the solvers and problems that a program can run.
type Catalog struct {
	Solvers  []algo.Solver
	Problems []algo.Problem
}

// BuiltIn returns the solvers and problems that every program has.
func BuiltIn() Catalog {
	return Catalog{Solvers: algo.Solvers(), Problems: problem.All()}
}

// Solver returns the solver of that name, in any letter case.
func (c Catalog) Solver(name string) (algo.Solver, bool) {
	for _, s := range c.Solvers {
		if strings.EqualFold(s.Name, name) {
			return s, true
		}
	}
	return algo.Solver{}, false
}

// Problem returns the problem of that name, in any letter case.
func (c Catalog) Problem(name string) (algo.Problem, bool) {
	for _, p := range c.Problems {
		if strings.EqualFold(p.Name, name) {
			return p, true
		}
	}
	return algo.Problem{}, false
}

// Instance builds the instance that a run names. It refuses another version of
// the problem than this program's, whose results would be stored under the
// wrong identity.
func (c Catalog) Instance(problem task.Code, values task.Params, fetch func(task.Blob) ([]byte, error)) (*algo.Instance, error) {
	p, ok := c.Problem(problem.Name)
	if !ok {
		return nil, fmt.Errorf("this program has no problem %q", problem.Name)
	}
	if p.Version != problem.Version {
		return nil, fmt.Errorf("this program has version %d of problem %s, and the run needs version %d", p.Version, p.Name, problem.Version)
	}
	params, err := Bind(p.Declared(), values, fetch)
	if err != nil {
		return nil, fmt.Errorf("problem %s: %w", p.Name, err)
	}
	in, err := p.Build(params)
	if err != nil {
		return nil, fmt.Errorf("problem %s: %w", p.Name, err)
	}
	return in, nil
}

// With returns the catalog with a user's own solvers and problems, whose declarations it checks.
func (c Catalog) With(solvers []algo.Solver, problems []algo.Problem) (Catalog, error) {
	var faults []error
	for _, s := range solvers {
		_, taken := c.Solver(s.Name)
		faults = append(faults, checkDeclaration("solver", s.Name, taken, s.Solve != nil, s.Params))
		c.Solvers = append(slices.Clip(c.Solvers), s)
	}
	for _, p := range problems {
		_, taken := c.Problem(p.Name)
		faults = append(faults, checkDeclaration("problem", p.Name, taken, p.New != nil, p.Declared()))
		c.Problems = append(slices.Clip(c.Problems), p)
	}
	return c, errors.Join(faults...)
}

func checkDeclaration(kind, name string, taken, hasCode bool, params []algo.Param) error {
	switch {
	case name == "" || taken:
		return fmt.Errorf("the %s %q needs a Name that no other has", kind, name)
	case !hasCode:
		return fmt.Errorf("the %s %s lacks its function: Solve for a solver, New for a problem", kind, name)
	}
	for i, p := range params {
		fault := ""
		switch {
		case p.Name == "" || slices.ContainsFunc(params[:i], func(q algo.Param) bool { return q.Name == p.Name }):
			fault = "needs a Name that no other has"
		case !slices.Contains([]algo.Kind{algo.Real, algo.Whole, algo.Switch, algo.Choice, algo.Data}, p.Kind):
			fault = "needs a Kind"
		case p.Kind == algo.Data && kind == "solver":
			fault = "is a data file, which only a problem can take"
		case p.ColumnOf != "" && !isColumn(p, params):
			fault = "is a column, so it must be Whole and Optional, have no Default, and name a Data parameter in ColumnOf"
		case p.Min > p.Max:
			fault = "has a Max below its Min; use math.Inf(1) for none"
		case p.Default != nil && !Legal(p, p.Default):
			fault = fmt.Sprintf("has a Default, %T(%[1]v), that is not legal for it; a number must be a float64", p.Default)
		}
		if fault != "" {
			return fmt.Errorf("the parameter %q of the %s %s %s", p.Name, kind, name, fault)
		}
	}
	return nil
}

func isColumn(p algo.Param, params []algo.Param) bool {
	return p.Kind == algo.Whole && p.Optional && p.Default == nil &&
		slices.ContainsFunc(params, func(q algo.Param) bool { return q.Name == p.ColumnOf && q.Kind == algo.Data })
}
