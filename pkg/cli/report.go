package cli

import (
	"fmt"
	"math"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/anchorsweep/anchorsweep/internal/answer"
	"github.com/anchorsweep/anchorsweep/internal/catalog"
	"github.com/anchorsweep/anchorsweep/internal/execute"
	"github.com/anchorsweep/anchorsweep/internal/folder"
	"github.com/anchorsweep/anchorsweep/internal/report"
	"github.com/anchorsweep/anchorsweep/internal/spec"
	"github.com/anchorsweep/anchorsweep/pkg/grid"
)

func reportPath(dir string) string { return filepath.Join(dir, "report.html") }

func (a *app) reportCommand() *cobra.Command {
	c := &cobra.Command{
		Use:     "report SWEEP",
		Short:   "Write report.html, and figures for a paper",
		Example: "  coordinator report sweep.yaml --tolerance 1e-2\n  coordinator report results/huber --figures pdf",
		Args:    operands,
	}
	tolerance := toleranceFlag(c)
	figures := choiceFlag(c, c.Flags(), "figures", "also write each figure as a file", "", "pdf", "svg", "png")
	c.RunE = func(_ *cobra.Command, args []string) error {
		return a.read(args[0], func(ans answer.Answer, at place) error {
			ans.Tolerance = tolerance.value
			theory := theoryOf(&execute.Runner{Catalog: a.catalog}, spec.Refetch(ans.Spec))
			if err := report.Write(reportPath(at.dir), ans, theory); err != nil {
				return folder.Explain(err)
			}
			if _, err := fmt.Fprintln(a.stdout, reportPath(at.dir)); err != nil || *figures == "" {
				return err
			}
			return a.writeFigures(ans, at.dir, *figures, theory)
		})
	}
	return c
}

// refreshReport writes the report at the end of a run that made some results, or that finds it out of date.
func (a *app) refreshReport(dir string, ans answer.Answer, made int, theory report.Theory) error {
	path := reportPath(dir)
	if made == 0 && report.Current(path, ans) {
		return nil
	}
	if err := report.Write(path, ans, theory); err != nil {
		return fmt.Errorf("%w\nThe results are stored, and `coordinator report` tries again", folder.Explain(err))
	}
	a.console.Log.Info("the report is in " + path)
	return nil
}

// theoryOf asks a search's solver about a configuration. It learns nothing
// from a command, or where the solver or its data is not at hand.
func theoryOf(runner *execute.Runner, fetch execute.Fetch) report.Theory {
	return func(s *grid.Search, c grid.Config) (theory answer.Theory) {
		if s.Setup.Command != nil {
			return theory
		}
		defer func() { _ = recover() }() // a fault in a user's solver must not cost the report
		solver, setting, err := runner.Setting(s.Setup, fetch)
		if err != nil {
			return theory
		}
		params, err := catalog.Bind(solver.Params, s.Run(c, 0).Params, fetch)
		if err != nil {
			return theory
		}
		if solver.Batches != nil {
			theory.Batches = solver.Batches(setting, params)
		}
		if solver.Bound != nil {
			if square, ok := solver.Bound(setting, params); ok && square > 0 && !math.IsInf(square, 0) {
				theory.Bound = math.Sqrt(square)
			}
		}
		return theory
	}
}
