package dispatch

import (
	"strings"
	"time"

	"github.com/anchorsweep/anchorsweep/internal/wire"
)

// Claim decides whether a worker may start a bundle.
func (d *Dispatcher) Claim(now time.Time, claim *wire.Claim) wire.Grant {
	b, w := d.bundles[claim.Ticket], d.workers[claim.Worker]
	if b == nil || b.holder != nil {
		return wire.Grant{Verdict: wire.Discard}
	}
	live := b.live()
	if len(live) == 0 {
		d.dissolve(b)
		return wire.Grant{Verdict: wire.Discard}
	}
	if w == nil || !w.serves(b.lane) || !d.suits(live[0], w) {
		return wire.Grant{Verdict: wire.Leave}
	}
	b.lane.queued--
	b.holder, b.since, w.held[b], w.seen = w, now, true, now
	grant := wire.Grant{Verdict: wire.Start}
	for _, j := range b.jobs {
		if j.bundle != b {
			grant.Skip = append(grant.Skip, j.id)
		}
	}
	return grant
}

// Beat renews the leases that a worker lists, and tells it which to give up.
func (d *Dispatcher) Beat(now time.Time, beat *wire.Beat) wire.Orders {
	w := d.meet(now, beat)
	if beat.Leaving {
		for b := range w.held {
			d.dissolve(b)
		}
		delete(d.workers, w.name)
		d.Log.Debug("worker left", "worker", w.name)
		return wire.Orders{}
	}
	var orders wire.Orders
	for _, held := range beat.Held {
		b := d.bundles[held.Ticket]
		if b == nil && len(held.Runs) == 0 && !strings.HasPrefix(held.Ticket, d.Epoch) {
			continue // the worker will name the runs once it has heard of this coordinator
		}
		if b == nil {
			b = d.adopt(w, held)
		}
		if b != nil && b.holder == w && len(b.live()) > 0 {
			b.since = now
		} else {
			orders.Drop = append(orders.Drop, held.Ticket)
		}
	}
	for _, l := range d.lanes {
		if w.aside(l) {
			orders.Aside = append(orders.Aside, l.key)
		}
	}
	return orders
}

// adopt makes a lease for runs that a worker began under an earlier
// coordinator. It is further along than anyone who has started them since.
func (d *Dispatcher) adopt(w *worker, held wire.Held) *bundle {
	b := &bundle{ticket: held.Ticket, holder: w}
	for _, id := range held.Runs {
		if j := d.jobs[id]; j != nil && !j.settled && j.bundle != b {
			j.tracks[0].withdraw(j)
			j.bundle, b.jobs, b.lane = b, append(b.jobs, j), j.tracks[0].lane
		}
	}
	if len(b.jobs) == 0 {
		return nil
	}
	d.bundles[b.ticket], w.held[b] = b, true
	return b
}

// Expire takes runs back from workers that have been silent for a whole lease.
func (d *Dispatcher) Expire(now time.Time) {
	for _, w := range d.workers {
		lost := now.Sub(w.seen) > wire.Lease
		if lost {
			delete(d.workers, w.name)
			d.Log.Warn("worker lost; its runs go to others", "worker", w.name)
		}
		for b := range w.held {
			if lost {
				d.lose(b)
			}
			// A worker that is still beating never heard its grant, which is no fault of the runs.
			if lost || now.Sub(b.since) > wire.Lease+wire.BeatEvery {
				d.dissolve(b)
			}
		}
	}
}

// Excuse restarts every lease, for when the coordinator itself could not hear.
func (d *Dispatcher) Excuse(now time.Time) {
	for _, w := range d.workers {
		w.seen = now
		for b := range w.held {
			b.since = now
		}
	}
}
