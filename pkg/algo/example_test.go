package algo_test

import (
	"context"
	"fmt"

	"github.com/anchorsweep/anchorsweep/pkg/algo"
)

// A solver of your own on a problem of your own.
func Example() {
	optimistic := algo.Solver{
		Name:    "optimistic",
		Version: 1,
		Params:  []algo.Param{{Name: "eta", Kind: algo.Real, Max: 1, OpenMin: true}},
		Solve: func(o *algo.Oracle, p algo.Params) ([]float64, error) {
			eta := p.Float("eta")
			x, h, g := o.Start(), o.Vector(), o.Vector()
			for range o.Setting().Budget {
				algo.Combine(h, 1, x, -eta, g)
				o.Eval(g, h, o.Draw(1))
				algo.Combine(x, 1, x, -eta, g)
				o.Record(x)
			}
			return x, nil
		},
	}
	rotation := &algo.Instance{
		Facts:    algo.Facts{Dim: 2, L: 1, Sigma: 0.001, Class: algo.Monotone},
		Operator: algo.OperatorFunc(func(dst, x []float64) { dst[0], dst[1] = x[1]-2, 1-x[0] }),
	}
	jobs := []algo.Job{{Solver: optimistic, Params: algo.Params{"eta": 0.3}, Budget: 500}}
	err := algo.Run(context.Background(), rotation, 0, jobs, func(_ int, r algo.Result) {
		fmt.Printf("x = %.2f after %d calls\n", r.X, r.Calls[len(r.Calls)-1])
	})
	if err != nil {
		fmt.Println(err)
	}
	// Output: x = [1.00 2.00] after 500 calls
}
