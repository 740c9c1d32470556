package answer

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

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

// standingTable returns a table of standings in which each row ends with its reach, if a tolerance is set.
func (a Answer) standingTable(columns []table.Column, standings []Standing, row func(Standing) []any) table.Table {
	return table.Table{Columns: slices.Concat(columns, a.reachColumns()), Rows: func(emit func(...any) error) error {
		for _, s := range standings {
			cells, err := a.appendReach(row(s), s.Config, s.Seeds)
			if err == nil {
				err = emit(cells...)
			}
			if err != nil {
				return err
			}
		}
		return nil
	}}
}

// Nested returns standings as a table for programs, with objects for the case and the parameters.
func (a Answer) Nested(standings []Standing) table.Table {
	columns := slices.Concat(
		[]table.Column{table.Text("method"), table.Text("solver"), table.Text("case"), table.Text("params")}, figureColumns)
	return a.standingTable(columns, standings, func(s Standing) []any {
		return append([]any{s.Search.Method.Label, SolverOf(s.Search.Method), CaseKeys(s.Search.Case), s.Config.Params}, s.figures(s.AtEdge)...)
	})
}

// Flat returns standings as a table for programs, with a column for each parameter.
func (a Answer) Flat(standings []Standing) table.Table {
	params, varied := a.paramNames(), a.variedNames()
	columns := slices.Concat(
		[]table.Column{table.Text("method"), table.Text("solver"), table.Text("problem"), table.Whole("budget")},
		figureColumns, a.paramColumns(params), a.caseColumns(varied))
	return a.standingTable(columns, standings, func(s Standing) []any {
		c := s.Search.Case
		row := []any{s.Search.Method.Label, SolverOf(s.Search.Method), problemOf(c), budgetOf(c)}
		row = append(row, s.figures(strings.Join(s.AtEdge, " "))...)
		return appendValues(appendValues(row, s.Config.Params, params), c.Varied, varied)
	})
}

var (
	gapColumns    = []table.Column{table.Number("gap"), table.Number("gap_low"), table.Number("gap_high"), table.Boolean("tied")}
	figureColumns = slices.Concat([]table.Column{
		table.Whole("rank"), table.Text("phase"), table.Whole("seeds"),
		table.Number("mean"), table.Number("ci_low"), table.Number("ci_high"), table.Number("tuning_mean"),
		table.Text("at_edge"), table.Whole("ties"), table.Text("note"),
	}, gapColumns, []table.Column{table.Text("run")})
)

func (s Standing) figures(atEdge any) []any {
	return []any{
		positive(s.Rank), s.Phase(), int64(len(s.Seeds)), s.Mean, s.Low, s.High, s.TuningMean, atEdge, int64(s.Ties), s.Note,
		s.Gap.Mean, s.Gap.Low, s.Gap.High, s.Gap.Tied, s.firstRun(),
	}
}

// firstRun returns a cell with the id of the first run that the mean is over.
func (s Standing) firstRun() any {
	if s.Rank == 0 {
		return nil
	}
	return s.Config.ID.Seed(s.Seeds[0]).String()
}

// positive returns a cell for a count in which 0 means none.
func positive(n int) any {
	if n == 0 {
		return nil
	}
	return int64(n)
}

// Leaderboard returns standings as a table for people, without the columns that would say nothing.
func (a Answer) Leaderboard(standings []Standing) table.Table {
	type field struct {
		column table.Column
		shown  bool
		cell   func(Standing) any
	}
	heading := "winner"
	if slices.ContainsFunc(standings, func(s Standing) bool { return s.Rank > 1 }) {
		heading = "configuration"
	}
	var fault error
	fields := slices.DeleteFunc([]field{
		{table.Text("case"), len(a.Spec.Cases) > 1, func(s Standing) any { return CaseName(s.Search.Case) }},
		{table.Text("method"), true, func(s Standing) any { return s.Search.Method.Label }},
		{table.Text(heading), true, func(s Standing) any { return s.Config.Params }},
		{table.Number("mean " + a.Spec.Metric.Name), true, func(s Standing) any { return table.Figure(Round(s.Mean)) }},
		{table.Text("95% interval"), true, func(s Standing) any {
			if math.IsNaN(s.Low) {
				return table.Figure("-")
			}
			return table.Figure(Round(s.Low) + " to " + Round(s.High))
		}},
		{table.Text("seeds"), true, func(s Standing) any {
			if s.Rank == 0 {
				return "-"
			}
			return fmt.Sprint(len(s.Seeds), map[string]string{Tune: " tuning", Evaluate: " fresh"}[s.Phase()])
		}},
		{table.Number(a.Spec.Metric.Step + " to tolerance"), a.Tolerance != nil, func(s Standing) any {
			reach, err := a.Reach(s.Config, s.Seeds, *a.Tolerance)
			if fault = cmp.Or(fault, err); math.IsNaN(reach.Steps) {
				return fmt.Sprintf("%d of %d seeds", reach.Seeds, len(s.Seeds))
			}
			return table.Figure(Round(reach.Steps))
		}},
		{table.Text("note"), slices.ContainsFunc(standings, func(s Standing) bool { return len(s.Remarks()) > 0 }),
			func(s Standing) any { return strings.Join(s.Remarks(), "; ") }},
	}, func(f field) bool { return !f.shown })

	var columns []table.Column
	for _, f := range fields {
		columns = append(columns, f.column)
	}
	t := table.Of(columns, standings, func(s Standing) (row []any) {
		for _, f := range fields {
			row = append(row, f.cell(s))
		}
		return row
	})
	return table.Table{Columns: columns, Rows: func(emit func(...any) error) error {
		err := t.Rows(emit)
		return cmp.Or(err, fault)
	}}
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
