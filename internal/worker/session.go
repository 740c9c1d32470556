package worker

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/anchorsweep/anchorsweep/internal/queue"
	"github.com/anchorsweep/anchorsweep/internal/wire"
)

// A session is a worker's dealings with one sweep. It outlasts a coordinator
// that dies, so that runs in progress count for the next one. The worker's
// mutex guards it.
type session struct {
	wire.Announcement
	ctx context.Context
	end context.CancelFunc

	heard  time.Time
	known  bool // whether this epoch's coordinator has answered a heartbeat
	lacks  map[string]string
	aside  []string
	leases map[string]*lease // by ticket
	nudge  chan struct{}     // for a heartbeat out of turn
}

const (
	// quiet is the silence after which a sweep's lanes are left alone.
	quiet = 5 * time.Second
	// abandoned is the silence after which its runs are given up too.
	abandoned = 24 * time.Hour
)

func (w *worker) hear(a wire.Announcement, begin func(*session)) {
	w.mu.Lock()
	defer w.mu.Unlock()
	s := w.sessions[a.Sweep]
	switch {
	case a.Over:
		if s != nil {
			w.Log.Info("sweep over", "sweep", a.Name)
			w.forget(s)
		}
		return
	case s == nil:
		s = &session{leases: map[string]*lease{}, nudge: make(chan struct{}, 1)}
		w.sessions[a.Sweep] = s
		defer begin(s)
	case s.Epoch != a.Epoch:
		select {
		case s.nudge <- struct{}{}:
		default:
		}
	}
	if s.lacks == nil || s.Epoch != a.Epoch {
		s.known, s.aside, s.lacks = false, nil, w.shortcomings(a)
	}
	s.Announcement, s.heard = a, time.Now()
	w.redraw()
}

// shortcomings says, by lane key, why the worker cannot do some of a sweep's work.
func (w *worker) shortcomings(a wire.Announcement) map[string]string {
	lacks := map[string]string{}
	if a.Wire != wire.Version {
		w.Log.Error(fmt.Sprintf("the coordinator speaks wire version %d and this worker %d; use one release for both",
			a.Wire, wire.Version), "sweep", a.Name)
		return lacks
	}
	w.Log.Info("joining sweep", "sweep", a.Name)
	for _, lane := range a.Lanes {
		if why := w.Runner.Lacks(lane); why != "" {
			lacks[lane.Key()] = why
			w.Log.Warn(fmt.Sprintf("leaving %s to others: this worker %s", lane, why), "sweep", a.Name)
		}
	}
	return lacks
}

func (w *worker) forget(s *session) {
	s.end()
	delete(w.sessions, s.Sweep)
	w.redraw()
}

// redraw points the feed at the lanes that the worker should serve now.
func (w *worker) redraw() {
	var sources []queue.Source
	for _, s := range w.sessions {
		if !s.known || s.Wire != wire.Version || s.Stream == "" || time.Since(s.heard) > quiet {
			continue
		}
		for _, lane := range s.Lanes {
			if key := lane.Key(); s.lacks[key] == "" && !slices.Contains(s.aside, key) {
				sources = append(sources, queue.Source{Sweep: s.Sweep, Stream: s.Stream, Lane: key})
			}
		}
	}
	w.feed.Draw(sources)
}

// review lets go of silent sweeps, and returns how long the worker has been idle.
func (w *worker) review(now time.Time) time.Duration {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, s := range w.sessions {
		silence := now.Sub(s.heard)
		if silence > abandoned || silence > quiet && len(s.leases) == 0 {
			w.forget(s)
		}
		if silence <= quiet && len(s.leases) > 0 && w.conn.Trouble() == nil {
			w.active = now
		}
	}
	return now.Sub(w.active)
}

// beat sends a session's heartbeats, and a farewell if it is the worker that stops.
func (w *worker) beat(s *session) {
	tick := time.NewTicker(wire.BeatEvery)
	defer tick.Stop()
	for s.ctx.Err() == nil {
		sweep, epoch, beat := w.pulse(s)
		if orders, err := w.conn.Beat(s.ctx, sweep, beat); err == nil {
			w.obey(s, epoch, orders)
		}
		select {
		case <-tick.C:
		case <-s.nudge:
		case <-s.ctx.Done():
		}
	}
	w.mu.Lock()
	sweep := s.Sweep
	leaving := w.sessions[sweep] == s
	w.mu.Unlock()
	if leaving {
		ctx, cancel := context.WithTimeout(context.Background(), time.Second)
		defer cancel()
		_, _ = w.conn.Beat(ctx, sweep, wire.Beat{Wire: wire.Version, Worker: w.name, Leaving: true}) // or its leases expire
	}
}

func (w *worker) pulse(s *session) (sweep, epoch string, beat wire.Beat) {
	w.mu.Lock()
	defer w.mu.Unlock()
	beat = wire.Beat{Wire: wire.Version, Worker: w.name, Machine: w.machine, Lacks: s.lacks}
	room := w.conn.Room()
	for ticket, l := range s.leases {
		held := wire.Held{Ticket: ticket}
		if size := 40 * len(l.runs); l.epoch != s.Epoch && size <= room {
			held.Runs, room = l.runs, room-size
		}
		beat.Held = append(beat.Held, held)
	}
	return s.Sweep, s.Epoch, beat
}

func (w *worker) obey(s *session, epoch string, orders wire.Orders) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if epoch != s.Epoch {
		return // the answer may come from a coordinator that was not told what the tickets stand for
	}
	for _, ticket := range orders.Drop {
		if l := s.leases[ticket]; l != nil {
			l.drop()
		}
	}
	if len(orders.Aside) > len(s.aside) {
		w.Log.Error("set aside: this worker fails runs that others finish; mend the cause and restart it", "sweep", s.Name)
	}
	s.known, s.aside = true, orders.Aside
	w.redraw()
}
