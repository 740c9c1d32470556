package execute

import (
	"context"

	"github.com/anchorsweep/anchorsweep/internal/program"
	"github.com/anchorsweep/anchorsweep/pkg/task"
)

const commandsForbidden = "was started without --allow-commands"

// command runs an order for an outside program.
func (r *Runner) command(ctx context.Context, o *Order, emit func(task.Result, []float64)) {
	setup := o.Setup.ID()
	for i, run := range o.Runs {
		if ctx.Err() != nil || i > 0 && o.overdue() {
			return
		}
		id := setup.With(run.Params).Seed(run.Seed)
		// A bundle's lane does not prove what it holds.
		if !r.AllowCommands {
			emit(task.Result{Run: id, Outcome: task.Failed, Message: "the worker " + commandsForbidden}, nil)
			continue
		}
		result, ok := r.programs.Run(ctx, program.Job{
			Run: task.Run{Setup: o.Setup, Params: run.Params, Seed: run.Seed}, ID: id,
			Slot: o.Slot, SpecDir: o.SpecDir, RunsDir: r.RunsDir, Timeout: o.Timeout, Fetch: o.Fetch,
		})
		if !ok {
			return
		}
		emit(result, nil)
	}
}

// Close ends the programs that the runner has started, and removes their temporary files.
func (r *Runner) Close() { r.programs.Close() }
