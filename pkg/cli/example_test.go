package cli_test

import (
	"context"
	"fmt"

	"github.com/anchorsweep/anchorsweep/pkg/algo"
	"github.com/anchorsweep/anchorsweep/pkg/cli"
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
