package dispatch

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/anchorsweep/anchorsweep/pkg/grid"
	"github.com/anchorsweep/anchorsweep/pkg/task"
)

// A track feeds the runs of one search to the workers, a window at a time.
type track struct {
	search *grid.Search
	setup  task.ID
	origin task.ID
	lane   *lane

	nextRound  func() (*grid.Round, bool)
	stopRounds func()
	round      *grid.Round
	unread     int64 // runs at the end of the round that have not been looked at
	finished   bool

	waiting     []*job  // the next to go is last; some may no longer be waiting
	weight      float64 // of those that are
	outstanding int     // jobs of the round that are not yet stored

	bundles  int // cut so far
	failures int

	pace
	probation
}

// pace relates the weights of a track's jobs to the time that they really take.
type pace struct {
	guessed         bool // whether weights are estimates in seconds
	read            int
	readWeight      float64
	timed           int
	seconds, earned float64 // fading sums over timed runs: their time, and their weight
}

func (p *pace) measure(weight, seconds float64) {
	const fade = 0.98
	p.timed++
	p.seconds, p.earned = fade*p.seconds+seconds, fade*p.earned+weight
}

// rate returns the seconds per unit of weight.
func (p *pace) rate() float64 {
	switch {
	case p.timed > 0:
		return p.seconds / p.earned
	case p.guessed:
		return 1
	}
	return 0
}

func (p *pace) meanSeconds() float64 { return p.rate() * p.readWeight / float64(max(p.read, 1)) }

// unsent returns the seconds of work in the round that are in no bundle yet.
func (t *track) unsent() float64 {
	return max(t.weight, 0)*t.rate() + float64(t.unread)*t.meanSeconds()
}

func newTrack(s *grid.Search, l *lane) *track {
	t := &track{search: s, setup: s.Setup.ID(), origin: s.Setup.Origin(), lane: l}
	t.nextRound, t.stopRounds = iter.Pull(s.Rounds())
	return t
}

// window bounds the runs that wait in memory, over all tracks. Within it, the
// long ones go first.
const window = 1 << 14

// advance reads on until t has a job waiting, needs results, or is finished.
func (d *Dispatcher) advance(t *track) {
	for !t.finished && t.head() == nil {
		switch {
		case t.unread > 0 && (t.stopped == "" || t.outstanding == 0):
			d.read(t, max(32, window/len(d.tracks)))
		case t.outstanding > 0:
			return
		default:
			round, ok := t.nextRound()
			if !ok {
				t.finished = true
				d.open--
				return
			}
			t.round, t.unread = round, round.Len()
		}
	}
}

// read turns up to n more of the round's missing runs into jobs.
func (d *Dispatcher) read(t *track, n int) {
	var fresh []*job
	for ; t.unread > 0 && len(fresh) < n; t.unread-- {
		id, run := t.round.Run(t.round.Len() - t.unread)
		if j := d.jobs[id]; j != nil {
			if !slices.Contains(j.tracks, t) { // a round may name a run twice
				j.tracks = append(j.tracks, t)
				t.outstanding++
			}
			continue
		}
		if score, stored := d.results.Score(id); stored {
			d.sweep.Count(score) // another track may have stored it since the round began
			continue
		}
		j := &job{Run: run, id: id, tracks: []*track{t}}
		if last := len(fresh) - 1; last >= 0 && slices.Equal(fresh[last].Params, run.Params) {
			j.weight = fresh[last].weight
		} else if j.weight = d.Estimate(run); j.weight > 0 {
			t.guessed = true
		} else {
			j.weight = 1
		}
		d.jobs[id], fresh = j, append(fresh, j)
		t.outstanding++
		t.read++
		t.readWeight += j.weight
	}
	// Runs of one seed and of like length go together, since they can share
	// their noise. The identity then scatters them over the grid, so that the
	// first results are a fair sample of it.
	class := func(j *job) int { _, exponent := math.Frexp(j.weight); return exponent >> 1 }
	slices.SortFunc(fresh, func(a, b *job) int {
		if by := cmp.Or(class(a)-class(b), int(b.Seed-a.Seed), cmp.Compare(a.weight, b.weight)); by != 0 {
			return by
		}
		return slices.Compare(a.id[:], b.id[:])
	})
	for _, j := range fresh {
		d.enqueue(j)
	}
}

// enqueue makes j the next of its track to go.
func (d *Dispatcher) enqueue(j *job) {
	t := j.tracks[0]
	if t.stopped != "" {
		d.settle(j, task.Result{Run: j.id, Outcome: task.Failed, Message: t.stopped})
		return
	}
	j.bundle, j.waiting = nil, true
	t.waiting, t.weight = append(t.waiting, j), t.weight+j.weight
}

// withdraw stops j from waiting.
func (t *track) withdraw(j *job) {
	if j.waiting {
		j.waiting, t.weight = false, t.weight-j.weight
	}
}

// head returns the next job to go, or nil.
func (t *track) head() *job {
	for last := len(t.waiting) - 1; last >= 0; last-- {
		if j := t.waiting[last]; j.waiting {
			return j
		}
		t.waiting[last], t.waiting = nil, t.waiting[:last]
	}
	t.weight = 0
	return nil
}
