package spec

import (
	"cmp"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/anchorsweep/anchorsweep/internal/catalog"
	"github.com/anchorsweep/anchorsweep/pkg/algo"
	"github.com/anchorsweep/anchorsweep/pkg/grid"
	"github.com/anchorsweep/anchorsweep/pkg/task"
)

// A method is a [grid.Method] that still knows where its parts were written.
type method struct {
	at      *yaml.Node
	label   string
	labelAt *yaml.Node
	solver  algo.Solver // without a name if the spec's is unknown
	command *command    // in place of the solver
	stages  []stage
	// named holds, for each parameter of the stages so far, a value that it was
	// given, or nil if none could be read.
	named map[string]any
}

type product struct {
	at    *yaml.Node
	axes  []axis
	sound bool // free of mistakes
}

func (p product) axis(name string) (axis, bool) {
	if i := slices.IndexFunc(p.axes, func(a axis) bool { return a.Name == name }); i >= 0 {
		return p.axes[i], true
	}
	return axis{}, false
}

func (r *reader) methods(root, n *yaml.Node, seeds []int64) []*method {
	if n == nil || isEmpty(n) {
		r.fail(cmp.Or(n, root), "the spec has no methods; list at least one, such as methods: [{solver: sgda, grid: {B: 1, eta: 0.1}}]")
		return nil
	}
	var methods []*method
	labels := map[string]*method{}
	for _, item := range items(n) {
		if item.Kind != yaml.MappingNode {
			r.fail(item, "a method must be a map with a solver and a grid, not %s", show(item))
			continue
		}
		m := r.method(item, seeds)
		if first := labels[m.label]; first != nil {
			r.fail(m.labelAt, "the method on line %d is also called %q; give each a label of its own", first.at.Line, m.label)
		} else if m.label != "" {
			labels[m.label] = m
		}
		methods = append(methods, m)
	}
	return methods
}

func (r *reader) method(n *yaml.Node, seeds []int64) *method {
	f := r.fields(n, inMethod)
	m := &method{at: n, labelAt: cmp.Or(f["label"], n), named: map[string]any{}}
	if f["command"] != nil {
		m.command = r.command(f)
		m.label = r.label(f["label"], m.command.name)
	} else {
		r.refuseCommandKeys(f)
		m.solver = r.solver(n, f["solver"])
		m.label = r.label(f["label"], m.solver.Name)
	}
	switch stages := f["stages"]; {
	case stages == nil && f["grid"] == nil:
		r.addStage(m, n, stage{grid.Stage{Seeds: seeds}, r.product(m, n, nil)})
	case stages == nil:
		r.addStage(m, n, stage{grid.Stage{Seeds: seeds}, r.grid(m, f["grid"])})
	case f["grid"] != nil:
		r.fail(f["grid"], "a method has either grid or stages; make this grid its first stage")
	case isEmpty(stages):
		r.fail(stages, "stages is empty; list at least one, or give a grid in its place")
	case len(items(stages)) > maxStages:
		r.fail(stages, "the method has %d stages, and the limit is %d; merge some of them", len(items(stages)), maxStages)
	default:
		for _, item := range items(stages) {
			r.addStage(m, item, r.stage(m, item, seeds))
		}
	}
	r.checkAlone(m)
	return m
}

func (r *reader) solver(method, n *yaml.Node) algo.Solver {
	var names []string
	for _, s := range r.catalog.Solvers {
		names = append(names, s.Name)
	}
	if n == nil {
		r.fail(method, "the method has no solver; add one, or a command%s", advice("", "the solvers are", names))
		return algo.Solver{}
	}
	name, ok := r.text(n, "solver")
	s, found := r.catalog.Solver(name)
	if ok && !found {
		r.fail(n, "there is no solver %s%s", show(n), advice(name, "the solvers are", names))
	}
	return s
}

func (r *reader) addStage(m *method, n *yaml.Node, s stage) {
	r.spend(n, len(s.Seeds))
	m.stages = append(m.stages, s)
	for _, p := range s.products {
		for _, a := range p.axes {
			if len(a.Values) > 0 {
				m.named[a.Name] = a.Values[0]
			} else if _, ok := m.named[a.Name]; !ok {
				m.named[a.Name] = nil
			}
		}
	}
}

