package problem_test

import (
	"fmt"

	"github.com/anchorsweep/anchorsweep/pkg/algo"
	"github.com/anchorsweep/anchorsweep/pkg/problem"
)

func ExampleAll() {
	for _, p := range problem.All() {
		if p.Name != "cocoercive" {
			continue
		}
		instance, err := p.Build(algo.Params{"dim": 11})
		if err != nil {
			fmt.Println(err)
			return
		}
		fmt.Println(instance.Dim, instance.L, instance.Sigma, instance.Class == algo.Cocoercive)
	}
	// Output: 11 2 2 true
}
