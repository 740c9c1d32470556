package queue

import (
	"context"
	"encoding/json"
	"errors"
	"strings"
	"sync"

	"github.com/nats-io/nats.go"

	"github.com/anchorsweep/anchorsweep/internal/wire"
	"github.com/anchorsweep/anchorsweep/pkg/task"
)

// A Desk is a coordinator's end of the queue: it announces the sweep, keeps its
// lanes in being, and receives what workers ask.
type Desk struct {
	// Requests delivers what workers ask. Malformed messages never get this far.
	Requests <-chan Request
	// Reports delivers the state of the lanes, when it changes and once a second.
	Reports <-chan Report

	conn    *Conn
	stop    context.CancelFunc
	keeping sync.WaitGroup
	rebuild chan struct{}
	subs    []*nats.Subscription

	mu  sync.Mutex
	say wire.Announcement
}

// A Request is one message from a worker.
type Request struct {
	Message any // a *wire.Claim, a *wire.Beat or a *wire.Delivery
	conn    *Conn
	reply   string
}

// Answer answers the request. A worker that hears nothing asks again.
func (r Request) Answer(v any) { _ = r.conn.publish(r.reply, v) }

// Open starts to serve the sweep that say describes, with the data that remote workers will need.
func (c *Conn) Open(say wire.Announcement, blobs map[task.Blob][]byte) (*Desk, error) {
	ctx, stop := context.WithCancel(context.Background())
	requests, reports := make(chan Request, 256), make(chan Report)
	d := &Desk{
		Requests: requests, Reports: reports,
		conn: c, stop: stop, rebuild: make(chan struct{}, 1), say: say,
	}
	for subject, handle := range map[string]nats.MsgHandler{
		helloSubject: func(m *nats.Msg) { d.announce(m.Reply) },
		askPrefix + say.Sweep + ".*": func(m *nats.Msg) {
			if message := decode(m); message != nil {
				select {
				case requests <- Request{message, c, m.Reply}:
				case <-ctx.Done():
				}
			}
		},
	} {
		sub, err := c.nc.Subscribe(subject, func(m *nats.Msg) {
			// An answer is sent with the coordinator's rights, so it must not be aimed at the system.
			if m.Reply != "" && !strings.HasPrefix(m.Reply, "$") && !strings.HasPrefix(m.Reply, "anchorsweep.") {
				handle(m)
			}
		})
		if err != nil {
			stop()
			return nil, err
		}
		d.subs = append(d.subs, sub)
	}
	d.keeping.Go(func() { d.keep(ctx, reports) })
	if len(blobs) > 0 {
		d.keeping.Go(func() { d.stock(ctx, blobs) })
	}
	return d, nil
}

// The kinds of request, as the last part of their subject.
const (
	claimKind    = "claim"
	beatKind     = "beat"
	deliveryKind = "delivery"
)

func decode(m *nats.Msg) any {
	var message any
	switch m.Subject[strings.LastIndexByte(m.Subject, '.')+1:] {
	case claimKind:
		message = new(wire.Claim)
	case beatKind:
		message = new(wire.Beat)
	case deliveryKind:
		message = new(wire.Delivery)
	default:
		return nil
	}
	err := json.Unmarshal(m.Data, message)
	// What can be read of another version's heartbeat is enough to name it.
	if beat, ok := message.(*wire.Beat); err != nil && (!ok || beat.Wire == 0 || beat.Wire == wire.Version) {
		return nil
	}
	return message
}

func (d *Desk) announcement() wire.Announcement {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.say
}

func (d *Desk) announce(subject string) {
	_ = d.conn.publish(subject, d.announcement()) // another follows in a second
}

// Offer queues a bundle in a stream that a [Report] named. It waits for no
// receipt: a later report shows a loss.
func (d *Desk) Offer(stream string, b *wire.Bundle) error {
	return d.conn.publish(taskPrefix+stream+"."+wire.LaneOf(b.Setup).Key(), b)
}

// TooLarge reports whether an error of [Desk.Offer] will come again for the same bundle.
func TooLarge(err error) bool { return errors.Is(err, nats.ErrMaxPayload) }

// Rebuild asks for a new, empty stream in place of one that has lost bundles.
func (d *Desk) Rebuild() {
	select {
	case d.rebuild <- struct{}{}:
	default:
	}
}

// Close tells workers that the sweep is over, and removes it from the server.
func (d *Desk) Close() {
	d.stop()
	d.keeping.Wait()
	for _, sub := range d.subs {
		_ = sub.Unsubscribe() // it fails only on a closed connection
	}
	d.mu.Lock()
	d.say.Over = true
	d.mu.Unlock()
	d.announce(announceSubject)

	ctx, cancel := context.WithTimeout(context.Background(), 3*patience)
	defer cancel()
	err := d.conn.Trouble()
	if err == nil {
		err = errors.Join(d.sweepAway(ctx, ""), d.unstock(ctx))
	}
	if err != nil {
		d.conn.log.Warn("the sweep's queue could not be removed; its next run will do that", "cause", err)
	}
}
