package test

import (
	"fmt"
	"image/png"
	"path/filepath"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
)

func TestFiguresAndTablesForPapers(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.write("sweep.yaml", `
name: paper
problem: {type: cocoercive, dim: 5}
budget: [200, 2000]
methods:
  - {label: "η_1 & <b>|", solver: sgda, grid: {B: 1, eta: [0.01, 0.1]}}
  - {label: wild, solver: sgda, grid: {B: 1, eta: 1e100}}
`)
	s.must("run", "sweep.yaml")
	mustMention(t, s.must("best", "sweep.yaml", "--format", "latex"), `\toprule`, `$\eta$\_1 \& \textless{}b\textgreater{}\textbar{}`)
	mustMention(t, s.must("best", "sweep.yaml", "--format", "markdown"), `| η\_1 \& \<b\>\| |`)

	for format, mark := range map[string]string{"pdf": "%PDF-", "svg": "<svg"} {
		printed := s.must("report", "sweep.yaml", "--figures", format)
		for _, name := range []string{"convergence-cocoercive-budget-200-linear", "convergence-cocoercive-budget-2000-log", "scaling"} {
			path := filepath.Join("results", "paper", "figures", fmt.Sprint(name, ".", format))
			mustMention(t, printed, path)
			mustMention(t, s.read(path), mark)
		}
	}

	for _, table := range []string{"runs", "traces", "configs"} {
		s.must("export", "sweep.yaml", table, "-o", "out.parquet")
		data := s.read("out.parquet")
		file, err := parquet.OpenFile(strings.NewReader(data), int64(len(data)))
		if err != nil {
			t.Fatal(err)
		}
		if want := len(s.rows("sweep.yaml", table)); file.NumRows() != int64(want) {
			t.Errorf("%s has %d rows in Parquet and %d in CSV", table, file.NumRows(), want)
		}
	}
}

func TestASweepThatAllDivergedStillHasAFigure(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.write("sweep.yaml", "name: wild\nproblem: {type: cocoercive, dim: 5}\nbudget: 200\nmethods: [{solver: sgda, grid: {B: 1, eta: 1e100}}]\n")
	s.start("coordinator", "run", "sweep.yaml").wait()
	s.must("report", "sweep.yaml", "--figures", "png")
	image, err := png.DecodeConfig(strings.NewReader(s.read("results/wild/figures/convergence-log.png")))
	if err != nil || image.Width != 1980 {
		t.Errorf("%d pixels wide, want 3.3 inches at 600 an inch: %v", image.Width, err)
	}
}
