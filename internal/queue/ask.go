package queue

import (
	"context"
	"encoding/json"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/anchorsweep/anchorsweep/internal/wire"
)

// Watch delivers announcements, starting with one from every running
// coordinator, until stop is called.
func (c *Conn) Watch() (announcements <-chan wire.Announcement, stop func(), err error) {
	heard := make(chan wire.Announcement, 256)
	hear := func(m *nats.Msg) {
		var a wire.Announcement
		// What can be read of another version's message is enough to name it.
		if err := json.Unmarshal(m.Data, &a); a.Sweep != "" && (err == nil || a.Wire != wire.Version) {
			select {
			case heard <- a:
			default: // another follows in a second
			}
		}
	}
	broadcasts, err := c.nc.Subscribe(announceSubject, hear)
	if err != nil {
		return nil, nil, err
	}
	answers, err := c.nc.Subscribe(c.nc.NewInbox(), hear)
	if err != nil {
		return nil, nil, err
	}
	_ = c.nc.PublishRequest(helloSubject, answers.Subject, nil) // only to save the wait for a broadcast
	return heard, func() { _, _ = broadcasts.Unsubscribe(), answers.Unsubscribe() }, nil
}

// Claim asks a sweep's coordinator for a bundle.
func (c *Conn) Claim(ctx context.Context, sweep string, claim wire.Claim) (grant wire.Grant, err error) {
	err = c.ask(ctx, sweep, claimKind, patience, claim, &grant)
	return grant, err
}

// Beat sends a heartbeat.
func (c *Conn) Beat(ctx context.Context, sweep string, beat wire.Beat) (orders wire.Orders, err error) {
	err = c.ask(ctx, sweep, beatKind, wire.BeatEvery, beat, &orders)
	return orders, err
}

// Deliver sends results, again and again, until they are stored or ctx ends.
func (c *Conn) Deliver(ctx context.Context, sweep string, delivery wire.Delivery) error {
	for c.ask(ctx, sweep, deliveryKind, 2*patience, delivery, new(struct{})) != nil {
		if !pause(ctx, 500*time.Millisecond) {
			return ctx.Err()
		}
	}
	return nil
}

func (c *Conn) ask(ctx context.Context, sweep, kind string, wait time.Duration, request, answer any) error {
	data, err := json.Marshal(request)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, wait)
	defer cancel()
	m, err := c.nc.RequestWithContext(ctx, askPrefix+sweep+"."+kind, data)
	if err != nil {
		return err
	}
	return json.Unmarshal(m.Data, answer)
}
