package dispatch

import (
	"math"
	"time"
)

// Left estimates the time to the end of the sweep. It is 0 while unknown, as it
// is while some method has yet to finish a run and gives no estimate.
func (d *Dispatcher) Left(now time.Time) time.Duration {
	slots := d.slots(nil)
	if d.recent.fade(now); slots == 0 {
		return 0
	}
	seconds := 0.0
	for _, t := range d.tracks {
		if !t.finished && t.rate() == 0 && t.read > 0 {
			return 0
		}
		seconds += t.unsent() + float64(t.search.Later())*t.meanSeconds()
	}
	for _, b := range d.bundles {
		seconds += b.expect.Seconds() / 2
	}
	tally := d.sweep.Tally()
	return duration(seconds/float64(slots) + float64(tally.Max-tally.Stored())*d.recent.overhead(slots))
}

// throughput holds sums over about the last ten seconds.
type throughput struct {
	at         time.Time
	runs       float64 // stored
	busy, wall float64 // the seconds that they took, and those that passed
}

func (t *throughput) fade(now time.Time) {
	if !t.at.IsZero() {
		passed := now.Sub(t.at).Seconds()
		kept := math.Exp(-passed / 10)
		t.runs, t.busy, t.wall = t.runs*kept, t.busy*kept, (t.wall+passed)*kept
	}
	t.at = now
}

// overhead returns the seconds that pass for each run beyond its own time:
// messages, commits and building problems. It is 0 while runs end too seldom to tell.
func (t *throughput) overhead(slots int) float64 {
	if t.runs < 5 {
		return 0
	}
	return max(0, t.wall-t.busy/float64(slots)) / t.runs
}
