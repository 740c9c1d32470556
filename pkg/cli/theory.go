package cli

import (
	"fmt"
	"math"
	"sync"

	"github.com/anchorsweep/anchorsweep/internal/answer"
	"github.com/anchorsweep/anchorsweep/internal/catalog"
	"github.com/anchorsweep/anchorsweep/internal/execute"
	"github.com/anchorsweep/anchorsweep/internal/panics"
	"github.com/anchorsweep/anchorsweep/pkg/grid"
)

// consultant asks a search's solver about a configuration. It learns nothing
// from a command, or where the solver or its data is not at hand.
func (a *app) consultant(runner *execute.Runner, fetch execute.Fetch) func(*grid.Search, grid.Config) answer.Theory {
	var warned sync.Once
	return func(s *grid.Search, c grid.Config) (theory answer.Theory) {
		if s.Setup.Command != nil {
			return theory
		}
		defer func() { // a fault in a user's solver must not cost the report
			if cause := recover(); cause != nil {
				fault := panics.Explain(cause)
				warned.Do(func() {
					a.console.Log.Warn(fmt.Sprint("the report lacks a bound or a schedule, since ", s.Setup.Solver.Name, " ", fault))
				})
			}
		}()
		solver, setting, err := runner.Setting(s.Setup, fetch)
		if err != nil {
			return theory
		}
		params, err := catalog.Bind(solver.Params, s.Run(c, 0).Params, nil)
		if err != nil {
			return theory
		}
		if solver.Batches != nil {
			theory.Batches = solver.Batches(setting, params)
		}
		if solver.Bound != nil {
			if square, ok := solver.Bound(setting, params); ok && square > 0 && !math.IsInf(square, 0) {
				theory.Bound = math.Sqrt(square)
			}
		}
		return theory
	}
}
