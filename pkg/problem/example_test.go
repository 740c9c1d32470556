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
		instance, err := p.Build(algo.Params{"dim": 11.0, "sigma": 0.5, "instance": 0.0})
		if err != nil {
			fmt.Println(err)
			return
		}
		fmt.Println(instance.Dim, instance.L, instance.Sigma, instance.Cocoercive)
	}
	// Output: 11 2 0.5 true
}
