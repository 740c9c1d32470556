package algo

// popov is the past extragradient method. With g = 0 at first, ⌊Q/B⌋ times:
//
//	h = x − η·g
//	g = F_B(h)
//	x ← x − η·g
func popov() Solver {
	return Solver{
		Name:    "popov",
		Doc:     "past extragradient: one batch a step, reused for the next half step",
		Version: 1,
		Params:  []Param{paramB(), paramEta()},
		Solve:   solvePopov,
		Work:    batchWork,
	}
}

func solvePopov(o *Oracle, p Params) ([]float64, error) {
	B, eta := p.Int("B"), p.Float("eta")
	T, err := iterations(o.Setting(), 1, B)
	if err != nil {
		return nil, err
	}
	x, h, g := o.Start(), o.Vector(), o.Vector()
	for range T {
		Combine(h, -eta, g, 1, x)
		o.Eval(g, h, o.Draw(B))
		Combine(x, -eta, g, 1, x)
		o.Record(x)
	}
	return x, nil
}
