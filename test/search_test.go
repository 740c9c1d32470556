package test

import (
	"math"
	"regexp"
	"strings"
	"testing"
	"time"
)

func TestRefineFindsWhatLiesPastThePapersGrid(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.write("sweep.yaml", s.must("init", "refine"))
	bound := query[plan](s, "plan", "sweep.yaml").MaxRuns
	winners := query[[]winner](s, "run", "sweep.yaml")
	if winners[0].Method != "Refined" || *winners[0].Mean > 0.044 || len(winners[0].AtEdge) != 0 {
		t.Errorf("refined: %+v, mean %v", winners[0], *winners[0].Mean)
	}
	if strings.Join(winners[1].AtEdge, " ") != "N" || query[status](s, "status", "sweep.yaml").Total > bound {
		t.Errorf("the paper's grid: %+v; at most %d runs were promised", winners[1], bound)
	}
	mustMention(t, s.must("best", "sweep.yaml"), "edge: N", "refine")
}

func TestRacingExperimentOne(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes 7,000 runs")
	}
	s := newSite(t)
	full := strings.Replace(s.must("init", "cocoercive"), "\nseeds: 3", "\nseeds: 10", 1)
	s.write("full.yaml", full)
	s.write("raced.yaml", regexp.MustCompile(`(?m)^    grid:(.*\n(      .*\n)*)`).ReplaceAllStringFunc(full, func(grid string) string {
		return "    stages:\n    - race: true\n  " + strings.ReplaceAll(grid, "\n      ", "\n        ")
	}))
	raced, some := query[[]winner](s, "run", "raced.yaml"), query[status](s, "status", "raced.yaml").Total
	mustMention(t, s.read("results/cocoercive/report.html"), "dropped after 2 seeds", "The race dropped")
	winners, all := query[[]winner](s, "run", "full.yaml"), query[status](s, "status", "full.yaml").Total
	if t.Logf("%d of %d runs", some, all); all != 6990 || 4*some > all {
		t.Error("the race is to take a quarter of the runs at most")
	}
	for i, w := range winners {
		if t.Log(w.Method, *w.Mean, *raced[i].Mean); raced[i].Method != w.Method || math.Abs(*raced[i].Mean / *w.Mean - 1) > 0.02 {
			t.Errorf("the race chose %+v, not %+v", raced[i], w)
		}
	}
}

func TestAKilledSearchPicksTheSamePoints(t *testing.T) {
	s := newSite(t)
	s.write("sweep.yaml", `
problem: cocoercive
budget: 2e4
seeds: 4
methods:
  - solver: rain
    stages:
      - sample: 24
        race: true
        grid: {B: [1, 2], g: {from: 1, to: 12}, a: {from: 0.001, to: 10, scale: log}, c: {from: 0.02, to: 0.8, scale: log}}
      - refine: 24
`)
	began := time.Now()
	s.must("run", "sweep.yaml", "--out", "calm", "--workers", "1", "--no-report")
	killRepeatedly(s, "coordinator", 6, time.Since(began), "--workers", "3", "--no-report")
	s.must("run", "sweep.yaml", "--out", "killed", "--workers", "5")
	mustEqual(t, s.export("killed"), s.export("calm"))
}

func TestSearchingOverACommand(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.write("sweep.yaml", `
metric: {name: score, goal: maximize}
seeds: 1
evaluate: 0
methods:
  - command: [awk, 'BEGIN {{ printf "{{\"score\": %g}}\n", -(({x} - 30)^2) - ({p} - 0.25)^2 }}']
    stages:
      - {sample: 8, grid: {x: {from: 1, to: 20}, p: {from: 0, to: 1}}}
      - refine: 60
`)
	w := query[[]winner](s.with("LC_ALL=C"), "run", "sweep.yaml")[0]
	if p := w.Params["p"].(float64); w.Params["x"] != 30.0 || p <= 0 || p >= 1 {
		t.Errorf("winner: %+v", w)
	}
}
