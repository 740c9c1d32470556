package spec

import (
	"maps"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/anchorsweep/anchorsweep/internal/catalog"
	"github.com/anchorsweep/anchorsweep/pkg/algo"
	"github.com/anchorsweep/anchorsweep/pkg/grid"
	"github.com/anchorsweep/anchorsweep/pkg/task"
)

// A stage is a [grid.Stage] whose products still know where they were written.
type stage struct {
	grid.Stage
	products []product
}

func (r *reader) stage(m *method, n *yaml.Node, seeds []int64) stage {
	s := stage{Stage: grid.Stage{Seeds: seeds}}
	if n.Kind != yaml.MappingNode {
		r.fail(n, "a stage must be a map with a grid, keep or refine, not %s", show(n))
		return s
	}
	f := r.fields(n, inStage)
	if at := f["seeds"]; at != nil {
		s.Seeds = r.seeds(at)
	}
	if at := f["keep"]; at != nil {
		if s.Keep = r.count(at, "keep", 1, maxAxis); len(m.stages) == 0 {
			r.fail(at, "keep needs an earlier stage to keep from; move it to a later stage")
		}
	}
	if at := f["race"]; at != nil {
		race, _ := r.value(at, algo.Param{Name: "race", Kind: algo.Switch})
		if s.Race = race == true; s.Race && len(s.Seeds) < 3 && len(s.Seeds) > 0 {
			r.warn(at, "a race starts with two seeds, so with %d it drops nothing; give the stage more, such as seeds: 10", len(s.Seeds))
		}
	}
	if f["refine"] != nil {
		r.refine(m, &s, f)
		return s
	}
	if at := f["within"]; at != nil {
		r.fail(at, "within limits a refine stage; add refine: 32, or remove it")
	}
	if at := f["sample"]; at != nil {
		s.Sample = r.count(at, "sample", 1, maxSample)
	}
	switch at := f["grid"]; {
	case at != nil:
		r.sampling = f["sample"] != nil
		s.products = r.grid(m, at)
		r.sampling = false
	case f["sample"] != nil:
		r.fail(n, "sample needs a grid to draw from, such as grid: {eta: {from: 0.001, to: 1, scale: log}}")
	case f["keep"] == nil:
		r.fail(n, "the stage has nothing to run; give it a grid, keep or refine")
	}
	return s
}

func (r *reader) refine(m *method, s *stage, f map[string]*yaml.Node) {
	at := f["refine"]
	s.Refine = r.count(at, "refine", 1, maxRefine)
	for _, key := range []string{"grid", "sample", "race"} {
		if f[key] != nil {
			r.fail(f[key], "refine chooses its own points and seeds them all; move %s to a stage of its own", key)
		}
	}
	if len(m.stages) == 0 {
		r.fail(at, "refine needs an earlier stage to start from; put one before it with a grid, or with sample and a grid")
		return
	}
	if n := f["within"]; n != nil {
		s.Within = r.within(m, n)
	}
}

func (r *reader) within(m *method, n *yaml.Node) map[string]grid.Span {
	if n.Kind != yaml.MappingNode {
		r.fail(n, "within must be a map such as {eta: [0.001, 1]}, not %s", show(n))
		return nil
	}
	limits, names := map[string]grid.Span{}, slices.Sorted(maps.Keys(m.named))
	for _, e := range known(r.entries(n), names, func(e entry) {
		r.fail(e.key, "no earlier stage gives %s%s", show(e.key), advice(e.name, "they give", names))
	}) {
		ends, before := items(e.value), len(r.mistakes)
		if len(ends) != 2 {
			r.fail(e.value, "the limits of %s must be its least and its greatest value, such as [0.001, 1]", e.name)
			continue
		}
		span := grid.Span{From: r.number(ends[0], e.name), To: r.number(ends[1], e.name)}
		if limits[e.name] = span; span.From > span.To && len(r.mistakes) == before {
			r.fail(e.value, "the limits of %s are the wrong way round; put the least first", e.name)
		}
	}
	return limits
}

// continuous reports whether n is a range without a spacing.
func (r *reader) continuous(n *yaml.Node) bool {
	if n.Kind != yaml.MappingNode {
		return false
	}
	given := map[string]bool{}
	for _, e := range new(reader).entries(n) {
		given[e.name] = true
	}
	return given["from"] && given["to"] && !given["step"] && !given["factor"] && !given["points"]
}

// spanAxis reads a continuous range. Its ends stand in for its values in checks.
func (r *reader) spanAxis(n *yaml.Node, p algo.Param) axis {
	a, before := axis{Axis: grid.Axis{Name: p.Name}}, len(r.mistakes)
	f := r.fields(n, inRange)
	from, to := r.number(f["from"], "from"), r.number(f["to"], "to")
	span := &grid.Span{From: min(from, to), To: max(from, to)}
	if at := f["scale"]; at != nil {
		scale, _ := r.value(at, scaleParam)
		span.Log = scale == "log"
	}
	if len(r.mistakes) > before {
		return a
	}
	if span.Log && span.From <= 0 {
		r.fail(n, "a range with a log scale needs both ends above 0")
	}
	for _, end := range []float64{span.From, span.To} {
		if !catalog.Legal(p, end) {
			r.fail(n, "%s must be %s, but this range holds %s", p.Name, catalog.Describe(p), task.Format(end))
		}
	}
	a.Span, a.Values, a.sources = span, []any{span.From, span.To}, []*yaml.Node{n, n}
	a.fractional = span.To-span.From <= 1 || strings.ContainsAny(f["from"].Value+f["to"].Value, ".")
	return a
}

var scaleParam = algo.Param{Name: "scale", Kind: algo.Choice, Words: []string{"linear", "log"}}

func (s stage) resolved() grid.Stage {
	for _, p := range s.products {
		axes := grid.Product{}
		for _, a := range p.axes {
			if a.Span != nil {
				a.Values = nil
			}
			axes = append(axes, a.Axis)
		}
		s.Grid = append(s.Grid, axes)
	}
	return s.Stage
}
