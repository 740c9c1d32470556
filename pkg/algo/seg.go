package algo

// seg is the stochastic extragradient method with independent batches, ⌊Q/2B⌋ times:
//
//	h = x − η·F_B(x)
//	x ← x − η·F_B′(h)
func seg() Solver {
	return Solver{
		Name:    "seg",
		Doc:     "stochastic extragradient",
		Version: 1,
		Params:  []Param{paramB(), paramEta()},
		Solve:   solveSEG,
		Work:    batchWork,
	}
}

func solveSEG(o *Oracle, p Params) ([]float64, error) {
	B, eta := p.Int("B"), p.Float("eta")
	T, err := iterations(o.Setting(), 2, B)
	if err != nil {
		return nil, err
	}
	x, h := o.Start(), o.Vector()
	for range T {
		o.Step(h, x, eta, x, o.Draw(B))
		o.Step(x, x, eta, h, o.Draw(B))
		o.Record(x)
	}
	return x, nil
}
