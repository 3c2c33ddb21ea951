package sim

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"
)

// attemptTimer times attempts out with no clock read or allocation in any of
// them: a goroutine looks now and then whether the same one is still running.
// It counts its own waits, so time spent suspended is not held against a model.
type attemptTimer struct {
	parent  context.Context
	timeout time.Duration
	// running is the number of the attempt under way, or 0. Whoever swaps it
	// to 0 decides whether that attempt was in time.
	running  atomic.Int64
	attempts int64
	ctx      context.Context
	cancel   context.CancelFunc
	expired  chan struct{}
	closed   chan struct{}
	_        cacheLine
}

func startAttemptTimer(parent context.Context, timeout time.Duration) *attemptTimer {
	t := &attemptTimer{parent: parent, timeout: timeout, expired: make(chan struct{}, 1), closed: make(chan struct{})}
	t.ctx, t.cancel = context.WithCancel(parent)
	go t.watch()
	return t
}

// begin returns the context for an attempt.
func (t *attemptTimer) begin() context.Context {
	t.attempts++
	t.running.Store(t.attempts)
	return t.ctx
}

// end reports whether the attempt was in time.
func (t *attemptTimer) end() bool {
	if t.running.CompareAndSwap(t.attempts, 0) {
		return true
	}
	<-t.expired
	t.ctx, t.cancel = context.WithCancel(t.parent)
	return false
}

func (t *attemptTimer) err() error { return fmt.Errorf("timed out after %v", t.timeout) }

func (t *attemptTimer) close() {
	close(t.closed)
	t.cancel()
}

func (t *attemptTimer) watch() {
	step := min(max(t.timeout/16, time.Millisecond), time.Second)
	var seen int64
	var waited time.Duration
	for {
		select {
		case <-t.closed:
			return
		case <-time.After(step):
		}
		if running := t.running.Load(); running != seen || running == 0 {
			seen, waited = running, 0
			continue
		}
		if waited += step; waited >= t.timeout && t.running.CompareAndSwap(seen, 0) {
			t.cancel()
			t.expired <- struct{}{}
		}
	}
}
