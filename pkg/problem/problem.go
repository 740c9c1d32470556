// Package problem holds the built-in problems.
package problem

import (
	"math"

	"github.com/anchorsweep/anchorsweep/pkg/algo"
)

// All returns the built-in problems.
func All() []algo.Problem {
	return []algo.Problem{
		cocoercive(),
		huber(),
	}
}

const maxDim = 1e7

func paramDim(least, fallback float64) algo.Param {
	return algo.Param{Name: "dim", Doc: "number of unknowns", Kind: algo.Whole, Min: least, Max: maxDim, Default: fallback}
}

func paramSigma(fallback float64) algo.Param {
	return algo.Param{
		Name: "sigma", Doc: "noise level: one sample has variance σ² in all",
		Kind: algo.Real, Max: math.Inf(1), OpenMax: true, Default: fallback,
	}
}

func paramInstance() algo.Param {
	return algo.Param{Name: "instance", Doc: "seed of the problem's own random part", Kind: algo.Whole, Max: 1e15, Default: 0.0}
}
