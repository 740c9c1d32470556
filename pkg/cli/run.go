package cli

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/anchorsweep/anchorsweep/internal/answer"
	"github.com/anchorsweep/anchorsweep/internal/console"
	"github.com/anchorsweep/anchorsweep/internal/coordinator"
	"github.com/anchorsweep/anchorsweep/internal/execute"
	"github.com/anchorsweep/anchorsweep/internal/folder"
	"github.com/anchorsweep/anchorsweep/internal/queue"
	"github.com/anchorsweep/anchorsweep/pkg/grid"
)

// runFlags holds the flags of `run`.
type runFlags struct {
	out, format       *string
	workers           *int
	listen, advertise string
	remote            func(useEnvironment bool) (*queue.Remote, error)
	metrics, http     string
	noReport          bool
	retryFailed       bool
	rerun             []string
}

func (a *app) runCommand() *cobra.Command {
	var f runFlags
	c := &cobra.Command{
		Use:   "run SPEC",
		Short: "Do whatever the store lacks, then print the winners",
		Long: "Do whatever the store lacks, then print the winners.\n\n" +
			"Stop it at any time: the same command resumes. After the spec is edited, only new runs run.",
		Example: "  coordinator run sweep.yaml\n  coordinator run sweep.yaml --workers 0 --listen :4222",
		Args:    operands,
		RunE:    func(c *cobra.Command, args []string) error { return a.run(c.Context(), args[0], &f) },
	}
	f.out, f.format, f.workers, f.remote = outFlag(c), formatFlag(c), workersFlag(c, 0), natsFlags(c)
	flags := c.Flags()
	flags.BoolVar(&f.retryFailed, "retry-failed", false, "run the failed runs again")
	flags.StringArrayVar(&f.rerun, "rerun", nil, "discard the results of the method with this `label` and run it again")
	flags.StringVar(&f.listen, "listen", "", "let workers join at this `address`, such as :4222, with the file DIR/join")
	flags.StringVar(&f.advertise, "advertise", "", "the `address` to put in the join file (default this host's name)")
	flags.StringVar(&f.metrics, "metrics", "", "serve Prometheus metrics at this `address`, such as localhost:9464")
	flags.StringVar(&f.http, "http", "", "serve the report as it grows at this `address`, such as :8080 for this machine only")
	flags.BoolVar(&f.noReport, "no-report", false, "do not write DIR/report.html")
	c.MarkFlagsMutuallyExclusive("listen", "nats")
	return c
}

// options checks the flags against each other and the spec.
func (f *runFlags) options(spec *grid.Spec) (o coordinator.Options, err error) {
	o = coordinator.Options{Spec: spec, Workers: *f.workers, RetryFailed: f.retryFailed, Rerun: f.rerun}
	var labels []string
	for _, m := range spec.Methods {
		labels = append(labels, m.Label)
	}
	for _, label := range f.rerun {
		if !slices.Contains(labels, label) {
			return o, badInputf("--rerun: no method is labelled %q (there are %s)", label, strings.Join(labels, ", "))
		}
	}
	if f.listen != "" {
		if o.Door, err = queue.NewDoor(f.listen, f.advertise); err != nil {
			return o, badInput{err}
		}
	} else if f.advertise != "" {
		return o, badInputf("--advertise needs --listen")
	}
	// A variable left in a shell must not send a laptop's sweep to a cluster.
	if o.Remote, err = f.remote(o.Workers == 0 && o.Door == nil); err != nil {
		return o, err
	}
	if o.Workers == 0 && o.Door == nil && o.Remote == nil {
		return o, badInputf("with --workers 0 nobody would do the runs; add --listen or --nats so that workers can join")
	}
	return o, nil
}

func (a *app) run(ctx context.Context, path string, f *runFlags) (err error) {
	loaded, dir, err := a.load(path, *f.out)
	if err != nil {
		return err
	}
	o, err := f.options(loaded.Spec)
	if err != nil {
		return err
	}
	updateMetrics, stopMetrics, err := a.serveMetrics(f.metrics)
	if err != nil {
		return err
	}
	defer stopMetrics()
	page, err := listenHTTP(f.http, o.Spec.Name)
	if err != nil {
		return err
	}
	defer func() { page.close(err) }()
	ctx, stop := interruptible(ctx)
	defer stop()
	began := time.Now()
	runner := &execute.Runner{Catalog: a.catalog, AllowCommands: true, RunsDir: filepath.Join(dir, "runs")}
	defer runner.Close()
	o.Blobs, o.Runner, o.Log = loaded.Blobs, runner, a.console.Log
	if o.Folder, err = folder.Hold(ctx, dir, o.Log); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, o.Folder.Close()) }()
	theory := theoryOf(runner, execute.From(loaded.Blobs))
	if err := page.follow(o, theory); err != nil {
		return err
	}

	show, done := a.console.Progress()
	o.Progress = func(s coordinator.Status) {
		show(stepOf(s))
		updateMetrics(s)
		page.update(s)
	}
	sweep, made, err := coordinator.Run(ctx, o)
	done()
	page.close(err)
	if sweep == nil {
		return err
	}
	if _, stopped := errors.AsType[interrupt](err); !f.noReport && (err == nil || stopped && made > 0) {
		// The report comes last, so that neither its time nor its failure holds up the winners.
		defer func() {
			if fault := a.refreshReport(dir, replay(o), made, theory); fault != nil && errors.Is(err, errReported) {
				err = fault
			} else {
				err = errors.Join(err, fault)
			}
		}()
	}
	tally := sweep.Tally()
	if err != nil {
		return fmt.Errorf("%w\n%d of %d runs are stored, and the same command resumes the sweep", err, tally.Stored(), tally.Total)
	}
	o.Log.Info(fmt.Sprintf("%d runs in %s: %d new, %d reused, in %s",
		tally.Total, dir, made, tally.Total-int64(made), console.Duration(time.Since(began).Seconds())))
	if err := a.printBest(answer.Answer{Sweep: sweep, Store: o.Folder.Store}, 1, *f.format); err != nil || tally.Failed == 0 {
		return err
	}
	a.noteUnshipped(answer.Answer{Sweep: sweep, Store: o.Folder.Store})
	return errReported
}

func stepOf(s coordinator.Status) console.Step {
	return console.Step{Done: s.Stored(), Total: s.Total, Failed: s.Failed, Rate: s.Rate, Left: s.Left, Waiting: s.Waiting}
}
