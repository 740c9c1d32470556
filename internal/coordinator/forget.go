package coordinator

import (
	"slices"

	"github.com/anchorsweep/anchorsweep/pkg/grid"
	"github.com/anchorsweep/anchorsweep/pkg/task"
)

// forget deletes the results that are to be made again. Doing so before any
// work means that an interrupted rerun resumes like any other sweep.
func forget(o Options) error {
	store := o.Folder.Store
	var runs []task.ID
	if o.RetryFailed {
		// All of them, since a new result may lead to runs that the spec does not name yet.
		for run, score := range store.Scores() {
			if score.Outcome == task.Failed {
				runs = append(runs, run)
			}
		}
	}
	if len(o.Rerun) > 0 {
		for _, s := range grid.Replay(o.Spec, store).Searches {
			if slices.Contains(o.Rerun, s.Method.Label) {
				for config, seed := range s.Runs() {
					runs = append(runs, config.ID.Seed(seed))
				}
			}
		}
	}
	if len(runs) == 0 {
		return nil
	}
	return store.Delete(runs)
}
