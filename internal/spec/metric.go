package spec

import (
	"slices"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v3"

	"github.com/anchorsweep/anchorsweep/pkg/algo"
	"github.com/anchorsweep/anchorsweep/pkg/grid"
)

// solverMetric is what solvers measure, and the default for commands.
var solverMetric = grid.Metric{Name: "residual", Step: "calls"}

// outputFields stand beside the metric's two in what export and show print.
var outputFields = []string{
	"run", "problem", "budget", "method", "solver", "phase", "seed", "outcome", "seconds", "worker", "case", "params", "message", "log",
}

func (r *reader) metric(n *yaml.Node, methods []*method) grid.Metric {
	metric := solverMetric
	if n == nil {
		return metric
	}
	f := map[string]*yaml.Node{"name": n}
	if n.Kind == yaml.MappingNode {
		f = r.fields(n, inMetric)
	}
	metric.Name, metric.Step = r.column(f["name"], "name", metric.Name), r.column(f["step"], "step", metric.Step)
	if at := f["goal"]; at != nil {
		goal, _ := r.value(at, algo.Param{Name: "goal", Kind: algo.Choice, Words: []string{"minimize", "maximize"}})
		metric.Maximize = goal == "maximize"
	}
	if strings.EqualFold(metric.Name, metric.Step) {
		r.fail(n, "the metric's name and step are both %q; give each its own", metric.Name)
	}
	if metric != solverMetric && slices.ContainsFunc(methods, func(m *method) bool { return m.solver.Name != "" }) {
		r.fail(n, "solvers minimize residual over calls, so a spec that has one cannot change the metric; print those two from the command, or give it a spec of its own")
	}
	return metric
}

// column reads a name that programs print and that exports use as a heading.
func (r *reader) column(n *yaml.Node, key, fallback string) string {
	if n == nil {
		return fallback
	}
	name, ok := r.text(n, "the metric's "+key)
	switch lower := strings.ToLower(name); {
	case !ok:
		return fallback
	case len(name) > maxLabel || strings.ContainsFunc(name, unicode.IsControl):
		r.fail(n, "the metric's %s must be one line of up to %d bytes", key, maxLabel)
	case slices.Contains(outputFields, lower), strings.HasPrefix(lower, "param_"), strings.HasPrefix(lower, "case_"):
		r.fail(n, "export and show have their own use for the column %s; print it under another name, such as %q", show(n), "my_"+name)
	case name == "done":
		r.fail(n, `"done" ends a persistent program's run; print the %s under another name`, key)
	}
	return name
}
