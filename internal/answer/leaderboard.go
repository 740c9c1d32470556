package answer

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/anchorsweep/anchorsweep/internal/table"
	"github.com/anchorsweep/anchorsweep/pkg/grid"
	"github.com/anchorsweep/anchorsweep/pkg/task"
)

// CaseKeys returns what tells a case from others: its problem, its budget and
// the problem's keys that vary.
func CaseKeys(c *grid.Case) task.Params {
	return append(task.Params{{Name: "problem", Value: problemOf(c)}, {Name: "budget", Value: budgetOf(c)}}, c.Varied...)
}

// CaseName returns a case's keys as a heading.
func CaseName(c *grid.Case) string {
	name := c.Label
	for _, p := range CaseKeys(c)[1:] {
		if p.Value != nil {
			if name != "" {
				name += ", "
			}
			name += p.Name + " " + task.Format(p.Value)
		}
	}
	return name
}

// Nested returns standings as a table for programs, with objects for the case and the parameters.
func (a Answer) Nested(standings []Standing) table.Table {
	columns := slices.Concat(
		[]table.Column{table.Text("method"), table.Text("solver"), table.Text("case"), table.Text("params")}, figureColumns)
	return table.Of(columns, standings, func(s Standing) []any {
		return append([]any{s.Search.Method.Label, SolverOf(s.Search.Method), CaseKeys(s.Search.Case), s.Config.Params}, s.figures()...)
	})
}

// Flat returns standings as a table for programs, with a column for each parameter.
func (a Answer) Flat(standings []Standing) table.Table {
	params, varied := a.paramNames(), a.variedNames()
	columns := slices.Concat(
		[]table.Column{table.Text("method"), table.Text("solver"), table.Text("problem"), table.Whole("budget")},
		figureColumns, a.paramColumns(params), a.caseColumns(varied))
	return table.Of(columns, standings, func(s Standing) []any {
		c := s.Search.Case
		row := append([]any{s.Search.Method.Label, SolverOf(s.Search.Method), problemOf(c), budgetOf(c)}, s.figures()...)
		return appendValues(appendValues(row, s.Config.Params, params), c.Varied, varied)
	})
}

var figureColumns = []table.Column{
	table.Whole("rank"), table.Text("phase"), table.Whole("seeds"),
	table.Number("mean"), table.Number("ci_low"), table.Number("ci_high"), table.Number("tuning_mean"), table.Text("note"),
}

func (s Standing) figures() []any {
	var rank any
	if s.Rank > 0 {
		rank = int64(s.Rank)
	}
	return []any{rank, s.Phase(), int64(len(s.Seeds)), s.Mean, s.Low, s.High, s.TuningMean, s.Note}
}

// Leaderboard returns standings as a table for people.
func (a Answer) Leaderboard(standings []Standing) table.Table {
	columns := []table.Column{
		table.Text("case"), table.Text("method"), table.Text("winner"),
		table.Number("mean " + a.Spec.Metric.Name), table.Text("95% interval"), table.Text("seeds"), table.Text("note"),
	}
	first, last := 1, len(columns)-1
	if len(a.Spec.Cases) > 1 {
		first = 0
	}
	if slices.ContainsFunc(standings, func(s Standing) bool { return s.Note != "" }) {
		last++
	}
	if slices.ContainsFunc(standings, func(s Standing) bool { return s.Rank > 1 }) {
		columns[2].Name = "configuration"
	}
	return table.Of(columns[first:last], standings, func(s Standing) []any {
		interval, seeds := "-", "-"
		if !math.IsNaN(s.Low) {
			interval = Round(s.Low) + " to " + Round(s.High)
		}
		if s.Rank > 0 {
			seeds = fmt.Sprint(len(s.Seeds), map[string]string{Tune: " tuning", Evaluate: " fresh"}[s.Phase()])
		}
		return []any{CaseName(s.Search.Case), s.Search.Method.Label, s.Config.Params.String(), Round(s.Mean), interval, seeds, s.Note}[first:last]
	})
}

// Round returns a value to four significant digits, or "-" for NaN.
func Round(v float64) string {
	switch size := math.Abs(v); {
	case math.IsNaN(v):
		return "-"
	case size != 0 && size < 0.01 || size >= 1e6:
		return strconv.FormatFloat(v, 'e', 3, 64)
	case size >= 1000:
		return strconv.FormatFloat(v, 'f', 0, 64)
	}
	return fmt.Sprintf("%#.4g", v)
}
