// Package stats summarises the values that one configuration took over its seeds.
package stats

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// An Interval is a mean with its 95% confidence interval. What is undefined is NaN.
type Interval struct{ Mean, Low, High float64 }

// Mean returns the mean of values with Student's interval. One value gives no
// interval, and one that is not finite leaves no mean: it is never dropped.
func Mean(values []float64) Interval {
	nan := math.NaN()
	sum := 0.0
	for _, v := range values {
		sum += v
	}
	n := float64(len(values))
	mean := sum / n
	switch {
	case math.IsNaN(mean) || math.IsInf(mean, 0):
		return Interval{nan, nan, nan}
	case n == 1:
		return Interval{mean, nan, nan}
	}
	half := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * stat.StdErr(stat.StdDev(values, nil), n)
	return Interval{mean, mean - half, mean + half}
}
