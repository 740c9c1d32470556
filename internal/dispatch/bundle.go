package dispatch

import (
	"fmt"
	"slices"
	"time"

	"github.com/anchorsweep/anchorsweep/internal/wire"
	"github.com/anchorsweep/anchorsweep/pkg/task"
)

// A bundle is queued until it has a holder, and a lease from then on.
type bundle struct {
	ticket string
	lane   *lane
	jobs   []*job // as sent; those that point elsewhere have since left it
	expect time.Duration
	holder *worker
	since  time.Time // when it was offered, or last heard of
}

// live returns the jobs that are still the bundle's to do.
func (b *bundle) live() []*job {
	return slices.DeleteFunc(slices.Clone(b.jobs), func(j *job) bool { return j.bundle != b })
}

// Sizes of bundles. Times are in seconds.
const (
	shortest = 0.01 // below this, the queue costs more than the runs
	usual    = 0.5  // bounds the work that a crash loses
	// Solver runs that share noise are worth a longer bundle.
	longest  = 60
	company  = 24
	mostRuns = 2048
	perRun   = 3e-6 // what a run costs besides its own time
)

// Offers returns the bundles to queue now, of at most room bytes each, so that
// every slot finds one when it comes free.
func (d *Dispatcher) Offers(now time.Time, room int) []*wire.Bundle {
	var offers []*wire.Bundle
	unsent := -1.0
	for _, l := range d.lanes {
		for slots := d.slots(l); l.queued < slots; {
			t := l.mostUrgent()
			if t == nil {
				break
			}
			if unsent < 0 {
				unsent = 0
				for _, t := range d.tracks {
					unsent += t.unsent()
				}
			}
			// Each bundle takes a share of what is left, so they shrink toward the end.
			b := d.cut(t, max(shortest, unsent/float64(3*slots)), room)
			b.since, unsent = now, max(0, unsent-b.expect.Seconds())
			offers = append(offers, d.message(b))
			d.advance(t)
		}
	}
	return offers
}

// mostUrgent returns the track with a retry waiting, or one that is not yet
// timed, or else the one with the longest job.
func (l *lane) mostUrgent() *track {
	var urgent *track
	most := -1.0
	for _, t := range l.tracks {
		j := t.head()
		if j == nil {
			continue
		}
		if j.troubled() || t.rate() == 0 && t.bundles == 0 {
			return t
		}
		if seconds := j.weight * t.rate(); seconds > most {
			urgent, most = t, seconds
		}
	}
	return urgent
}

// cut takes a bundle of at most limit seconds from the head of t, or one run if that is longer.
func (d *Dispatcher) cut(t *track, limit float64, room int) *bundle {
	d.tickets++
	b := &bundle{ticket: fmt.Sprint(d.Epoch, "-", d.tickets), lane: t.lane}
	d.bundles[b.ticket] = b
	t.lane.queued++
	t.bundles++

	most := mostRuns
	if !t.guessed {
		most = min(most, 1+t.timed) // trust a pace only as far as it has been seen
	}
	seconds := 0.0
	for j := t.head(); j != nil && len(b.jobs) < most; j = t.head() {
		next := seconds + j.weight*t.rate() + perRun
		room -= bytesOf(j.Params)
		if len(b.jobs) > 0 {
			first, last := b.jobs[0], b.jobs[len(b.jobs)-1]
			shares := !t.lane.Commands && j.Seed == last.Seed
			span := usual
			if shares && len(b.jobs) < company {
				span = longest
			} else if !shares {
				span = usual / 4
			}
			if next > min(limit, span) || room < 0 || first.losses+j.losses > 0 || !slices.Equal(first.failedOn, j.failedOn) {
				break
			}
		}
		t.withdraw(j)
		j.bundle, b.jobs, seconds = b, append(b.jobs, j), next
	}
	b.expect = duration(seconds)
	return b
}

// bytesOf bounds the size of a run in a message.
func bytesOf(params task.Params) int {
	n := 32
	for _, p := range params {
		text, _ := p.Value.(string)
		n += 32 + 6*(len(p.Name)+len(text))
	}
	return n
}

func (d *Dispatcher) message(b *bundle) *wire.Bundle {
	runs := make([]wire.Run, len(b.jobs))
	for i, j := range b.jobs {
		runs[i] = wire.Run{Params: j.Params, Seed: j.Seed}
	}
	w := &wire.Bundle{
		Ticket: b.ticket, Epoch: d.Epoch, Setup: b.jobs[0].Setup, Runs: runs,
		Timeout: d.sweep.Spec.Timeout, Expect: b.expect,
	}
	if b.lane.Commands {
		w.SpecDir = d.sweep.Spec.Dir
	}
	return w
}

// dissolve ends a bundle, and lets its unfinished jobs wait again.
func (d *Dispatcher) dissolve(b *bundle) {
	delete(d.bundles, b.ticket)
	if b.holder == nil {
		b.lane.queued--
	} else {
		delete(b.holder.held, b)
	}
	for _, j := range slices.Backward(b.live()) {
		d.enqueue(j)
	}
}

// Recall forgets every queued bundle, for when the queue has lost them.
func (d *Dispatcher) Recall() {
	for _, b := range d.bundles {
		if b.holder == nil {
			d.dissolve(b)
		}
	}
}

// Missing reports whether the lanes, which had these depths by their keys,
// must have lost bundles that were offered before then and are still unclaimed.
func (d *Dispatcher) Missing(depths map[string]int, then time.Time) bool {
	expected := map[string]int{}
	for _, b := range d.bundles {
		if b.holder == nil && b.since.Before(then) {
			if expected[b.lane.key]++; expected[b.lane.key] > depths[b.lane.key] {
				return true
			}
		}
	}
	return false
}
