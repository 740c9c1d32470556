package queue

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"
)

// A Report is the state of a sweep's lanes.
type Report struct {
	// Stream names the stream in use. Under a new name it is a new, empty one.
	Stream string
	// Depth is the number of bundles in each lane, by its key, at some time after At.
	Depth map[string]int
	At    time.Time
	// Err says why the lanes cannot be reached. They will be tried again.
	Err error
}

// Hopeless reports whether trying again cannot help.
func (r Report) Hopeless() bool {
	return errors.Is(r.Err, jetstream.ErrJetStreamNotEnabled) || errors.Is(r.Err, jetstream.ErrJetStreamNotEnabledForAccount)
}

// keep announces the sweep and looks at its lanes once a second. Whatever goes
// wrong with them has one cure, a new stream. It takes a new name, because a
// late acknowledgement for the old stream would remove a task from the new.
func (d *Desk) keep(ctx context.Context, reports chan<- Report) {
	tick := time.NewTicker(time.Second)
	defer tick.Stop()
	var stream string
	var doubts int
	for {
		r := Report{Stream: stream, At: time.Now(), Err: d.conn.Trouble()}
		if r.Err == nil && stream != "" {
			if r.Depth, r.Err = d.depths(ctx, stream); r.Err == nil {
				doubts = 0
			} else if doubts++; doubts > 1 || errors.Is(r.Err, jetstream.ErrStreamNotFound) {
				stream, r.Err = "", nil
			}
		}
		if r.Err == nil && stream == "" {
			stream, r.Err = d.build(ctx)
			r.Stream, doubts = stream, 0
		}
		d.mu.Lock()
		d.say.Stream = stream
		d.mu.Unlock()
		d.announce(announceSubject)
		select {
		case reports <- r:
		case <-ctx.Done():
			return
		}
		select {
		case <-tick.C:
		case <-d.rebuild:
			stream = ""
		case <-ctx.Done():
			return
		}
	}
}

func (d *Desk) depths(ctx context.Context, stream string) (map[string]int, error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	depths := map[string]int{}
	for _, lane := range d.announcement().Lanes {
		consumer, err := d.conn.js.Consumer(ctx, stream, lane.Key())
		if err != nil {
			return nil, err
		}
		info := consumer.CachedInfo()
		depths[lane.Key()] = int(info.NumPending) + info.NumAckPending
	}
	return depths, nil
}

func (d *Desk) streamPrefix() string { return "anchorsweep_" + d.announcement().Sweep + "_" }

// build makes a stream with a consumer for each lane, and removes any older
// ones. One copy in memory is enough, even on a cluster: if its server dies,
// another stream is built on the servers that are left.
func (d *Desk) build(ctx context.Context) (string, error) {
	ctx, cancel := context.WithTimeout(ctx, 2*patience)
	defer cancel()
	name := d.streamPrefix() + rand.Text()[:8]
	stream, err := d.conn.js.CreateStream(ctx, jetstream.StreamConfig{
		Name: name, Subjects: []string{taskPrefix + name + ".*"},
		Retention: jetstream.WorkQueuePolicy, Storage: jetstream.MemoryStorage,
	})
	if err != nil {
		return "", fmt.Errorf("making the task stream: %w", err)
	}
	var group errgroup.Group
	for _, lane := range d.announcement().Lanes {
		group.Go(func() error {
			_, err := stream.CreateConsumer(ctx, jetstream.ConsumerConfig{
				Durable: lane.Key(), FilterSubject: taskPrefix + name + "." + lane.Key(),
				// A bundle is acknowledged once it is claimed, so this covers only the claim.
				AckPolicy: jetstream.AckExplicitPolicy, AckWait: patience + time.Second,
				MaxAckPending: -1, MaxWaiting: 1 << 16,
			})
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return "", fmt.Errorf("making a lane: %w", err)
	}
	// A stream on a dead server takes its time to go, and Close tries again.
	brief, cancel := context.WithTimeout(ctx, time.Second)
	defer cancel()
	_ = d.sweepAway(brief, name)
	return name, nil
}

// sweepAway deletes the sweep's streams, but for the one to spare.
func (d *Desk) sweepAway(ctx context.Context, spare string) error {
	var group errgroup.Group
	names := d.conn.js.StreamNames(ctx)
	for name := range names.Name() {
		if name != spare && strings.HasPrefix(name, d.streamPrefix()) {
			group.Go(func() error { return d.conn.js.DeleteStream(ctx, name) })
		}
	}
	return errors.Join(group.Wait(), names.Err())
}