func (r *reader) grid(m *method, n *yaml.Node) []product {
	const empty = "the grid is empty; give values for the solver's parameters"
	if len(items(n)) == 0 {
		r.fail(n, empty)
	}
	var products []product
	for _, item := range items(n) {
		switch {
		case isEmpty(item):
			r.fail(item, empty)
		case item.Kind != yaml.MappingNode:
			r.fail(item, "a grid must be a map such as {B: [1, 4], eta: 0.1}, or a list of maps, not %s", show(item))
		default:
			products = append(products, r.product(m, item, r.entries(item))...)
		}
	}
	return products
}

// product reads one map of a grid. It returns none if the solver is unknown or
// the spec is past its limit.
func (r *reader) product(m *method, n *yaml.Node, entries []entry) []product {
	if r.products++; r.products == maxProducts+1 {
		r.fail(n, "the grids hold more than %d maps in all, which is the limit; give lists of values in fewer maps", maxProducts)
	}
	if m.solver.Name == "" && m.command == nil || r.products > maxProducts {
		return nil
	}
	p, before := product{at: n}, len(r.mistakes)
	if m.command != nil {
		p.axes = r.commandAxes(m.command, entries)
	} else {
		p.axes = r.solverAxes(m.solver, n, entries)
	}
	for _, a := range p.axes {
		if _, ok := m.named[a.Name]; a.Best && !ok {
			r.fail(a.bestAt, "best needs an earlier stage that gives %s; write values here, or add such a stage", a.Name)
		}
	}
	p.sound = len(r.mistakes) == before
	return []product{p}
}

func (r *reader) solverAxes(solver algo.Solver, n *yaml.Node, entries []entry) (axes []axis) {
	for _, given := range r.params(n, entries, solver.Name, solver.Params, nil) {
		if given.Kind == algo.Data {
			r.fail(given.at, "%s is a file, and only a problem can take one; declare it there", given.Name)
			continue
		}
		axes = append(axes, r.axis(given.at, given.Param, true))
	}
	return axes
}

// A param is a declared parameter, and the node that gives it its values.
type param struct {
	algo.Param
	at *yaml.Node
}

// params matches the entries of n with the parameters that their owner
// declares, in the order written. Other keys are the caller's to read.
func (r *reader) params(n *yaml.Node, entries []entry, owner string, declared []algo.Param, other []string) []param {
	names := append(paramNames(declared), other...)
	var given []param
	for _, e := range known(entries, names, func(e entry) {
		remedy := advice(e.name, "it takes", names)
		if home(e.name) == inSweep {
			remedy = "; move it to the top level"
		}
		r.fail(e.key, "%s has no parameter %s%s", owner, show(e.key), remedy)
	}) {
		if i := slices.Index(names, e.name); i < len(declared) {
			given = append(given, param{declared[i], e.value})
		}
	}
	for _, p := range declared {
		if p.Default == nil && !p.Optional && !slices.ContainsFunc(given, func(g param) bool { return g.Name == p.Name }) {
			r.fail(n, "%s needs %s; give it %s", owner, p.Name, catalog.Describe(p))
		}
	}
	return given
}

func paramNames(declared []algo.Param) []string {
	names := make([]string, len(declared))
	for i, p := range declared {
		names[i] = p.Name
	}
	return names
}

func (m *method) products() []product {
	var all []product
	for _, s := range m.stages {
		all = append(all, s.products...)
	}
	return all
}

// needsBudget reports whether any configuration does not size itself.
func (m *method) needsBudget() bool {
	return m.command == nil && slices.ContainsFunc(m.products(), func(p product) bool {
		_, sized := p.axis("epsilon")
		return !sized
	})
}

func (m *method) resolved() grid.Method {
	out := grid.Method{Label: m.label, Solver: task.Code{Name: m.solver.Name, Version: m.solver.Version}}
	if m.command != nil {
		out.Command, out.Domains = &m.command.Command, m.inferredDomains()
	}
	for _, p := range m.solver.Params {
		if _, ok := m.named[p.Name]; ok {
			least, greatest := catalog.Bounds(p)
			out.Domains = append(out.Domains, grid.Domain{Name: p.Name, Whole: p.Kind == algo.Whole, Min: least, Max: greatest, Default: p.Default})
		}
	}
	for _, s := range m.stages {
		out.Stages = append(out.Stages, s.resolved())
	}
	return out
}
