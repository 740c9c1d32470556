package cli

import (
	"math"

	"github.com/anchorsweep/anchorsweep/internal/answer"
	"github.com/anchorsweep/anchorsweep/internal/catalog"
	"github.com/anchorsweep/anchorsweep/internal/execute"
	"github.com/anchorsweep/anchorsweep/pkg/grid"
)

// consultant asks a search's solver about a configuration. It learns nothing
// from a command, or where the solver or its data is not at hand.
func consultant(runner *execute.Runner, fetch execute.Fetch) func(*grid.Search, grid.Config) answer.Theory {
	return func(s *grid.Search, c grid.Config) (theory answer.Theory) {
		if s.Setup.Command != nil {
			return theory
		}
		defer func() { _ = recover() }() // a fault in a user's solver must not cost the report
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
