package cli

import (
	"bytes"
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/spf13/cobra"

	"github.com/anchorsweep/anchorsweep/internal/answer"
	"github.com/anchorsweep/anchorsweep/internal/execute"
	"github.com/anchorsweep/anchorsweep/internal/spec"
	"github.com/anchorsweep/anchorsweep/internal/text"
	"github.com/anchorsweep/anchorsweep/pkg/grid"
	"github.com/anchorsweep/anchorsweep/pkg/task"
)

func (a *app) verifyCommand() *cobra.Command {
	c := &cobra.Command{
		Use:     "verify SWEEP",
		Short:   "Check every record, and recompute some runs to compare their bits",
		Example: "  coordinator verify sweep.yaml --sample 100",
		Args:    operands,
	}
	sample := countFlag(c, "sample", "how many runs to recompute, chosen at random", count{8, 0, 1e9})
	c.RunE = func(c *cobra.Command, args []string) error {
		return a.read(args[0], func(ans answer.Answer, _ place) error {
			fmt.Fprintf(a.stdout, "%s, %s\n", text.Count(ans.Store.Len(), "sound result"), text.Count(ans.Store.Damaged(), "damaged record"))
			differ, err := a.recheck(c.Context(), ans, *sample)
			if err == nil && differ+ans.Store.Damaged() > 0 {
				return errReported
			}
			return err
		})
	}
	return c
}

// recheck recomputes a random sample of the runs, and returns how many came out otherwise.
func (a *app) recheck(ctx context.Context, ans answer.Answer, size int) (differ int, err error) {
	sample, err := sampleOf(ans, size)
	if err != nil {
		return 0, err
	}
	runner, fetch := &execute.Runner{Catalog: a.catalog}, spec.Refetch(ans.Spec)
	same := 0
	for _, r := range sample {
		again, _, err := runner.Recompute(ctx, r.Search.Run(r.Config, r.Seed), fetch)
		switch {
		case ctx.Err() != nil:
			return 0, context.Cause(ctx)
		case err != nil:
			a.console.Log.Warn("a run cannot be recomputed here", "method", r.Search.Method.Label, "cause", err)
		case bytes.Equal(essence(again), essence(r.Result)):
			same++
		default:
			differ++
			fmt.Fprintf(a.stdout, "run %s of %s, from %s, differs; `run --rerun` recomputes the method\n",
				r.Run, text.Printable(r.Search.Method.Label), text.Printable(r.Worker))
		}
	}
	fmt.Fprintf(a.stdout, "%s recomputed: %d with the same bits, %d different\n", text.Count(same+differ, "run"), same, differ)
	return differ, nil
}

// sampleOf takes random runs from each method in turn, so that a small method is not overlooked beside a large one.
func sampleOf(ans answer.Answer, size int) ([]answer.Record, error) {
	drawn, seen := map[*grid.Method][]answer.Record{}, map[*grid.Method]int{}
	for r, err := range ans.Records() {
		if err != nil {
			return nil, err
		}
		m := r.Search.Method
		if m.Command != nil || r.Outcome == task.Failed {
			continue
		}
		// A shuffle, of which only the first places are kept.
		at := rand.IntN(seen[m] + 1)
		if seen[m]++; len(drawn[m]) < size {
			drawn[m] = append(drawn[m], r)
			drawn[m][len(drawn[m])-1] = drawn[m][at]
		}
		if at < size {
			drawn[m][at] = r
		}
	}
	var sample []answer.Record
	for len(drawn) > 0 && len(sample) < size {
		for m, rest := range drawn {
			if sample, drawn[m] = append(sample, rest[0]), rest[1:]; len(rest) == 1 {
				delete(drawn, m)
			}
		}
	}
	return sample[:min(len(sample), size)], nil
}

// essence encodes the parts of a result that every execution must agree on.
func essence(r *task.Result) []byte {
	data, _ := (&task.Result{Run: r.Run, Outcome: r.Outcome, Trace: r.Trace}).AppendBinary(nil)
	return data
}
