package coordinator

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/anchorsweep/anchorsweep/internal/answer"
	"github.com/anchorsweep/anchorsweep/internal/dispatch"
	"github.com/anchorsweep/anchorsweep/internal/folder"
	"github.com/anchorsweep/anchorsweep/internal/queue"
	"github.com/anchorsweep/anchorsweep/internal/wire"
	"github.com/anchorsweep/anchorsweep/pkg/grid"
	"github.com/anchorsweep/anchorsweep/pkg/task"
)

// A loop passes events to the dispatcher, and its decisions on, in one goroutine.
type loop struct {
	Options
	sweep      *grid.Sweep
	dispatcher *dispatch.Dispatcher
	conn       *queue.Conn
	desk       *queue.Desk
	stopWork   context.CancelCauseFunc

	stream  string // the one in use, or empty
	trouble string // with the queue
	losses  int    // reports in a row that showed bundles missing

	// After a crash, remote workers get time to say what they still run before anything goes out.
	crashed   bool
	holdUntil time.Time

	// Results gather while a commit is under way, and all go into the next.
	waiting    []queue.Request // deliveries to answer after the next commit
	committing *group
	committed  chan error
	fault      error // of the store; nothing is written after one

	began    time.Time
	before   int // results in the store then
	failures answer.Failures
	machines map[wire.Machine]bool
}

type group struct {
	results    []task.Result
	deliveries []queue.Request
}

const (
	tickEvery = 200 * time.Millisecond
	// backlog is the number of unsaved results at which no more work goes out.
	backlog = 1 << 15
	// rollCall is ample for a worker to reconnect, hear an announcement and answer it.
	rollCall = 2 * wire.BeatEvery
)

// run returns when work has ended, the local worker is gone, and every result in hand is stored.
func (l *loop) run(work context.Context, workerGone <-chan struct{}) error {
	tick := time.NewTicker(tickEvery)
	defer tick.Stop()
	lastTick := time.Now()
	l.publish()
	for requests := l.desk.Requests; requests != nil || l.committing != nil; {
		select {
		case r := <-requests:
			l.handle(r)
		case r := <-l.desk.Reports:
			l.review(r)
		case err := <-l.committed:
			l.finishCommit(err)
		case <-tick.C:
			now := time.Now()
			// Workers are not to blame for a silence of the coordinator's own making.
			// A cut shows in the reports well before the connection is given up.
			if l.conn.Trouble() != nil || l.trouble != "" || now.Sub(lastTick) > wire.BeatEvery {
				l.dispatcher.Excuse(now)
			}
			l.dispatcher.Expire(now)
			l.publish()
			lastTick = now
		case <-workerGone:
			requests, workerGone = nil, nil
		}
		if l.dispatcher.Done() {
			l.stopWork(nil)
		}
		if work.Err() == nil {
			l.offer()
		}
		l.startCommit()
	}
	l.publish()
	if l.fault != nil {
		return l.fault
	}
	if err := l.Folder.Check(); err != nil {
		return err
	}
	return folder.AddMachines(l.Folder.Store, slices.SortedFunc(maps.Keys(l.machines), func(a, b wire.Machine) int {
		return strings.Compare(a.Host, b.Host)
	}))
}

func (l *loop) handle(r queue.Request) {
	switch m := r.Message.(type) {
	case *wire.Claim:
		r.Answer(l.dispatcher.Claim(time.Now(), m))
	case *wire.Beat:
		r.Answer(l.dispatcher.Beat(time.Now(), m))
		if !m.Leaving && m.Wire == wire.Version {
			l.machines[m.Machine] = true
		}
	case *wire.Delivery:
		l.dispatcher.Deliver(m)
		l.waiting = append(l.waiting, r)
	}
}

func (l *loop) review(r queue.Report) {
	if r.Hopeless() {
		l.stopWork(fmt.Errorf("%w; start the server with -js", r.Err))
	}
	trouble := ""
	if r.Err != nil {
		trouble = r.Err.Error()
	}
	if trouble != "" && trouble != l.trouble && !r.Hopeless() {
		l.Log.Warn("the queue is out of reach; trying again", "cause", r.Err)
	}
	l.trouble = trouble
	if r.Stream != l.stream {
		l.stream, l.losses = r.Stream, 0
		l.dispatcher.Recall()
		if l.crashed {
			l.crashed, l.holdUntil = false, time.Now().Add(rollCall)
		}
	}
	if r.Depth == nil || !l.dispatcher.Missing(r.Depth, r.At.Add(-time.Second)) {
		l.losses = 0
	} else if l.losses++; l.losses == 2 {
		l.Log.Warn("the queue has lost tasks; sending them again")
		l.desk.Rebuild()
	}
}

func (l *loop) offer() {
	if l.stream == "" || l.dispatcher.Unsaved() > backlog || time.Now().Before(l.holdUntil) {
		return
	}
	for _, b := range l.dispatcher.Offers(time.Now(), l.conn.Room()) {
		if err := l.desk.Offer(l.stream, b); queue.TooLarge(err) {
			l.stopWork(fmt.Errorf("a run's command and parameters do not fit in a NATS message: %w", err))
		}
	}
}

func (l *loop) startCommit() {
	if l.committing != nil || l.dispatcher.Unsaved()+len(l.waiting) == 0 {
		return
	}
	g := &group{l.dispatcher.Settled(), l.waiting}
	l.committing, l.waiting = g, nil
	if len(g.results) == 0 || l.fault != nil {
		l.committed <- l.fault
		return
	}
	go func() {
		err := l.Folder.Check()
		if err == nil {
			err = l.Folder.Store.Put(g.results)
		}
		l.committed <- err
	}()
}

func (l *loop) finishCommit(err error) {
	g := l.committing
	l.committing = nil
	if l.fault = err; err != nil {
		l.stopWork(err)
	} else {
		l.dispatcher.Stored(g.results, l.failures.Add)
	}
	// After a fault the sweep is about to end, and a worker gains nothing by trying again.
	for _, r := range g.deliveries {
		r.Answer(struct{}{})
	}
}

func (l *loop) publish() {
	s := Status{
		Tally: l.sweep.Tally(), Workers: l.dispatcher.Workers(), Left: l.dispatcher.Left(time.Now()).Seconds(),
		Rate: float64(l.Folder.Store.Len()-l.before) / time.Since(l.began).Seconds(), Failures: slices.Clone(l.failures),
	}
	switch {
	case l.trouble != "":
		s.Waiting = []string{"the queue (" + l.trouble + ")"}
	case l.Workers > 0 && len(s.Workers) == 0: // the local one is about to join
	case !l.dispatcher.Done():
		s.Waiting = l.dispatcher.Waiting()
	}
	l.Folder.Tell(s)
	l.Progress(s)
}
