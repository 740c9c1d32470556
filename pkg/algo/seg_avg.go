package algo

// segAvg is [seg], returning the mean of the half steps h.
func segAvg() Solver {
	return Solver{
		Name:    "seg-avg",
		Doc:     "stochastic extragradient, returning the mean of its half steps",
		Version: 1,
		Params:  []Param{paramB(), paramEta()},
		Solve:   solveSEGAvg,
		Work:    batchWork,
	}
}

func solveSEGAvg(o *Oracle, p Params) ([]float64, error) {
	B, eta := p.Int("B"), p.Float("eta")
	T, err := iterations(o.Setting(), 2, B)
	if err != nil {
		return nil, err
	}
	x, h, mean := o.Start(), o.Vector(), o.Vector()
	for k := range T {
		o.Step(h, x, eta, x, o.Draw(B))
		o.Step(x, x, eta, h, o.Draw(B))
		Combine(mean, float64(k)/float64(k+1), mean, 1/float64(k+1), h)
		o.Record(mean)
	}
	return mean, nil
}
