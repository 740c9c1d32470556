// Package program runs outside programs as methods: each in a snapshot of its
// files and a process group of its own, with its output read as a trace and a log.
package program

import (
	"errors"
	"sync"
	"time"
)

// RemoteRuns is the folder in which a remote worker keeps each run's own, by default.
const RemoteRuns = "anchorsweep-runs"

const (
	// maxStations is how many programs a slot keeps ready.
	maxStations = 8
	// maxIdle is how long it keeps them without any run.
	maxIdle = time.Minute
)

var errClosed = errors.New("the worker is stopping")

// A Host runs programs, one at a time in each slot. Its zero value is ready, and
// costs nothing until it is used.
type Host struct {
	mu     sync.Mutex
	guard  *guard
	slots  map[int]*slot
	closed bool
}

type slot struct {
	sync.Mutex // held during a run
	number     int
	guard      *guard
	buffer     []byte
	stations   []*station // the latest used is last
	made       int
	idle       *time.Timer
}

// acquire returns a slot, locked.
func (h *Host) acquire(number int) (*slot, error) {
	s, err := h.slot(number)
	if err == nil {
		s.Lock()
		s.idle.Stop()
	}
	return s, err
}

func (s *slot) release() {
	s.idle.Reset(maxIdle)
	s.Unlock()
}

func (h *Host) slot(number int) (_ *slot, err error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.closed {
		return nil, errClosed
	}
	if h.guard == nil {
		if h.guard, err = newGuard(); err != nil {
			return nil, err
		}
		h.slots = map[int]*slot{}
	}
	if h.slots[number] == nil {
		s := &slot{number: number, guard: h.guard, buffer: make([]byte, readSize)}
		s.idle, h.slots[number] = time.AfterFunc(maxIdle, s.vacate), s
	}
	return h.slots[number], nil
}

// Close ends every program, and removes the snapshots.
func (h *Host) Close() {
	h.mu.Lock()
	defer h.mu.Unlock()
	if !h.closed && h.guard != nil {
		var vacating sync.WaitGroup
		for _, s := range h.slots {
			s.idle.Stop()
			vacating.Go(s.vacate)
		}
		vacating.Wait()
		h.guard.close()
	}
	h.closed = true
}

// vacate discards the slot's stations, unless a run is using it.
func (s *slot) vacate() {
	if !s.TryLock() {
		return
	}
	defer s.Unlock()
	var discarding sync.WaitGroup
	for _, st := range s.stations {
		discarding.Go(st.discard)
	}
	discarding.Wait()
	s.stations = nil
}
