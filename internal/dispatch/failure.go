package dispatch

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/anchorsweep/anchorsweep/pkg/algo"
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
	// alikeLimit is the number of a method's first runs that may fail alike.
	alikeLimit = 10
	// mostShown is the number of a method's failures that are logged.
	mostShown = 50
)

// record is how a track's first runs went.
type record struct {
	probes   int // bundles cut
	failures int
	alike    int    // failures so far, or -1 once the method has shown anything else
	symptom  string // of those failures
	stopped  string // the message for runs that are no longer tried
}

func (j *job) troubled() bool { return j.losses > 0 || len(j.failedOn) > 0 }

func (d *Dispatcher) succeed(j *job, r task.Result) {
	t := j.tracks[0]
	if r.Outcome == task.OK || !t.guessed {
		t.measure(j.weight, r.Elapsed.Seconds())
	}
	t.alike = -1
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
		d.Log.Warn("run failed; trying another worker", describe(j, r)...)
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
		d.Log.Error("run failed", describe(j, r)...)
	} else if t.failures == mostShown+1 {
		d.Log.Error("more runs failed; `coordinator status` lists them", "method", t.search.Method.Label)
	}
	d.settle(j, r)

	symptom := strings.Map(func(c rune) rune {
		if unicode.IsDigit(c) {
			return -1
		}
		return c
	}, r.Message)
	switch {
	case t.alike < 0 || t.stopped != "" || d.Persevere:
	case t.alike > 0 && symptom != t.symptom,
		strings.HasPrefix(r.Message, algo.ErrTimeout.Error()): // the long runs go first, so this says little of the rest
		t.alike = -1
	default:
		if t.alike, t.symptom = t.alike+1, symptom; t.alike == alikeLimit {
			d.stop(t, r.Message)
		}
	}
}

// stop fails the rest of a track without running it, unless it has worked before.
func (d *Dispatcher) stop(t *track, message string) {
	for c := range t.search.Configs() {
		for _, seed := range c.Seeds {
			if score, ok := d.results.Score(c.ID.Seed(seed)); ok && score.Outcome != task.Failed {
				t.alike = -1
				return
			}
		}
	}
	t.stopped = fmt.Sprintf("not run, as the method's first %d runs all failed alike: %s", alikeLimit, message)
	d.Log.Error("method stopped: its first runs all failed alike", "method", t.search.Method.Label, "message", message)
	for j := t.head(); j != nil; j = t.head() {
		d.enqueue(j)
	}
	for _, b := range d.bundles {
		if b.holder == nil && b.jobs[0].tracks[0] == t {
			d.dissolve(b)
		}
	}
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

func describe(j *job, r task.Result) []any {
	return []any{
		"method", j.tracks[0].search.Method.Label, "params", j.Params.String(), "seed", j.Seed,
		"run", j.id.String(), "worker", r.Worker, "message", r.Message,
	}
}
