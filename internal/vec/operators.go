package vec

import "math"

// chunk is how many values of F the Go code holds before it steps on them.
const chunk = 64

// Huber is F(u, v) = (Slope·c(u) + Coupling·v, Slope·c(v) − Coupling·u), where
// c clips to [−Limit, Limit]. Limit must be positive and the dimension even.
type Huber struct {
	Slope, Coupling, Limit float64
}

// Apply sets dst = F(x).
func (h *Huber) Apply(dst, x []float64) { native.stepHuber(&Step{Dst: dst, At: x}, h) }

// Step implements [Stepper].
func (h *Huber) Step(s *Step) { native.stepHuber(s, h) }

func (k *kernels) stepHuber(s *Step, h *Huber) {
	half := len(s.Dst) / 2
	slope, coupling, limit := h.Slope, h.Coupling, h.Limit
	from := k.covered(half)
	if from > 0 {
		s.call(&k.huber, nil, from, half, slope, coupling, limit)
	}
	if from == half {
		return
	}
	var fu, fv [chunk]float64
	for ; from < half; from += chunk {
		n := min(chunk, half-from)
		u, v := s.At[from:][:n], s.At[half+from:][:n]
		for i := range n {
			fu[i] = math.FMA(coupling, v[i], slope*clip(u[i], limit))
			fv[i] = math.FMA(-coupling, u[i], slope*clip(v[i], limit))
		}
		s.finish(from, fu[:n])
		s.finish(half+from, fv[:n])
	}
}

// clip keeps a NaN, as the kernels do.
func clip(x, limit float64) float64 { return max(min(x, limit), -limit) }

// Cyclic is F_i(x) = x_i − x_{i−1} − Offset_i, where the coordinate before the
// first is minus the last.
type Cyclic struct {
	Offset []float64
}

// Apply sets dst = F(x).
func (c *Cyclic) Apply(dst, x []float64) { native.stepCyclic(&Step{Dst: dst, At: x}, c) }

// Step implements [Stepper].
func (c *Cyclic) Step(s *Step) { native.stepCyclic(s, c) }

func (k *kernels) stepCyclic(s *Step, c *Cyclic) {
	d := len(s.Dst)
	before := -s.At[d-1]
	from := k.covered(d)
	if from > 0 {
		last := s.At[from-1] // read first: Dst may be At
		s.call(&k.cyclic, c.Offset[:d], from, 0, before, 0, 0)
		before = last
	}
	if from == d {
		return
	}
	var f [chunk]float64
	for ; from < d; from += chunk {
		n := min(chunk, d-from)
		offset := c.Offset[from:][:n]
		for i, x := range s.At[from:][:n] {
			f[i], before = x-before-offset[i], x
		}
		s.finish(from, f[:n])
	}
}
