package grid_test

import (
	"fmt"
	"math"

	"github.com/anchorsweep/anchorsweep/pkg/grid"
	"github.com/anchorsweep/anchorsweep/pkg/task"
)

// memory holds results as a store would.
type memory map[task.ID]task.Score

func (m memory) Len() int { return len(m) }

func (m memory) Score(run task.ID) (task.Score, bool) {
	score, ok := m[run]
	return score, ok
}

func Example() {
	spec := &grid.Spec{Evaluate: 2, Cases: []grid.Case{{Budget: 100}}, Methods: []grid.Method{{
		Domains: []grid.Domain{{Name: "eta", Max: 10}},
		Stages:  []grid.Stage{{Grid: []grid.Product{{{Name: "eta", Values: []any{0.1, 0.5, 1.0}}}}, Seeds: []int64{0}}},
	}}}
	results := memory{}
	search := grid.New(spec, results).Searches[0]
	for round := range search.Rounds() {
		for i := range round.Len() {
			id, run := round.Run(i)
			fmt.Println(run.Params, "seed", run.Seed)
			loss := math.Abs(run.Params.Get("eta").(float64) - 0.4)
			results[id] = task.Score{Outcome: task.OK, Value: loss, Serial: int64(len(results))}
		}
	}
	// Output:
	// eta=0.1 seed 0
	// eta=0.5 seed 0
	// eta=1 seed 0
	// eta=0.5 seed 1000000
	// eta=0.5 seed 1000001
}
