package report

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/anchorsweep/anchorsweep/internal/answer"
	"github.com/anchorsweep/anchorsweep/internal/text"
	"github.com/anchorsweep/anchorsweep/pkg/grid"
)

type caseView struct {
	Name    string            `json:"name"`
	Verdict []string          `json:"verdict"`
	Board   []json.RawMessage `json:"board"`
	Details []json.RawMessage `json:"details,omitempty"`
}

// A line is a method's place on a leaderboard.
type line struct {
	method
	Params  string    `json:"params"`
	Mean    [3]number `json:"mean"` // with its interval
	Gap     [3]number `json:"gap"`
	Seeds   string    `json:"seeds"`
	Remarks []string  `json:"remarks,omitempty"`
	Reach   *reach    `json:"reach,omitempty"`
}

type reach struct {
	Steps number `json:"steps"`
	Seeds int    `json:"seeds"`
	Of    int    `json:"of"`
}

// A detail is the figures and the table of one search.
type detail struct {
	method
	Solver     string      `json:"solver"`
	Winner     string      `json:"winner"`
	Curve      [][4]number `json:"curve"` // step, mean, least and greatest
	CurveSeeds string      `json:"curveSeeds"`
	Bound      number      `json:"bound"`
	Batches    [][2]int    `json:"batches"` // outer step and size
	*landscape
	Configs int      `json:"configs"`
	Rows    []row    `json:"rows"`
	Notes   []string `json:"notes"`
}

type row struct {
	Rank   int       `json:"rank,omitempty"`
	Params string    `json:"params"`
	Seeds  int       `json:"seeds"`
	Mean   [3]number `json:"mean"`
	Median number    `json:"median"`
	Spread number    `json:"sd"`
	Note   string    `json:"note,omitempty"`
	Reach  *reach    `json:"reach,omitempty"`

	config grid.Config
}

func (d *document) addCases(a answer.Answer, standings []answer.Standing, theory Theory) error {
	boards, details := allowance(boardBytes), allowance(detailBytes)
	rows := max(1, mostRows/max(1, min(len(standings), mostDetails)))
	var lines, detailed int
	for _, winners := range answer.ByCase(standings) {
		view := caseView{Name: clip(answer.CaseName(winners[0].Search.Case))}
		for _, sentence := range a.Verdict(winners) {
			view.Verdict = append(view.Verdict, cut(text.Printable(sentence), 1500))
		}
		heading, err := json.Marshal(view)
		if err != nil {
			return err
		}
		boards -= allowance(len(heading))
		for _, w := range winners {
			l, err := lineOf(a, w)
			if err := cmp.Or(err, boards.add(&view.Board, l)); err != nil {
				return err
			}
			if boards < 0 {
				break
			}
			if details >= 0 && detailed+len(view.Details) < mostDetails {
				one, err := detailOf(a, w, theory, rows)
				if err := cmp.Or(err, details.add(&view.Details, one)); err != nil {
					return err
				}
			}
		}
		if lines, detailed = lines+len(view.Board), detailed+len(view.Details); len(view.Board) > 0 {
			d.Cases = append(d.Cases, view)
		}
		if boards < 0 {
			d.notice("To stay small, this report ranks the first %d of %d methods in cases; `coordinator best` prints them all.", lines, len(standings))
			break
		}
	}
	if detailed < lines {
		d.notice("To stay small, this report has figures and tables for the first %d of %d methods in cases; `coordinator export` has all the data.",
			detailed, len(standings))
	}
	return nil
}

func lineOf(a answer.Answer, w answer.Standing) (l line, err error) {
	l = line{
		method: methodOf(a.Spec, w.Search.Method), Params: describe(w.Config.Params), Remarks: w.Remarks(),
		Mean: [3]number{number(w.Mean), number(w.Low), number(w.High)},
		Gap:  [3]number{number(w.Gap.Mean), number(w.Gap.Low), number(w.Gap.High)},
	}
	if w.Rank > 0 {
		l.Seeds = seedsOf(w)
		l.Reach, err = reachOf(a, w.Config, w.Seeds)
	}
	return l, err
}

func seedsOf(w answer.Standing) string {
	if w.Phase() == answer.Evaluate {
		return fmt.Sprint(len(w.Seeds), " fresh")
	}
	return fmt.Sprint(len(w.Seeds), " tuning")
}

func reachOf(a answer.Answer, c grid.Config, seeds []int64) (*reach, error) {
	if a.Tolerance == nil {
		return nil, nil
	}
	r, err := a.Reach(c, seeds, *a.Tolerance)
	return &reach{number(r.Steps), r.Seeds, len(seeds)}, err
}

