// Package queue carries the wire's messages over NATS and JetStream. It holds no policy.
package queue

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	announceSubject = "anchorsweep.announce"
	helloSubject    = "anchorsweep.hello" // asks every coordinator for its announcement
	askPrefix       = "anchorsweep.ask."  // then the sweep and the kind of request
	taskPrefix      = "anchorsweep.task." // then the stream and the lane

	// patience is the wait for an answer that needs no disk.
	patience = 3 * time.Second
)

// A Conn is a connection to NATS that reconnects for ever.
type Conn struct {
	nc  *nats.Conn
	js  jetstream.JetStream
	log *slog.Logger

	mu      sync.Mutex
	trouble error // why it is not connected
}

func connect(url string, log *slog.Logger, options ...nats.Option) (*Conn, error) {
	c := &Conn{log: log}
	connected := func(*nats.Conn) {
		if c.note(nil) {
			log.Info("connected to the queue")
		}
	}
	failed := func(_ *nats.Conn, err error) {
		if err != nil && c.note(err) {
			log.Warn("no connection to the queue; trying again", "cause", err)
		}
	}
	nc, err := nats.Connect(url, append([]nats.Option{
		nats.Name("anchorsweep"),
		nats.MaxReconnects(-1),
		nats.ReconnectWait(500 * time.Millisecond),
		nats.ReconnectJitter(250*time.Millisecond, 250*time.Millisecond),
		nats.IgnoreAuthErrorAbort(),
		// Every message is either repeated or soon stale, so none is worth keeping.
		nats.ReconnectBufSize(-1),
		// A cut cable shows only as silence.
		nats.PingInterval(3 * time.Second),
		nats.MaxPingsOutstanding(3),
		nats.FlusherTimeout(10 * time.Second),
		nats.ConnectHandler(connected),
		nats.ReconnectHandler(connected),
		nats.DisconnectErrHandler(failed),
		nats.ReconnectErrHandler(failed),
		nats.ErrorHandler(func(nc *nats.Conn, _ *nats.Subscription, err error) {
			if nc.IsConnected() {
				log.Warn("the queue reports an error", "cause", err)
			} else {
				failed(nc, err)
			}
		}),
	}, options...)...)
	if err != nil {
		return nil, fmt.Errorf("connecting to NATS: %w", err)
	}
	c.nc = nc
	if c.js, err = jetstream.New(nc); err != nil {
		nc.Close()
		return nil, err
	}
	return c, nil
}

// note records the state of the connection, and reports whether it is news.
func (c *Conn) note(trouble error) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	news := fmt.Sprint(c.trouble) != fmt.Sprint(trouble)
	c.trouble = trouble
	return news
}

// Trouble returns nil while connected, and otherwise the latest cause.
func (c *Conn) Trouble() error {
	if c.nc.IsConnected() {
		return nil
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.trouble == nil {
		return nats.ErrNoServers
	}
	return c.trouble
}

// Room returns how many bytes of runs or results one message can safely carry.
func (c *Conn) Room() int {
	if limit := int(c.nc.MaxPayload()); limit > 0 {
		return min(limit, 1<<20) / 2
	}
	return 1 << 16
}

// Close sends what is buffered and ends the connection.
func (c *Conn) Close() {
	if c.nc.IsConnected() {
		_ = c.nc.FlushTimeout(time.Second) // all of it can be lost
	}
	c.nc.Close()
}

func (c *Conn) publish(subject string, v any) error {
	data, err := json.Marshal(v)
	if err != nil {
		return err
	}
	return c.nc.Publish(subject, data)
}

// pause waits for d, and reports false if ctx ends first.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}
