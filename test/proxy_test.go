package test

import (
	"net"
	"strings"
	"sync/atomic"
)

// A cable is a TCP proxy that can go silent, as a cut network does: nothing is
// closed, and nothing arrives. Connections that saw a cut stay silent for good.
type cable struct {
	address string
	era     atomic.Int64 // odd while cut
}

func newCable(s *site, target string) *cable {
	s.t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		s.t.Fatal(err)
	}
	s.t.Cleanup(func() { _ = listener.Close() })
	c := &cable{address: listener.Addr().String()}
	go func() {
		for {
			near, err := listener.Accept()
			if err != nil {
				return
			}
			far, err := net.Dial("tcp", strings.TrimPrefix(target, "nats://"))
			if err != nil {
				_ = near.Close()
				continue
			}
			era := c.era.Load()
			go c.carry(near, far, era)
			go c.carry(far, near, era)
		}
	}()
	return c
}

func (c *cable) carry(from, to net.Conn, era int64) {
	defer from.Close()
	for buf := make([]byte, 1<<15); ; {
		n, err := from.Read(buf)
		if era%2 == 0 && era == c.era.Load() {
			if _, _ = to.Write(buf[:n]); err != nil {
				_ = to.Close()
			}
		}
		if err != nil {
			return
		}
	}
}

func (c *cable) cut() { c.era.Or(1) }

func (c *cable) heal() {
	if era := c.era.Load(); era%2 == 1 {
		c.era.CompareAndSwap(era, era+1)
	}
}
