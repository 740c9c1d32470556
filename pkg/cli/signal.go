package cli

import (
	"context"
	"os"
	"os/signal"
	"syscall"
)

// interrupt is the cause of a context that a signal has ended.
type interrupt struct{ signal syscall.Signal }

func (i interrupt) Error() string { return "stopped by a signal (" + i.signal.String() + ")" }

// interruptible returns a context that ends at the first signal to stop. A
// second one has its usual effect, which loses nothing that is stored.
func interruptible(ctx context.Context) (context.Context, func()) {
	ctx, cancel := context.WithCancelCause(ctx)
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, syscall.SIGINT, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	go func() {
		defer signal.Stop(signals)
		select {
		case s := <-signals:
			number, _ := s.(syscall.Signal)
			cancel(interrupt{number})
		case <-ctx.Done():
		}
	}()
	return ctx, func() { cancel(nil) }
}
