package dispatch

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/anchorsweep/anchorsweep/pkg/algo"
	"github.com/anchorsweep/anchorsweep/pkg/task"
)

// alikeLimit is the number of a method's first runs that may fail alike.
const alikeLimit = 10

// probation is how a track's first runs went.
type probation struct {
	cleared bool   // it has shown something other than one failure over and over
	alike   int    // failures so far
	symptom string // of those failures
	stopped string // the message for runs that are no longer tried
}

// note takes in a failure. Messages that differ only in their digits are alike.
func (p *probation) note(message string) {
	symptom := strings.Map(func(c rune) rune {
		if unicode.IsDigit(c) {
			return -1
		}
		return c
	}, message)
	timedOut := strings.HasPrefix(message, algo.ErrTimeout.Error()) // the long runs go first, so this says little of the rest
	p.cleared = p.cleared || timedOut || p.alike > 0 && symptom != p.symptom
	p.alike, p.symptom = p.alike+1, symptom
}

// stopIfHopeless stops t if its first runs have all failed alike. Tracks of one
// setup stop together or not at all, since any may come to need another's runs.
func (d *Dispatcher) stopIfHopeless(t *track, message string) {
	if t.stopped != "" || t.cleared || t.alike < alikeLimit {
		return
	}
	var kin []*track
	for _, other := range t.lane.tracks {
		if other.setup == t.setup && !other.finished {
			kin = append(kin, other)
		}
	}
	if slices.ContainsFunc(kin, func(t *track) bool { return t.cleared || t.alike < alikeLimit }) {
		return
	}
	if t.cleared = slices.ContainsFunc(kin, d.hasWorked); t.cleared {
		return
	}
	for _, t := range kin {
		d.stop(t, message)
	}
}

// hasWorked reports whether the store holds a run of t that did not fail.
func (d *Dispatcher) hasWorked(t *track) bool {
	for c, seed := range t.search.Runs() {
		if score, ok := d.results.Score(c.ID.Seed(seed)); ok && score.Outcome != task.Failed {
			return true
		}
	}
	return false
}

// stop fails the rest of a track without running it.
func (d *Dispatcher) stop(t *track, message string) {
	t.stopped = fmt.Sprintf("not run, as the method's first %d runs all failed alike: %s", alikeLimit, message)
	d.Log.Error("method stopped: its first runs all failed alike", "method", t.search.Method.Label, "message", message)
	for j := t.head(); j != nil; j = t.head() {
		d.enqueue(j) // which now settles it
	}
	for _, b := range d.bundles {
		if b.holder == nil && b.jobs[0].tracks[0] == t {
			d.dissolve(b)
		}
	}
}
