package cli

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"github.com/anchorsweep/anchorsweep/internal/answer"
	"github.com/anchorsweep/anchorsweep/internal/datafile"
	"github.com/anchorsweep/anchorsweep/internal/execute"
	"github.com/anchorsweep/anchorsweep/internal/spec"
	"github.com/anchorsweep/anchorsweep/internal/text"
	"github.com/anchorsweep/anchorsweep/pkg/grid"
	"github.com/anchorsweep/anchorsweep/pkg/task"
)

func (a *app) showCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "show SWEEP RUN",
		Short: "Print one run with its log, or save its final x",
		Long: "Print one run with its log, or save its final x.\n\n" +
			"RUN is the start of a run's id, or a method's label for its winner.",
		Example: "  coordinator show sweep.yaml 3fa9c2\n  coordinator show sweep.yaml RAIN --solution x.npy",
		Args:    operands,
	}
	format := choiceFlag(c, c.Flags(), "format", "how to print", "table", "json")
	solution := c.Flags().String("solution", "", "recompute the run and save its final x in this `file`: .npy, or else text")
	c.RunE = func(c *cobra.Command, args []string) error {
		return a.read(args[0], func(ans answer.Answer, _ place) error {
			r, err := ans.Find(args[1])
			if err != nil {
				return badInput{err}
			}
			if *solution != "" {
				if err := a.saveSolution(c.Context(), ans.Spec, r, *solution); err != nil || *solution == "-" {
					return err
				}
			}
			fields := fieldsOf(r, ans.Spec.Metric)
			if *format == "json" {
				return a.printJSON(append(fields, task.Param{Name: "log", Value: r.Log}))
			}
			for _, f := range fields {
				if value := task.Format(f.Value); value != "" {
					fmt.Fprintf(a.stdout, "%-9s %s\n", text.Printable(f.Name), text.Printable(value))
				}
			}
			if r.Log != "" {
				fmt.Fprintf(a.stdout, "\n%s\n", strings.TrimRight(text.PrintableLines(r.Log), "\n"))
			}
			return nil
		})
	}
	return c
}

func fieldsOf(r answer.Record, metric grid.Metric) task.Params {
	var step, value any
	if final := r.Final(); len(r.Trace) > 0 {
		if step = final.Step; !math.IsNaN(final.Value) && !math.IsInf(final.Value, 0) {
			value = final.Value
		}
	}
	return task.Params{
		{Name: "run", Value: r.Run.String()},
		{Name: "method", Value: r.Search.Method.Label},
		{Name: "solver", Value: answer.SolverOf(r.Search.Method)},
		{Name: "case", Value: answer.CaseKeys(r.Search.Case)},
		{Name: "params", Value: r.Config.Params},
		{Name: "phase", Value: answer.PhaseOf(r.Seed)},
		{Name: "seed", Value: r.Seed},
		{Name: "outcome", Value: r.Outcome.String()},
		{Name: "message", Value: r.Message},
		{Name: metric.Step, Value: step},
		{Name: metric.Name, Value: value},
		{Name: "seconds", Value: r.Elapsed.Seconds()},
		{Name: "worker", Value: r.Worker},
	}
}

func (a *app) saveSolution(ctx context.Context, s *grid.Spec, r answer.Record, path string) error {
	switch {
	case r.Search.Setup.Command != nil:
		return badInputf("a command has no final x to recompute; let it save its own under {dir}")
	case r.Outcome != task.OK:
		return badInputf("run %s has no final x, as its outcome is %s", r.Run, r.Outcome)
	}
	again, x, err := (&execute.Runner{Catalog: a.catalog}).Recompute(ctx, r.Search.Run(r.Config, r.Seed), spec.Refetch(s))
	if err != nil {
		return fmt.Errorf("recomputing the run: %w", err)
	}
	if !bytes.Equal(essence(again), essence(r.Result)) {
		return fmt.Errorf("the run came out otherwise this time; if %s was edited, raise its Version", r.Search.Method.Solver.Name)
	}
	return a.writeTo(path, func(w io.Writer) error { return datafile.WriteVector(w, path, x) })
}
