package algo

// sgda is stochastic gradient descent-ascent, ⌊Q/B⌋ times:
//
//	x ← x − η·F_B(x)
func sgda() Solver {
	return Solver{
		Name:    "sgda",
		Doc:     "stochastic gradient descent-ascent",
		Version: 1,
		Params:  []Param{paramB(), paramEta()},
		Solve:   solveSGDA,
		Forward: true,
		Work:    batchWork,
	}
}

func solveSGDA(o *Oracle, p Params) ([]float64, error) {
	B, eta := p.Int("B"), p.Float("eta")
	T, err := iterations(o.Setting(), 1, B)
	if err != nil {
		return nil, err
	}
	x := o.Start()
	for range T {
		o.Step(x, x, eta, x, o.Draw(B))
		o.Record(x)
	}
	return x, nil
}