func detailOf(a answer.Answer, w answer.Standing, theory Theory, rows int) (*detail, error) {
	d := &detail{
		method: methodOf(a.Spec, w.Search.Method), Solver: answer.SolverOf(w.Search.Method),
		Bound: none, landscape: survey(w.Search, a.Spec.Metric.Maximize),
	}
	if w.Rank > 0 {
		if err := d.addWinner(a, w, theory(w.Search, w.Config)); err != nil {
			return nil, err
		}
	}
	var unranked []row
	dropped := map[int]int{}
	for c := range a.Summaries(w.Search) {
		d.Configs++
		d.add(c)
		if n := c.Dropped; n > 0 {
			dropped[n]++
		}
		if c.Rank == 0 && len(unranked) < rows {
			unranked = append(unranked, rowOf(c))
		} else if 0 < c.Rank && c.Rank <= rows {
			d.Rows = append(d.Rows, rowOf(c))
		}
	}
	d.finish()
	slices.SortFunc(d.Rows, func(x, y row) int { return x.Rank - y.Rank })
	d.Rows = append(d.Rows, unranked[:min(len(unranked), rows-len(d.Rows))]...)
	for i := range d.Rows {
		r := &d.Rows[i]
		var err error
		if r.Reach, err = reachOf(a, r.config, r.config.Seeds); err != nil {
			return nil, err
		}
	}
	if len(dropped) > 0 {
		d.Notes = append(d.Notes, dropNote(dropped, d.Configs))
	}
	if len(d.Rows) < d.Configs {
		d.Notes = append(d.Notes, fmt.Sprintf("The table holds %d of its %d configurations, the best ranked first; `coordinator export SWEEP configs` has them all.",
			len(d.Rows), d.Configs))
	}
	return d, nil
}

// mostCurveSeeds bounds the traces that are in memory at once.
const mostCurveSeeds = 200

func (d *detail) addWinner(a answer.Answer, w answer.Standing, theory answer.Theory) error {
	d.mark(w.Config.Params)
	w.Seeds = w.Seeds[:min(len(w.Seeds), mostCurveSeeds)]
	d.Winner, d.CurveSeeds = describe(w.Config.Params), seedsOf(w)
	curve, err := a.Curve(w)
	for _, p := range thin(curve, 300) {
		d.Curve = append(d.Curve, [4]number{number(p.Step), number(p.Mean), number(p.Min), number(p.Max)})
	}
	if theory.Bound > 0 {
		d.Bound = number(theory.Bound)
	}
	// Schedules change fastest at their ends, so the points crowd there.
	const points = 120
	for i, last := 0, len(theory.Batches)-1; i <= points && last >= 0; i++ {
		step := int(math.Round(float64(last) * (1 - math.Cos(math.Pi*float64(i)/points)) / 2))
		if i == 0 || d.Batches[len(d.Batches)-1][0] <= step {
			d.Batches = append(d.Batches, [2]int{step + 1, theory.Batches[step]})
		}
	}
	return err
}

func rowOf(c answer.Summary) row {
	var notes []string
	if c.Rank == 1 {
		notes = append(notes, "winner")
	} else if c.Gap.Tied {
		notes = append(notes, "tied with its winner")
	}
	if faults := c.Outcomes.String(); faults != "" {
		notes = append(notes, faults)
	}
	if n := c.Dropped; n > 0 {
		notes = append(notes, "dropped after "+countSeeds(n))
	} else if c.Outcomes.Total() < len(c.Seeds) {
		notes = append(notes, "unfinished")
	}
	return row{
		Rank: c.Rank, Params: describe(c.Params), Seeds: len(c.Seeds), Note: strings.Join(notes, "; "),
		Mean:   [3]number{number(c.Mean), number(c.Low), number(c.High)},
		Median: number(c.Median), Spread: number(c.Spread), config: c.Config,
	}
}

// dropNote takes how many configurations were dropped after each number of seeds.
func dropNote(dropped map[int]int, configs int) string {
	var total int
	var when []string
	for _, seeds := range slices.Sorted(maps.Keys(dropped)) {
		total += dropped[seeds]
		when = append(when, fmt.Sprint(dropped[seeds], " after ", countSeeds(seeds)))
	}
	return fmt.Sprintf("The race dropped %d of %d configurations: %s.", total, configs, strings.Join(when, ", "))
}

func countSeeds(n int) string {
	if n == 1 {
		return "1 seed"
	}
	return fmt.Sprint(n, " seeds")
}
