// Package dispatch decides which runs go out next, who holds them, and what
// becomes of a failure. It does no I/O and reads no clock.
package dispatch

import (
	"crypto/rand"
	"log/slog"
	"time"

	"github.com/anchorsweep/anchorsweep/internal/wire"
	"github.com/anchorsweep/anchorsweep/pkg/grid"
	"github.com/anchorsweep/anchorsweep/pkg/task"
)

// Options adjust a Dispatcher.
type Options struct {
	// Estimate returns roughly how many seconds a run takes, or 0 if unknown.
	Estimate func(task.Run) float64
	// Persevere runs a method even if its first runs all fail alike.
	Persevere bool
	Log       *slog.Logger
}

// A Dispatcher takes a sweep to its end. It is for one goroutine.
type Dispatcher struct {
	Options
	// Epoch tells this dispatcher's bundles from those of an earlier one.
	Epoch string

	sweep   *grid.Sweep
	results grid.Results
	tracks  []*track
	open    int // tracks that are not finished
	lanes   []*lane
	jobs    map[task.ID]*job // taken from a round and not yet stored
	bundles map[string]*bundle
	tickets int
	workers map[string]*worker
	settled []task.Result
	recent  throughput
}

// A job is a run on its way to the store.
type job struct {
	task.Run
	id      task.ID
	weight  float64  // its estimated seconds, or 1 where there is no estimate
	tracks  []*track // that wait for it; the first sends it out
	bundle  *bundle  // nil while it waits
	waiting bool
	settled bool

	failedOn []*worker
	losses   int // workers that vanished while holding it
}

// A lane is the tracks that the same workers can serve.
type lane struct {
	wire.Lane
	key    string
	tracks []*track
	queued int // bundles offered and not claimed
}

// New returns a dispatcher for a sweep at its start. Close it after use.
func New(sweep *grid.Sweep, results grid.Results, options Options) *Dispatcher {
	d := &Dispatcher{
		Options: options, Epoch: rand.Text()[:10], sweep: sweep, results: results, open: len(sweep.Searches),
		jobs: map[task.ID]*job{}, bundles: map[string]*bundle{}, workers: map[string]*worker{},
	}
	lanes := map[wire.Lane]*lane{}
	for _, s := range sweep.Searches {
		needs := wire.LaneOf(s.Setup)
		if lanes[needs] == nil {
			lanes[needs] = &lane{Lane: needs, key: needs.Key()}
			d.lanes = append(d.lanes, lanes[needs])
		}
		t := newTrack(s, lanes[needs])
		d.tracks, t.lane.tracks = append(d.tracks, t), append(t.lane.tracks, t)
	}
	for _, t := range d.tracks {
		d.advance(t)
	}
	return d
}

// Close leaves the sweep where it stands.
func (d *Dispatcher) Close() {
	for _, t := range d.tracks {
		t.stopRounds()
	}
}

// Done reports whether every run is stored.
func (d *Dispatcher) Done() bool { return d.open == 0 }

// Lanes returns the lanes that the sweep may need.
func (d *Dispatcher) Lanes() []wire.Lane {
	lanes := make([]wire.Lane, len(d.lanes))
	for i, l := range d.lanes {
		lanes[i] = l.Lane
	}
	return lanes
}

// Deliver takes in results. Those that are malformed, not asked for or already
// in hand are dropped; the rest come out of [Dispatcher.Settled] or are tried again.
func (d *Dispatcher) Deliver(delivery *wire.Delivery) {
	b := d.bundles[delivery.Ticket]
	if b != nil && (b.holder == nil || b.holder.name != delivery.Worker) {
		b = nil
	}
	malformed := 0
	for _, data := range delivery.Results {
		var r task.Result
		if r.UnmarshalBinary(data) != nil {
			malformed++
			continue
		}
		switch j := d.jobs[r.Run]; {
		case j == nil || j.settled:
		case r.Outcome != task.Failed: // good even from a worker that has lost its lease
			d.succeed(j, r)
		case b != nil && j.bundle == b:
			d.fail(j, b.holder, r)
		}
	}
	if malformed > 0 {
		d.Log.Warn("malformed results dropped", "worker", delivery.Worker, "count", malformed)
	}
	if b != nil && delivery.Last {
		d.dissolve(b)
	}
}

func (d *Dispatcher) settle(j *job, r task.Result) {
	j.tracks[0].withdraw(j)
	j.settled, j.bundle, r.Origin = true, nil, j.tracks[0].origin
	d.settled = append(d.settled, r)
}

// Unsaved returns the number of results that [Dispatcher.Settled] would return.
func (d *Dispatcher) Unsaved() int { return len(d.settled) }

// Settled hands over the final results so far. Store them, then call [Dispatcher.Stored].
func (d *Dispatcher) Settled() []task.Result {
	settled := d.settled
	d.settled = nil
	return settled
}

// Stored moves on from results that are now in the store, and calls failed for each that is a failure.
func (d *Dispatcher) Stored(results []task.Result, failed func(method string, run task.Run, r *task.Result)) {
	touched := map[*track]bool{}
	for i := range results {
		j := d.jobs[results[i].Run]
		delete(d.jobs, j.id)
		score, _ := d.results.Score(j.id)
		d.sweep.Count(score)
		d.recent.runs, d.recent.busy = d.recent.runs+1, d.recent.busy+results[i].Elapsed.Seconds()
		if score.Outcome == task.Failed {
			failed(j.tracks[0].search.Method.Label, j.Run, &results[i])
		}
		for _, t := range j.tracks {
			t.outstanding--
			touched[t] = true
		}
	}
	for t := range touched {
		d.advance(t)
	}
}

func duration(seconds float64) time.Duration {
	return time.Duration(min(seconds, 1e9) * float64(time.Second))
}
