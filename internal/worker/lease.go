package worker

import (
	"context"
	"sync"
	"time"

	"github.com/anchorsweep/anchorsweep/internal/execute"
	"github.com/anchorsweep/anchorsweep/internal/queue"
	"github.com/anchorsweep/anchorsweep/internal/wire"
	"github.com/anchorsweep/anchorsweep/pkg/task"
)

// A lease is a bundle that the worker has been granted.
type lease struct {
	epoch string
	runs  []task.ID
	drop  context.CancelFunc // stops the runs
}

// serve sees a task through. It frees the slot as soon as the runs are over,
// while their results may still be on their way.
func (w *worker) serve(ctx context.Context, t queue.Task, slot int) {
	free := sync.OnceFunc(func() { w.free <- slot })
	defer free()
	s, bundle, skip := w.claim(ctx, t)
	if bundle == nil {
		return
	}
	ctx, drop := context.WithCancel(ctx)
	defer drop()
	defer context.AfterFunc(s.ctx, drop)()

	l := &lease{epoch: bundle.Epoch, drop: drop}
	order := &execute.Order{
		Setup: bundle.Setup, Timeout: bundle.Timeout, Slot: slot, SpecDir: bundle.SpecDir,
	}
	setup := bundle.Setup.ID()
	for _, run := range bundle.Runs {
		if id := setup.With(run.Params).Seed(run.Seed); !skip[id] {
			order.Runs, l.runs = append(order.Runs, run), append(l.runs, id)
		}
	}
	w.hold(s, bundle.Ticket, l)
	defer w.hold(s, bundle.Ticket, nil)

	out := w.openOutbox(s.ctx, t.Sweep, bundle.Ticket)
	if blobs, err := w.gather(ctx, s, t.Sweep, bundle.Setup); err == nil {
		order.Fetch, order.Deadline = execute.From(blobs), time.Now().Add(time.Second+4*bundle.Expect)
		w.Runner.Execute(ctx, order, func(result task.Result, _ []float64) {
			result.Worker = w.name
			out.add(&result)
		})
	}
	free()
	out.close()
}

// claim returns the task's bundle if the coordinator grants it.
func (w *worker) claim(ctx context.Context, t queue.Task) (*session, *wire.Bundle, map[task.ID]bool) {
	bundle, err := t.Bundle()
	if err != nil {
		w.Log.Warn("malformed task dropped", "cause", err)
		t.Remove()
		return nil, nil, nil
	}
	w.mu.Lock()
	s := w.sessions[t.Sweep]
	w.mu.Unlock()
	grant := wire.Grant{Verdict: wire.Leave}
	if s != nil {
		if answer, err := w.conn.Claim(ctx, t.Sweep, wire.Claim{Worker: w.name, Ticket: bundle.Ticket}); err == nil {
			grant = answer
		}
	}
	if grant.Verdict == wire.Leave {
		t.Leave()
	} else {
		t.Remove()
	}
	if grant.Verdict != wire.Start {
		return nil, nil, nil
	}
	skip := map[task.ID]bool{}
	for _, id := range grant.Skip {
		skip[id] = true
	}
	return s, bundle, skip
}

// hold enters a lease in its session's heartbeats, or removes it if l is nil.
func (w *worker) hold(s *session, ticket string, l *lease) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if l == nil {
		delete(s.leases, ticket)
	} else {
		s.leases[ticket], w.active = l, time.Now()
	}
}
