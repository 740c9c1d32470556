package queue

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/anchorsweep/anchorsweep/internal/wire"
)

// A Source is one lane of one sweep.
type Source struct{ Sweep, Stream, Lane string }

// A Task is a bundle that has been taken from the queue. Unless it is removed,
// it soon goes to another worker.
type Task struct {
	Source
	msg jetstream.Msg
}

// Bundle decodes the task.
func (t Task) Bundle() (*wire.Bundle, error) {
	var b wire.Bundle
	if err := json.Unmarshal(t.msg.Data(), &b); err != nil {
		return nil, err
	}
	if b.Setup == nil || wire.LaneOf(b.Setup).Key() != t.Lane {
		return nil, errors.New("the bundle is in the wrong lane")
	}
	return &b, nil
}

// Remove takes the task off the queue. Should that fail, the next claim is refused.
func (t Task) Remove() { _ = t.msg.Ack() }

// Leave puts the task back for others.
func (t Task) Leave() { _ = t.msg.NakWithDelay(100 * time.Millisecond) }

// A Feed takes tasks from many lanes in turn, and only when asked, so that no
// task waits in a busy worker while another is idle.
type Feed struct {
	conn     *Conn
	arrivals chan Task
	changed  chan struct{}
	polls    sync.WaitGroup

	mu     sync.Mutex
	taps   map[Source]*tap
	served map[string]int // by sweep: when it last gave a task
	clock  int
	turn   chan struct{} // open while Next is waiting
}

type tap struct {
	Source
	consumer jetstream.Consumer // whoever holds busy may use it
	busy     bool
	served   int
}

// Feed returns a feed without sources.
func (c *Conn) Feed() *Feed {
	f := &Feed{conn: c, arrivals: make(chan Task), changed: make(chan struct{}, 1), turn: make(chan struct{})}
	close(f.turn)
	return f
}

// Draw sets the lanes to take tasks from.
func (f *Feed) Draw(sources []Source) {
	f.mu.Lock()
	defer f.mu.Unlock()
	taps, served := map[Source]*tap{}, map[string]int{}
	for _, s := range sources {
		taps[s], served[s.Sweep] = cmp.Or(f.taps[s], &tap{Source: s}), f.served[s.Sweep]
	}
	f.taps, f.served = taps, served
	f.wake()
}

func (f *Feed) wake() {
	select {
	case f.changed <- struct{}{}:
	default:
	}
}

// Next waits for a task, favouring the sweep and then the lane that have gone
// longest without a turn. It is for one goroutine, always with the same ctx.
func (f *Feed) Next(ctx context.Context) (Task, error) {
	turn := make(chan struct{})
	defer close(turn)
	f.mu.Lock()
	f.turn = turn
	choice := len(f.taps) > 1
	f.mu.Unlock()

	if choice {
		for _, t := range f.idleTaps() {
			if task, ok, _ := f.fetch(ctx, t, false); ok {
				return f.serve(task), nil
			}
		}
	}
	for {
		for _, t := range f.idleTaps() {
			f.setBusy(t, true)
			f.polls.Go(func() { f.poll(ctx, t) })
		}
		select {
		case task := <-f.arrivals:
			return f.serve(task), nil
		case <-f.changed:
		case <-ctx.Done():
			return Task{}, ctx.Err()
		}
	}
}

// Wait returns when nothing is left running, which is soon after Next's ctx ends.
func (f *Feed) Wait() { f.polls.Wait() }

func (f *Feed) idleTaps() []*tap {
	f.mu.Lock()
	defer f.mu.Unlock()
	var idle []*tap
	for _, t := range f.taps {
		if !t.busy {
			idle = append(idle, t)
		}
	}
	slices.SortFunc(idle, func(a, b *tap) int {
		return cmp.Or(cmp.Compare(f.served[a.Sweep], f.served[b.Sweep]), cmp.Compare(a.served, b.served))
	})
	return idle
}

func (f *Feed) serve(task Task) Task {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.clock++
	if t := f.taps[task.Source]; t != nil {
		t.served, f.served[t.Sweep] = f.clock, f.clock
	}
	return task
}

func (f *Feed) setBusy(t *tap, busy bool) (turn <-chan struct{}) {
	f.mu.Lock()
	defer f.mu.Unlock()
	t.busy = busy
	return f.turn
}

// poll waits on one lane. It outlives the call of Next that started it, since
// a task on its way to a cancelled request would be stuck until it expired.
func (f *Feed) poll(ctx context.Context, t *tap) {
	defer f.wake()
	task, ok, err := f.fetch(ctx, t, true)
	if err != nil {
		pause(ctx, 250*time.Millisecond)
	}
	if turn := f.setBusy(t, false); ok {
		select {
		case f.arrivals <- task:
		case <-turn:
			_ = task.msg.Nak() // or else it expires
		}
	}
}

func (f *Feed) fetch(ctx context.Context, t *tap, wait bool) (task Task, ok bool, err error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	if t.consumer == nil {
		if t.consumer, err = f.conn.js.Consumer(ctx, t.Stream, t.Lane); err != nil {
			return Task{}, false, err
		}
	}
	var batch jetstream.MessageBatch
	if wait {
		batch, err = t.consumer.Fetch(1, jetstream.FetchContext(ctx))
	} else {
		batch, err = t.consumer.FetchNoWait(1)
	}
	if err != nil {
		return Task{}, false, err
	}
	if msg := <-batch.Messages(); msg != nil {
		return Task{t.Source, msg}, true, nil
	}
	if err = batch.Error(); errors.Is(err, nats.ErrTimeout) {
		err = nil
	}
	return Task{}, false, err
}
