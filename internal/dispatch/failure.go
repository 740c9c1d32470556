package dispatch

import (
	"fmt"
	"slices"

	"github.com/anchorsweep/anchorsweep/pkg/task"
)

const (
	// mostFailures is the number of different workers on which a run may fail.
	mostFailures = 3
	// mostLosses is the number of workers that may vanish while holding a run.
	// After the first it travels alone, and after the second no worker holds it
	// together with another such run, so that bystanders never reach the limit.
	mostLosses = 4
	// mostStrikes is the number of runs in a row that a worker may fail and
	// others then finish, before it is set aside.
	mostStrikes = 3
	// mostShown is the number of a method's failures that are logged.
	mostShown = 50
)

func (j *job) troubled() bool { return j.losses > 0 || len(j.failedOn) > 0 }

func (d *Dispatcher) succeed(j *job, r task.Result) {
	t := j.tracks[0]
	if r.Outcome == task.OK || !t.guessed {
		t.measure(j.weight, r.Elapsed.Seconds())
	}
	for _, t := range j.tracks {
		t.cleared = true
	}
	if j.bundle != nil && j.bundle.holder != nil {
		w := j.bundle.holder
		if w.done++; !w.aside(t.lane) {
			delete(w.strikes, t.lane)
		}
	}
	for _, w := range j.failedOn {
		if w.strikes[t.lane]++; w.strikes[t.lane] == mostStrikes {
			d.Log.Warn("worker set aside: it fails runs that others finish", "worker", w.name, "work", t.lane.String())
		}
	}
	d.settle(j, r)
}

// fail tries a run again if some other worker could take it, and otherwise gives it up.
func (d *Dispatcher) fail(j *job, w *worker, r task.Result) {
	w.failed++
	j.failedOn = append(j.failedOn, w)
	if len(j.failedOn) < mostFailures && d.anyWorker(j, func(w *worker) bool { return !slices.Contains(j.failedOn, w) }) {
		d.Log.Warn("run failed; trying another worker", logFields(j, r)...)
		d.enqueue(j)
		return
	}
	d.giveUp(j, r)
}

// lose counts the vanishing of its holder against each run of a bundle.
func (d *Dispatcher) lose(b *bundle) {
	for _, j := range b.live() {
		if j.losses++; j.losses == mostLosses {
			d.giveUp(j, task.Result{
				Run: j.id, Outcome: task.Failed, Worker: b.holder.name,
				Message: fmt.Sprintf("%d workers died while running it; it may need more memory than they have", mostLosses),
			})
		}
	}
}

func (d *Dispatcher) giveUp(j *job, r task.Result) {
	t := j.tracks[0]
	if t.failures++; t.failures <= mostShown {
		d.Log.Error("run failed", logFields(j, r)...)
	} else if t.failures == mostShown+1 {
		d.Log.Error("more runs failed; `coordinator status` lists them", "method", t.search.Method.Label)
	}
	d.settle(j, r)
	if d.Persevere {
		return
	}
	for _, t := range j.tracks {
		t.note(r.Message)
	}
	d.stopIfHopeless(t, r.Message)
}

// suits reports whether w should run j, given what has gone wrong with it.
func (d *Dispatcher) suits(j *job, w *worker) bool {
	if j.losses > 1 {
		for b := range w.held {
			if slices.ContainsFunc(b.jobs, func(j *job) bool { return j.losses > 1 && j.bundle == b }) {
				return false
			}
		}
	}
	newHost := func(w *worker) bool {
		return !slices.ContainsFunc(j.failedOn, func(failed *worker) bool { return failed.Host == w.Host })
	}
	newWorker := func(w *worker) bool { return !slices.Contains(j.failedOn, w) }
	for _, fresh := range []func(*worker) bool{newHost, newWorker} {
		if fresh(w) {
			return true
		}
		if d.anyWorker(j, fresh) {
			return false
		}
	}
	return true
}

// anyWorker reports whether some worker that can run j passes the test.
func (d *Dispatcher) anyWorker(j *job, test func(*worker) bool) bool {
	for _, w := range d.workers {
		if w.serves(j.tracks[0].lane) && test(w) {
			return true
		}
	}
	return false
}

func logFields(j *job, r task.Result) []any {
	return []any{
		"method", j.tracks[0].search.Method.Label, "params", j.Params.String(), "seed", j.Seed,
		"run", j.id.String(), "worker", r.Worker, "message", r.Message,
	}
}
