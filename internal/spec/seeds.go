package spec

import (
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/anchorsweep/anchorsweep/pkg/algo"
	"github.com/anchorsweep/anchorsweep/pkg/grid"
)

func (r *reader) seeds(n *yaml.Node) []int64 {
	if n.Kind == yaml.ScalarNode {
		count := r.count(n, "seeds", 1, grid.FreshSeed)
		if r.exhausted() {
			return nil
		}
		return firstSeeds(count)
	}
	var seeds []int64
	for _, v := range r.axis(n, algo.Param{Name: "a seed", Kind: algo.Whole, Max: grid.FreshSeed - 1}, false).Values {
		seeds = append(seeds, int64(v.(float64)))
	}
	slices.Sort(seeds)
	return seeds
}

func firstSeeds(count int) []int64 {
	seeds := make([]int64, count)
	for i := range seeds {
		seeds[i] = int64(i)
	}
	return seeds
}
