package execute

import (
	"math"

	"github.com/anchorsweep/anchorsweep/internal/catalog"
	"github.com/anchorsweep/anchorsweep/pkg/algo"
	"github.com/anchorsweep/anchorsweep/pkg/task"
)

// Rough times in seconds on one current core. Only their proportions matter
// much: whoever uses an estimate corrects it by measured runs.
const (
	perRun   = 5e-6
	perStep  = 20e-9
	perEntry = 0.05e-9 // that a step reads
	perDraw  = 0.05e-9 // for each coordinate, shared with other runs
)

// Estimator returns a function that gives the rough seconds that a run takes,
// or 0 for a method that does not say. It is for one goroutine.
func (r *Runner) Estimator(fetch Fetch) func(task.Run) float64 {
	type known struct {
		solver  algo.Solver
		setting algo.Setting
	}
	setups := map[*task.Setup]known{}
	return func(run task.Run) (seconds float64) {
		k, ok := setups[run.Setup]
		if !ok {
			k.solver, k.setting, _ = r.Setting(run.Setup, fetch) // a fault will show when it runs
			setups[run.Setup] = k
		}
		if k.solver.Work == nil {
			return 0
		}
		params, err := catalog.Bind(k.solver.Params, run.Params, fetch)
		if err != nil {
			return 0
		}
		defer func() {
			if recover() != nil || math.IsNaN(seconds) || math.IsInf(seconds, 0) {
				seconds = 0
			}
		}()
		draws, steps := k.solver.Work(k.setting, params)
		return perRun + steps*(perStep+perEntry*k.setting.Cost) + draws*perDraw*float64(k.setting.Dim)
	}
}

// Setting returns a setup's solver, and what that may know before it starts.
func (r *Runner) Setting(setup *task.Setup, fetch Fetch) (algo.Solver, algo.Setting, error) {
	solver, instance, err := r.prepare(setup, fetch)
	if err != nil {
		return algo.Solver{}, algo.Setting{}, err
	}
	return solver, algo.Setting{Facts: instance.Facts, Budget: int(setup.Budget)}, nil
}
