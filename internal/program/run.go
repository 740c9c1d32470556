package program

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/anchorsweep/anchorsweep/pkg/algo"
	"github.com/anchorsweep/anchorsweep/pkg/task"
)

// The placeholders that are not parameters. A persistent program can use only
// those that stay the same from run to run.
var (
	PerRun = []string{"seed", "run", "dir"}
	Steady = []string{"budget", "slot", "spec_dir"}
)

// A Job is one run of a command, and where it takes place.
type Job struct {
	task.Run
	ID      task.ID
	Slot    int
	SpecDir string
	RunsDir string // holds each run's own folder
	Timeout time.Duration
	Fetch   func(task.Blob) ([]byte, error)
}

// Run executes a job. A fault becomes a failed result. If ctx cuts the run off, there is none.
func (h *Host) Run(ctx context.Context, job Job) (result task.Result, ok bool) {
	r := &run{Job: job}
	result, err := r.execute(ctx, h)
	if err != nil {
		result = task.Result{Outcome: task.Failed, Message: err.Error()}
	}
	if result.Outcome == task.Failed {
		if ctx.Err() != nil || errors.Is(err, errClosed) {
			return task.Result{}, false
		}
		result.Message = r.general(result.Message)
	}
	result.Run = job.ID
	return result, true
}

const notDone = `it exited without printing {"done": true}`

type run struct {
	Job
	dir     string // its own, if it uses one
	station *station
}

func (r *run) execute(ctx context.Context, h *Host) (none task.Result, err error) {
	command := r.Setup.Command
	args, err := r.arguments()
	if err != nil {
		return none, err
	}
	s, err := h.acquire(r.Slot)
	if err != nil {
		return none, err
	}
	defer s.release()
	key := string(command.Files)
	if command.Persistent {
		key += "\x00" + strings.Join(args, "\x00")
	}
	r.station, err = s.station(key, func() ([]byte, error) {
		if command.Files == "" {
			return nil, nil
		}
		return r.Fetch(command.Files)
	})
	if err != nil {
		return none, err
	}
	if r.dir != "" {
		// What an earlier attempt left must not bear on this one.
		if err := cmp.Or(removeAll(r.dir), os.MkdirAll(r.dir, 0o777)); err != nil {
			return none, fmt.Errorf("cannot make the run's folder in %s: %w", r.RunsDir, withoutPath(err))
		}
		defer func() { _ = syscall.Rmdir(r.dir) }() // only if it is empty
	}
	for {
		p, reused := r.station.resume(), true
		if p == nil {
			if p, err = r.station.launch(s, args); err != nil {
				return none, err
			}
			reused = false
		}
		// A persistent program may leave between two runs, and so miss the request.
		if result := r.attend(ctx, p); !reused || result.Message != notDone || len(result.Trace) > 0 {
			return result, nil
		}
	}
}

func (r *run) arguments() (args []string, err error) {
	command := r.Setup.Command
	if len(command.Args) == 0 {
		return nil, errors.New("the command is empty")
	}
	value := func(name string) string {
		switch name {
		case "seed":
			return strconv.FormatInt(r.Seed, 10)
		case "budget":
			return strconv.FormatInt(r.Setup.Budget, 10)
		case "run":
			return r.ID.String()
		case "slot":
			return strconv.Itoa(r.Slot)
		case "spec_dir":
			return r.SpecDir
		case "dir":
			dir, fault := filepath.Abs(filepath.Join(r.RunsDir, r.ID.String()))
			r.dir, err = dir, cmp.Or(err, fault)
			return dir
		}
		v := r.Params.Get(name)
		if v == nil {
			err = fmt.Errorf("the run has no value for {%s}", name)
		}
		return task.Format(v)
	}
	if command.Persistent {
		value("dir")
	}
	for _, arg := range command.Args {
		args = append(args, Expand(arg, value))
	}
	return args, err
}

// attend sees one run through, and leaves the process either waiting or ended.
func (r *run) attend(ctx context.Context, p *process) task.Result {
	command, began := r.Setup.Command, time.Now()
	o := &output{metric: command.Metric, step: command.Step, persistent: command.Persistent}
	limited := ctx
	if r.Timeout > 0 {
		var cancel context.CancelFunc
		limited, cancel = context.WithTimeout(ctx, r.Timeout)
		defer cancel()
	}
	spare := context.AfterFunc(limited, p.stop)
	if command.Persistent {
		p.send(r.request())
	} else {
		p.closeInput()
	}
	p.follow(o)
	stopped := !spare()
	if o.done && !stopped && !p.exited {
		r.station.process = p
	} else {
		p.end(o)
	}
	o.endLine()

	result := task.Result{Outcome: task.Failed, Elapsed: time.Since(began), Trace: o.trace.points(), Log: o.log.String()}
	switch fault := p.fault(); {
	case stopped:
		result.Message = fmt.Sprintf("%v after %v", algo.ErrTimeout, r.Timeout)
	case fault != "" && !o.done:
		result.Message = strings.TrimSuffix(fault+": "+o.errors.lastLine(), ": ")
		awaitSameSignal(ctx, p.status)
	case command.Persistent && !o.done:
		result.Message = notDone
	case o.flaw != "":
		result.Message = o.flaw
	case o.trace.count == 0:
		result.Message = fmt.Sprintf("no result: it printed no JSON line such as {%q: 0.5} on standard output", command.Metric)
	case !finite(o.trace.last.Value):
		result.Outcome, result.Message = task.Diverged, fmt.Sprintf("%s is %v", command.Metric, o.trace.last.Value)
	default:
		result.Outcome = task.OK
	}
	return result
}

// awaitSameSignal gives the worker a moment to notice that it is being stopped
// too. A batch system signals every process of a job, and that is no failure.
func awaitSameSignal(ctx context.Context, status syscall.WaitStatus) {
	if status.Signaled() && slices.Contains([]syscall.Signal{syscall.SIGTERM, syscall.SIGINT, syscall.SIGHUP}, status.Signal()) {
		select {
		case <-ctx.Done():
		case <-time.After(linger):
		}
	}
}

// request returns the line that asks a persistent program for the run.
func (r *run) request() []byte {
	request := struct {
		Params task.Params `json:"params"`
		Seed   int64       `json:"seed"`
		Budget *int64      `json:"budget"`
		Run    task.ID     `json:"run"`
		Dir    string      `json:"dir"`
	}{Params: r.Params, Seed: r.Seed, Run: r.ID, Dir: r.dir}
	if r.Setup.Budget > 0 {
		request.Budget = &r.Setup.Budget
	}
	line, _ := json.Marshal(request) // the parameters came as JSON
	return append(line, '\n')
}

// general shortens a message and rids it of the run's own paths, so that alike failures read alike.
func (r *run) general(message string) string {
	var pairs []string
	if r.dir != "" {
		pairs = append(pairs, r.dir, "{dir}")
	}
	if r.station != nil {
		pairs = append(pairs, r.station.dir.path, ".")
	}
	message = strings.NewReplacer(append(pairs, r.ID.String(), "{run}")...).Replace(message)
	const longest = 400
	return strings.ToValidUTF8(message[:min(len(message), longest)], "")
}
