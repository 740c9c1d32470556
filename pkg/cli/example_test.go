package cli_test

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/anchorsweep/anchorsweep/pkg/algo"
	"github.com/anchorsweep/anchorsweep/pkg/cli"
	"github.com/anchorsweep/anchorsweep/pkg/grid"
	"github.com/anchorsweep/anchorsweep/pkg/store"
)

// A main of your own passes os.Args[1:], and exits with the status.
func ExampleProgram() {
	program := cli.Program{Solvers: []algo.Solver{{
		Name: "one-step", Doc: "spends the whole budget on one step", Version: 1,
		Params: []algo.Param{{Name: "eta", Doc: "step size", Kind: algo.Real, Max: 2, OpenMin: true}},
		Solve: func(o *algo.Oracle, p algo.Params) ([]float64, error) {
			x := o.Start()
			o.Step(x, x, p.Float("eta"), x, o.Draw(o.Setting().Budget))
			return x, nil
		},
	}}}
	fmt.Println("exit status", program.Coordinator(context.Background(), []string{"list", "one-step"}))
	// Output:
	// solver one-step: spends the whole budget on one step
	//
	// parameter  default   takes                           meaning
	// eta        required  a number above 0 and at most 2  step size
	// exit status 0
}

// A results folder can be read without the programs: its store holds the spec,
// and replaying that over the results gives the rankings.
func Example_readingResults() {
	dir, err := os.MkdirTemp("", "sweep")
	check(err)
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "sweep.yaml")
	check(os.WriteFile(path, []byte("{problem: cocoercive, budget: 100, methods: {solver: sgda, grid: {B: 10, eta: [0.001, 0.3]}}}"), 0o666))
	cli.Program{Stdout: io.Discard, Stderr: io.Discard}.Coordinator(context.Background(), []string{"run", path, "--out", dir})

	results, err := store.Open(filepath.Join(dir, "store.db"))
	check(err)
	defer results.Close()
	var spec grid.Spec
	check(json.Unmarshal(results.Note("spec"), &spec))
	for _, search := range grid.Replay(&spec, results).Searches {
		best, seeds := search.Ranking(1)
		result, err := results.Get(best[0].ID.Seed(seeds[0]))
		check(err)
		fmt.Println(search.Method.Label, best[0].Params, result.Outcome, "after", result.Final().Step, "calls")
	}
	// Output: sgda B=10 eta=0.3 ok after 100 calls
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}
