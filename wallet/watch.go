package wallet

import (
	"context"
	"errors"
	"fmt"
	"time"
)

const (
	// reconnectPatience is how long a node may stay out of reach.
	reconnectPatience = 10 * time.Second
	// proofPatience is how long a node has to back up its word: its index may lag its ledger.
	proofPatience = 5 * time.Second
	// lookInterval is the longest wait for a block before the node is asked again.
	lookInterval  = 500 * time.Millisecond
	retryInterval = 100 * time.Millisecond
)

var errImpatient = errors.New("nothing was settled")

// Watch says how the caller follows payments.
type Watch struct {
	// Progress, unless nil, is called on the caller's goroutine: at each step, and
	// a few times a second while nothing happens.
	Progress func(Progress)
	// Patience is how long to go on while nothing is settled. 0 is for ever.
	Patience time.Duration
}

// A watcher follows a node from block to block on behalf of one send.
type watcher struct {
	Watch
	node    Node
	send    *Send
	height  uint64
	waiting string
	settled int
	timer   *time.Timer // runs out with the patience
}

// start returns a context that ends when the patience does.
func (w *watcher) start(ctx context.Context) (_ context.Context, stop func()) {
	if w.Patience <= 0 {
		return ctx, func() {}
	}
	ctx, cancel := context.WithCancelCause(ctx)
	w.timer = time.AfterFunc(w.Patience, func() { cancel(fmt.Errorf("%w for %s", errImpatient, w.Patience)) })
	return ctx, func() { w.timer.Stop(); cancel(nil) }
}

func (w *watcher) report(notice string) {
	p := Progress{Coins: w.send.Coins, Tally: w.send.Tally(), Height: w.height, Waiting: w.waiting, Notice: notice}
	if w.timer != nil && p.Confirmed > w.settled {
		w.settled = p.Confirmed
		w.timer.Reset(w.Patience)
	}
	for _, payment := range w.send.Payments {
		if payment.Attempts > 1 || payment.Attempts == 1 && payment.State == Pending {
			p.Retried++
		}
	}
	if w.Progress != nil {
		w.Progress(p)
	}
}

// persist repeats a step while the node is busy, and for a while if it is out of reach.
func (w *watcher) persist(ctx context.Context, step func() error) error {
	var lost time.Time
	for {
		err := step()
		switch {
		case err == nil:
			return nil
		case errors.Is(context.Cause(ctx), errImpatient):
			return context.Cause(ctx)
		case ctx.Err() != nil:
			return ctx.Err()
		case mayPass(err):
			lost = time.Time{}
		case !unreachable(err):
			return err
		case lost.IsZero():
			lost = time.Now()
		case time.Since(lost) > reconnectPatience:
			return fmt.Errorf("gave up on the node after %s: %w", reconnectPatience, err)
		}
		w.waiting = quoteNode(err.Error())
		w.report("")
		w.waiting = ""
		pause(ctx, retryInterval)
	}
}

// awaitBlock returns at the next block, or after lookInterval.
func (w *watcher) awaitBlock(ctx context.Context) error {
	wait, cancel := context.WithTimeout(ctx, lookInterval)
	defer cancel()
	height, err := w.node.AwaitHeight(wait, w.height+1)
	switch {
	case err == nil && height > w.height:
		w.height = height
	case err == nil:
		pause(wait, retryInterval)
	case wait.Err() == nil && !errors.Is(err, context.DeadlineExceeded):
		return nodeError{err}
	}
	return ctx.Err()
}

func pause(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
}
