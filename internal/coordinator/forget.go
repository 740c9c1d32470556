package coordinator

import (
	"slices"

	"github.com/anchorsweep/anchorsweep/internal/folder"
	"github.com/anchorsweep/anchorsweep/pkg/grid"
	"github.com/anchorsweep/anchorsweep/pkg/store"
	"github.com/anchorsweep/anchorsweep/pkg/task"
)

// forget deletes the results that are to be made again. Doing so before any
// work means that an interrupted rerun resumes like any other sweep.
func forget(o Options) error {
	results := o.Folder.Store
	var runs []task.ID
	if o.RetryFailed {
		// All of them, since a new result may lead to runs that the spec does not name yet.
		for run, score := range results.Scores() {
			if score.Outcome == task.Failed {
				runs = append(runs, run)
			}
		}
	}
	if len(o.Rerun) > 0 {
		runs = append(runs, runsOf(o.Rerun, o.Spec, results)...)
	}
	if len(runs) == 0 {
		return nil
	}
	return results.Delete(runs)
}

// runsOf lists the runs of the labelled methods. An edited spec leads only as
// far as its first new round, so the stored spec is followed too.
func runsOf(labels []string, spec *grid.Spec, results *store.Store) (runs []task.ID) {
	searches := grid.Replay(spec, results).Searches
	setups := map[task.ID]bool{}
	for _, s := range searches {
		if slices.Contains(labels, s.Method.Label) {
			setups[s.Setup.ID()] = true
		}
	}
	if last, err := folder.Spec(results); err == nil { // a new store has none
		searches = append(searches, grid.Replay(last, results).Searches...)
	}
	for _, s := range searches {
		if slices.Contains(labels, s.Method.Label) && setups[s.Setup.ID()] {
			for config, seed := range s.Runs() {
				runs = append(runs, config.ID.Seed(seed))
			}
		}
	}
	return runs
}
