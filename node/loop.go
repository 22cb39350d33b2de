package node

import (
	"context"
	"fmt"
	"runtime/debug"
	"time"

	"weft/node/internal/engine"
)

// delivery is a peer's message on its way to the loop.
type delivery struct {
	from int
	engine.Inbound
}

// deliver runs on each peer's reader, so decoding is spread over the cores.
func (n *Node) deliver(from int, frame []byte) {
	select {
	case n.queued[from] <- struct{}{}:
		n.inbox <- delivery{from, engine.Decode(from, frame)}
	case <-n.quit:
	}
}

func (n *Node) loop(explore bool) {
	defer close(n.done)
	if err := n.drive(explore); err != nil {
		n.err = advise(fmt.Errorf("node %d halted: %w", n.self, err))
		n.tell("%v", n.err)
	}
	n.closeErr = n.release()
}

// drive feeds the engine until the node is closed or fails.
func (n *Node) drive(explore bool) (err error) {
	defer func() {
		if problem := recover(); problem != nil {
			err = &PanicError{fmt.Sprint(problem), debug.Stack()}
		}
	}()
	if explore {
		err = n.explore()
	}
	timer := time.NewTimer(0)
	defer timer.Stop()
	for err == nil {
		n.publish()
		if wait, running := n.clock.until(n.engine.Deadline()); running {
			timer.Reset(wait)
		} else {
			timer.Stop()
		}
		select {
		case d := <-n.inbox:
			<-n.queued[d.from]
			err = n.engine.Receive(n.clock.Now(), d.Inbound)
		case call := <-n.calls:
			err = call()
		case <-timer.C:
			err = n.engine.Tick(n.clock.Now())
		case <-n.quit:
			return nil
		}
	}
	return err
}

// do runs f on the loop, and waits for it. An error from f halts the node.
func (n *Node) do(ctx context.Context, f func() error) error {
	finished := make(chan struct{})
	call := func() error {
		err := f()
		if err == nil {
			n.publish()
			close(finished)
		}
		return err
	}
	select {
	case n.calls <- call:
	case <-n.quit:
		return n.stopped()
	case <-ctx.Done():
		return ctx.Err()
	}
	select {
	case <-finished:
		return nil
	case <-n.done:
		return n.stopped()
	}
}

// publish lets other goroutines see the engine's state without waiting for the loop.
func (n *Node) publish() {
	latest := n.engine.Report()
	n.mu.Lock()
	defer n.mu.Unlock()
	if latest.Read != n.latest.Read || latest.Judging != n.latest.Judging {
		close(n.changed)
		n.changed = make(chan struct{})
	}
	n.latest = latest
}

// Report is the engine's state after its last input.
func (n *Node) Report() engine.Report {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.latest
}

// await returns once the explorer's state satisfies ready.
func (n *Node) await(ctx context.Context, ready func(engine.Report) bool) error {
	for {
		n.mu.Lock()
		ok, changed := ready(n.latest), n.changed
		n.mu.Unlock()
		if ok {
			return nil
		}
		select {
		case <-changed:
		case <-n.quit:
			return n.stopped()
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// explore runs on the loop.
func (n *Node) explore() error {
	archive, err := n.engine.Explore(n.clock.Now())
	if err == nil {
		n.mu.Lock()
		n.archive = &archive
		n.mu.Unlock()
	}
	return err
}
