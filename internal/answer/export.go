package answer

import (
	"iter"
	"slices"

	"github.com/anchorsweep/anchorsweep/internal/table"
	"github.com/anchorsweep/anchorsweep/pkg/grid"
	"github.com/anchorsweep/anchorsweep/pkg/task"
)

// A Record is one run that the spec names, with its result.
type Record struct {
	Search *grid.Search
	Config grid.Config
	Seed   int64
	*task.Result
}

// Records yields the stored runs by case, method, configuration and seed,
// reading one at a time. After an error it stops.
func (a Answer) Records() iter.Seq2[Record, error] {
	return func(yield func(Record, error) bool) {
		for _, s := range a.Searches {
			for c, seed := range s.Runs() {
				r, err := a.Store.Get(c.ID.Seed(seed))
				if err != nil {
					yield(Record{}, err)
					return
				}
				if r != nil && !yield(Record{s, c, seed, r}, nil) {
					return
				}
			}
		}
	}
}

// Runs returns the table with a row for each run.
func (a Answer) Runs() table.Table {
	params, varied := a.paramNames(), a.variedNames()
	columns := []table.Column{
		table.Text("run"), table.Text("problem"), table.Whole("budget"), table.Text("method"), table.Text("solver"),
		table.Text("phase"), table.Whole("seed"), table.Text("outcome"),
		table.Number(a.Spec.Metric.Step), table.Number(a.Spec.Metric.Name), table.Number("seconds"), table.Text("worker"),
	}
	columns = slices.Concat(columns, a.paramColumns(params), a.caseColumns(varied))
	return table.Table{Columns: columns, Rows: func(emit func(...any) error) error {
		var row []any
		for r, err := range a.Records() {
			if err != nil {
				return err
			}
			var step, value any
			if len(r.Trace) > 0 && (r.Outcome == task.OK || r.Outcome == task.Diverged) {
				step, value = r.Final().Step, r.Final().Value
			}
			s := r.Search
			row = append(row[:0], r.Run.String(), problemOf(s.Case), budgetOf(s.Case), s.Method.Label, SolverOf(s.Method),
				PhaseOf(r.Seed), r.Seed, r.Outcome.String(), step, value, r.Elapsed.Seconds(), r.Worker)
			if err := emit(appendValues(appendValues(row, r.Config.Params, params), s.Case.Varied, varied)...); err != nil {
				return err
			}
		}
		return nil
	}}
}

// Traces returns the table with a row for each point of each run's trace.
func (a Answer) Traces() table.Table {
	columns := []table.Column{
		table.Text("run"), table.Text("method"), table.Whole("seed"),
		table.Number(a.Spec.Metric.Step), table.Number(a.Spec.Metric.Name),
	}
	return table.Table{Columns: columns, Rows: func(emit func(...any) error) error {
		for r, err := range a.Records() {
			if err != nil {
				return err
			}
			row := []any{r.Run.String(), r.Search.Method.Label, r.Seed, nil, nil}
			for _, p := range r.Trace {
				row[3], row[4] = p.Step, p.Value
				if err := emit(row...); err != nil {
					return err
				}
			}
		}
		return nil
	}}
}

// SolverOf returns the name of a method's solver, or "command".
func SolverOf(m *grid.Method) string {
	if m.Command != nil {
		return "command"
	}
	return m.Solver.Name
}

func problemOf(c *grid.Case) any {
	if c.Label == "" {
		return nil
	}
	return c.Label
}

func budgetOf(c *grid.Case) any {
	if c.Budget == 0 {
		return nil
	}
	return c.Budget
}

func appendValues(row []any, values task.Params, names []string) []any {
	for _, name := range names {
		row = append(row, values.Get(name))
	}
	return row
}

// paramNames lists the parameters of all methods, in order of appearance.
func (a Answer) paramNames() []string {
	var names []string
	for _, m := range a.Spec.Methods {
		for _, d := range m.Domains {
			names = appendNew(names, d.Name)
		}
	}
	return names
}

func (a Answer) variedNames() []string {
	var names []string
	for _, c := range a.Spec.Cases {
		for _, p := range c.Varied {
			names = appendNew(names, p.Name)
		}
	}
	return names
}

func appendNew(names []string, name string) []string {
	if slices.Contains(names, name) {
		return names
	}
	return append(names, name)
}

func (a Answer) paramColumns(names []string) []table.Column {
	columns := make([]table.Column, len(names))
	for i, name := range names {
		var values []any
		for _, m := range a.Spec.Methods {
			values = append(values, possible(&m, name)...)
		}
		columns[i] = table.For("param_"+name, values)
	}
	return columns
}

// possible returns values of every type that a method's parameter takes.
func possible(m *grid.Method, name string) []any {
	var values []any
	for _, d := range m.Domains {
		if d.Name == name {
			values = append(values, d.Default)
		}
	}
	for _, stage := range m.Stages {
		for _, axis := range slices.Concat(stage.Grid...) {
			if axis.Name == name {
				values = append(values, axis.Values...)
			}
		}
	}
	return values
}

func (a Answer) caseColumns(names []string) []table.Column {
	columns := make([]table.Column, len(names))
	for i, name := range names {
		var values []any
		for _, c := range a.Spec.Cases {
			values = append(values, c.Varied.Get(name))
		}
		columns[i] = table.For("case_"+name, values)
	}
	return columns
}
