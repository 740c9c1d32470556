// Own-solver is the coordinator and the worker with one more method in them.
//
//	own-solver run sweep.yaml
//	own-solver worker --join results/sweep/join
package main

import (
	"context"
	"math"
	"os"

	"github.com/anchorsweep/anchorsweep/pkg/algo"
	"github.com/anchorsweep/anchorsweep/pkg/cli"
)

// heavyBall is stochastic gradient steps with momentum:
//
//	v ← βv − ηF_B(x);  x ← x + v
var heavyBall = algo.Solver{
	Name:    "heavy-ball",
	Doc:     "stochastic steps with momentum",
	Version: 1, // raise it with every edit that can change a result
	Params: []algo.Param{
		{Name: "B", Doc: "batch size", Kind: algo.Whole, Min: 1, Max: math.Inf(1), Default: 1.0},
		{Name: "eta", Doc: "step size", Kind: algo.Real, Max: math.Inf(1), OpenMin: true},
		{Name: "beta", Doc: "momentum", Kind: algo.Real, Min: -1, Max: 1},
	},
	Solve: func(o *algo.Oracle, p algo.Params) ([]float64, error) {
		B, eta, beta := p.Int("B"), p.Float("eta"), p.Float("beta")
		if B > o.Setting().Budget {
			return nil, algo.ErrInfeasible
		}
		x, v, g := o.Start(), o.Vector(), o.Vector()
		for range o.Setting().Budget / B {
			o.Eval(g, x, o.Draw(B))
			algo.Combine(v, beta, v, -eta, g)
			algo.Combine(x, 1, x, 1, v)
			o.Record(x)
		}
		return x, nil
	},
}

func main() {
	program := cli.Program{Solvers: []algo.Solver{heavyBall}}
	if len(os.Args) > 1 && os.Args[1] == "worker" {
		os.Exit(program.Worker(context.Background(), os.Args[2:]))
	}
	os.Exit(program.Coordinator(context.Background(), os.Args[1:]))
}
