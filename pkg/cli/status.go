package cli

import (
	"encoding/json"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/anchorsweep/anchorsweep/internal/answer"
	"github.com/anchorsweep/anchorsweep/internal/coordinator"
	"github.com/anchorsweep/anchorsweep/internal/dispatch"
	"github.com/anchorsweep/anchorsweep/internal/folder"
	"github.com/anchorsweep/anchorsweep/internal/table"
	"github.com/anchorsweep/anchorsweep/internal/text"
)

// status is what `status` prints.
type status struct {
	State string `json:"state"`
	coordinator.Status
	Coordinator string `json:"coordinator,omitempty"`
}

func (a *app) statusCommand() *cobra.Command {
	c := &cobra.Command{
		Use:     "status SWEEP",
		Short:   "Show progress, workers and failures",
		Example: "  coordinator status sweep.yaml\n  coordinator status results/huber --format json",
		Args:    operands,
	}
	format := formatFlag(c)
	c.RunE = func(_ *cobra.Command, args []string) error {
		s, err := a.status(args[0])
		if err != nil {
			return err
		}
		// Scripts get an empty list, never null.
		s.Workers, s.Waiting = append([]dispatch.Worker{}, s.Workers...), append([]string{}, s.Waiting...)
		s.Failures = append([]answer.Failure{}, s.Failures...)
		switch *format {
		case "json":
			return a.printJSON(s)
		case "table":
			return a.printStatus(s)
		}
		columns := []table.Column{
			table.Text("state"), table.Whole("total"), table.Whole("ok"), table.Whole("diverged"), table.Whole("infeasible"), table.Whole("failed"),
		}
		return table.Of(columns, []status{s}, func(s status) []any {
			return []any{s.State, s.Total, s.OK, s.Diverged, s.Infeasible, s.Failed}
		}).Write(a.stdout, *format)
	}
	return c
}

// status takes a running sweep's own word, which needs no more than the folder.
func (a *app) status(sweep string) (s status, err error) {
	at, err := locate(sweep)
	if err != nil {
		return s, err
	}
	if owner := folder.Holder(at.dir); owner != nil {
		return running(owner), nil
	}
	err = a.read(sweep, func(ans answer.Answer, _ place) (err error) {
		if s.State, s.Tally = "interrupted", ans.Tally(); ans.Complete() {
			s.State = "complete"
		}
		s.Failures, err = ans.Failures()
		return err
	})
	if s.State != "complete" {
		if owner := folder.Holder(at.dir); owner != nil { // a run has begun meanwhile
			return running(owner), nil
		}
	}
	return s, err
}

func running(owner *folder.Owner) status {
	s := status{State: "running", Coordinator: owner.String()}
	if json.Unmarshal(owner.Status, &s.Status) != nil {
		s.Waiting = []string{"the store to be read"}
	}
	return s
}

func (a *app) printJSON(v any) error {
	e := json.NewEncoder(a.stdout)
	e.SetIndent("", "  ")
	return e.Encode(v)
}

// failuresShown bounds the table for people.
const failuresShown = 20

func (a *app) printStatus(s status) error {
	fmt.Fprintf(a.stdout, "%s: %s\n", s.State, text.Printable(stepOf(s.Status).String()))
	fmt.Fprintf(a.stdout, "%d ok, %d diverged, %d infeasible, %d failed\n", s.OK, s.Diverged, s.Infeasible, s.Failed)
	if s.Coordinator != "" {
		fmt.Fprintln(a.stdout, "coordinator:", text.Printable(s.Coordinator))
	}
	if len(s.Workers) > 0 {
		fmt.Fprintln(a.stdout)
		columns := []table.Column{
			table.Text("worker"), table.Text("platform"), table.Whole("slots"), table.Whole("busy"), table.Whole("done"), table.Whole("failed"), table.Text("note"),
		}
		err := table.Of(columns, s.Workers, func(w dispatch.Worker) []any {
			return []any{w.Name, w.Platform, w.Slots, w.Busy, w.Done, w.Failed, w.Note}
		}).Write(a.stdout, "table")
		if err != nil {
			return err
		}
	}
	unshown := s.Failed
	for _, f := range s.Failures[:min(len(s.Failures), failuresShown)] {
		fmt.Fprintf(a.stdout, "\n%s: %d failed, such as run %.12s (%s seed=%d)\n  %s\n",
			text.Printable(f.Method), f.Runs, f.Run, text.Printable(f.Params.String()), f.Seed, text.Printable(f.Message))
		unshown -= int64(f.Runs)
	}
	if len(s.Failures) > failuresShown {
		fmt.Fprintf(a.stdout, "\n%d more failed with other messages. --format json lists %d messages, and `export` every run.\n", unshown, len(s.Failures))
	}
	return nil
}
