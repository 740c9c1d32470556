package spec

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/anchorsweep/anchorsweep/internal/catalog"
	"github.com/anchorsweep/anchorsweep/pkg/algo"
	"github.com/anchorsweep/anchorsweep/pkg/task"
)

// maxProbes is the number of values times cases up to which solvers are asked
// about every value. Past it they are asked about the extremes of each axis.
const maxProbes = 200_000

// A setting is a case as solvers see it.
type setting struct {
	algo.Setting
	// suffix names the case in a message, if there are several.
	suffix string
	family *family
}

// build makes each distinct instance, and returns the settings of the cases
// that their problem accepts.
func (r *reader) build(cases []sweepCase) []setting {
	var settings []setting
	var instance *algo.Instance
	for i, c := range cases {
		if i == 0 || c.instanceKey() != cases[i-1].instanceKey() {
			instance = r.instance(c)
		}
		if instance == nil {
			continue
		}
		s := setting{Setting: algo.Setting{Facts: instance.Facts, Budget: int(c.Budget)}, family: c.family}
		if len(cases) > 1 {
			s.suffix = fmt.Sprintf(" (case %s)", strings.TrimSpace(c.Label+" "+c.Varied.String()))
		}
		settings = append(settings, s)
	}
	return settings
}

func (r *reader) instance(c sweepCase) *algo.Instance {
	instance, err := r.catalog.Instance(c.Problem, c.Instance, r.blob)
	if refusal, ok := errors.AsType[*algo.ParamError](err); ok {
		r.fail(cmp.Or(c.sources[refusal.Name], c.family.at), "%v", refusal)
	} else if err != nil {
		r.fail(c.family.at, "%v", err)
	}
	return instance
}

func (r *reader) blob(b task.Blob) ([]byte, error) { return r.blobs[b], nil }

// checkWhatIsLeft builds one instance of a family that has mistakes, from the
// values that could be read, in case the problem objects to one of those too.
func (r *reader) checkWhatIsLeft(f *family) {
	f.axes = slices.DeleteFunc(f.axes, func(a axis) bool { return len(a.Values) == 0 })
	c := f.instance(0)
	// A file's shape is judged by values that may be among the lost ones.
	c.Instance = slices.DeleteFunc(c.Instance, func(p task.Param) bool { _, isFile := p.Value.(task.Blob); return isFile })
	_, err := r.catalog.Instance(c.Problem, c.Instance, nil)
	if refusal, ok := errors.AsType[*algo.ParamError](err); ok && c.Instance.Get(refusal.Name) != nil {
		r.fail(c.sources[refusal.Name], "%v", refusal)
	}
}

// checkSolvers asks each solver about its configurations in every setting.
func (r *reader) checkSolvers(methods []*method, settings []setting) {
	r.warnOfConditions(methods, settings)
	everyValue := r.values*len(settings) <= maxProbes
	for _, m := range methods {
		for _, p := range m.products() {
			if m.solver.Check != nil && p.sound {
				r.checkProduct(m, p, settings, everyValue)
			}
		}
	}
}

// warnOfConditions warns, once for each problem and each method on it, where
// the theory gives no reason to expect convergence.
func (r *reader) warnOfConditions(methods []*method, settings []setting) {
	notMonotone, notCocoercive := map[*family]bool{}, map[*family]bool{}
	for _, s := range settings {
		f := s.family
		switch {
		case s.Class < algo.Monotone && !notMonotone[f]:
			notMonotone[f] = true
			verdict := "is not known to be monotone"
			if s.Class == algo.NotMonotone {
				verdict = "is not monotone"
			}
			r.warn(f.at, "%s %s%s, so any method may diverge on it and no guarantee applies", f.label, verdict, s.suffix)
		case s.Class == algo.Monotone && !notCocoercive[f]:
			notCocoercive[f] = true
			for _, m := range methods {
				if m.solver.Forward {
					r.warn(m.at, "%s takes forward steps, which may diverge since %s is not known to be cocoercive%s; seg, popov, eag and the resolvent methods need only monotonicity",
						m.solver.Name, f.label, s.suffix)
				}
			}
		}
	}
}

// checkProduct starts from the product's first configuration and varies one
// axis at a time, so its cost is the sum of their lengths.
func (r *reader) checkProduct(m *method, p product, settings []setting, everyValue bool) {
	var first task.Params
	sources := map[string]*yaml.Node{}
	for _, a := range p.axes {
		// An earlier stage's value stands in for best.
		v, at := m.named[a.Name], a.bestAt
		if len(a.Values) > 0 {
			v, at = a.Values[0], a.sources[0]
		}
		first, sources[a.Name] = append(first, task.Param{Name: a.Name, Value: v}), at
	}
	params, err := catalog.Bind(m.solver.Params, first, nil)
	if err != nil {
		return // best follows a mistake that is already listed
	}
	blamed, said := map[*yaml.Node]bool{}, map[string]bool{}
	ask := func(changed *yaml.Node) {
		for _, s := range settings {
			err := m.solver.Check(s.Setting, params)
			if err == nil {
				continue
			}
			at := changed
			if refusal, ok := errors.AsType[*algo.ParamError](err); ok {
				at = cmp.Or(sources[refusal.Name], p.at)
			}
			if !blamed[at] && !said[err.Error()] {
				blamed[at], said[err.Error()] = true, true
				r.fail(at, "%v%s", err, s.suffix)
			}
			return
		}
	}
	ask(p.at)
	for _, a := range p.axes {
		value, source := params[a.Name], sources[a.Name]
		for _, i := range a.probes(everyValue) {
			params[a.Name], sources[a.Name] = a.Values[i], a.sources[i]
			ask(a.sources[i])
		}
		params[a.Name], sources[a.Name] = value, source
	}
}

// probes returns the indices of every value, or else of the words and of the
// least and the greatest number.
func (a axis) probes(everyValue bool) []int {
	var chosen, numbers []int
	for i, v := range a.Values {
		if _, isNumber := v.(float64); isNumber && !everyValue {
			numbers = append(numbers, i)
		} else {
			chosen = append(chosen, i)
		}
	}
	if numbers == nil {
		return chosen
	}
	byValue := func(i, j int) int { return cmp.Compare(a.Values[i].(float64), a.Values[j].(float64)) }
	return append(chosen, slices.MinFunc(numbers, byValue), slices.MaxFunc(numbers, byValue))
}

// checkAlone refuses a method that would rank runs whose costs are not comparable.
func (r *reader) checkAlone(m *method) {
	for _, declared := range m.solver.Params {
		if declared.Alone == "" {
			continue
		}
		var alone *yaml.Node
		var mixed bool
		for _, p := range m.products() {
			a, given := p.axis(declared.Name)
			if !given && p.sound {
				a.Values, a.sources = []any{declared.Default}, []*yaml.Node{p.at}
			}
			for i, v := range a.Values {
				if v == declared.Alone {
					alone = cmp.Or(alone, a.sources[i])
				} else {
					mixed = true
				}
			}
		}
		if alone != nil && mixed {
			r.fail(alone, "%[1]s: %[2]s is not comparable with other values of %[1]s; give it a method of its own", declared.Name, declared.Alone)
		}
	}
}
