package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os/signal"
	"slices"
	"syscall"
	"time"

	"weft/chain"
	"weft/node/report"
)

const (
	noLastBlock = math.MaxUint64
	// statusInterval is how often a headless network is asked whether it has stalled.
	statusInterval = 2 * time.Second

	throwawayNotice = "this network is thrown away on exit; --home DIR keeps one"
)

// readyLine is the first line of headless output. Its height is the one at which the network started.
type readyLine struct {
	Event string `json:"event"`
	API   string `json:"api"`
	report.Status
}

// stallLine tells that the network has stalled, or with no reason that it runs again.
type stallLine struct {
	Event  string `json:"event"`
	Reason string `json:"reason"`
}

func describeStart(ctx context.Context, service report.Service, url string) (readyLine, error) {
	snapshot, err := service.Snapshot(ctx, -1)
	ready := readyLine{"ready", url, snapshot.Status}
	// Blocks may have been decided already, and each is owed its line.
	ready.Height = 0
	for _, n := range snapshot.Nodes {
		if n.State == report.Running || n.State == report.Repairing {
			ready.Height = max(ready.Height, n.Height-min(n.Height, n.Counters.Blocks))
		}
	}
	return ready, err
}

// runHeadless prints events until the last block is printed, or ctx ends.
func runHeadless(ctx context.Context, service report.Service, out *output, ready readyLine, last uint64) error {
	// A reader that leaves, as head does, must cause a clean stop, not a sudden death.
	signal.Ignore(syscall.SIGPIPE)
	done := make(chan error, 1)
	go func() {
		j := journal{service: service, out: out, node: ready.Node, printed: ready.Height, last: last}
		done <- j.run(ctx, ready)
	}()
	select {
	case err := <-done:
		if errors.Is(err, syscall.EPIPE) && last == noLastBlock {
			return nil
		}
		return err
	case <-ctx.Done():
		return nil // without waiting: the journal may be stuck on a reader that has stopped reading
	}
}

// journal prints a network's events, with exactly one line for each height, in order.
type journal struct {
	service       report.Service
	out           *output
	node          int
	printed, last uint64
	// polled is the height at the last poll, and stall what it said.
	polled uint64
	stall  string
}

func (j *journal) run(ctx context.Context, ready readyLine) error {
	// Subscribing first lets whoever reads the ready line count on seeing what it causes.
	events, err := j.service.Events(ctx)
	if err == nil {
		err = j.out.print(ready, func(w io.Writer) { writeReady(w, ready) })
	}
	if err == nil {
		err = j.catchUp(ctx)
	}
	ticker := time.NewTicker(statusInterval)
	defer ticker.Stop()
	for err == nil && j.printed < j.last {
		select {
		case <-ctx.Done():
			err = ctx.Err()
		case <-ticker.C:
			if len(events) == 0 {
				err = j.poll(ctx)
			}
		case event, open := <-events:
			if open {
				err = j.handle(ctx, event)
			} else if events, err = j.service.Events(ctx); err == nil { // dropped for being slow
				err = j.catchUp(ctx)
			}
		}
	}
	return err
}

func (j *journal) handle(ctx context.Context, e report.Event) error {
	switch e.Kind {
	case report.PhaseEvent, report.VoteEvent:
		return nil
	case report.BlockEvent:
		if err := j.fill(ctx, e.Height-1); err != nil || e.Height != j.printed+1 || j.printed == j.last {
			return err
		}
		j.printed = e.Height
	case report.RepairEvent:
		if err := j.fill(ctx, e.Height); err != nil {
			return err
		}
	}
	return j.print(e)
}

func (j *journal) catchUp(ctx context.Context) error {
	status, err := j.service.Status(ctx)
	if err != nil {
		return passing(err)
	}
	return j.fill(ctx, status.Height)
}

func (j *journal) poll(ctx context.Context) error {
	status, err := j.service.Status(ctx)
	if err != nil {
		return passing(err)
	}
	// The latest block's event may be on its way, and asking for blocks makes a node decode them all.
	overdue := j.polled
	j.polled = status.Height
	if err := j.fill(ctx, overdue); err != nil || status.Stall == j.stall {
		return err
	}
	j.stall = status.Stall
	return j.out.print(stallLine{"stall", j.stall}, func(w io.Writer) {
		if j.stall == "" {
			writeTimed(w, time.Now(), "no longer stalled")
		} else {
			writeTimed(w, time.Now(), "stalled: "+printable(j.stall))
		}
	})
}

// passing drops the error of a network that cannot answer for now, as when its nodes are all stopped.
func passing(err error) error {
	if chain.Refused(err, chain.Unavailable) || chain.Refused(err, chain.NotFound) {
		return nil
	}
	return err
}

// fill prints the blocks up to a height whose events were missed. It leaves
// those that the service cannot give yet to a later call.
func (j *journal) fill(ctx context.Context, height uint64) error {
	for height = min(height, j.last); j.printed < height; {
		count := min(height-j.printed, report.MaxPage)
		blocks, err := j.service.Blocks(ctx, j.printed+count+1, int(count))
		if err != nil {
			return passing(err)
		}
		before := j.printed
		for _, b := range slices.Backward(blocks) {
			if b.Height != j.printed+1 {
				continue
			}
			j.printed++
			if err := j.print(report.Event{
				Kind: report.BlockEvent, Time: time.UnixMilli(b.Time), Node: j.node, View: b.View, Height: b.Height, Phase: chain.Decide,
				Outcome: &report.Outcome{Hash: b.Hash, Depth: b.Depth, Confirmed: b.Confirmed, Invalidated: b.Invalidated},
			}); err != nil {
				return err
			}
		}
		if j.printed == before {
			break
		}
	}
	return nil
}

func (j *journal) print(e report.Event) error {
	return j.out.print(e, func(w io.Writer) { writeTimed(w, e.Time, describeEvent(e)) })
}

func writeReady(w io.Writer, r readyLine) {
	what := fmt.Sprintf("node %d", r.Node)
	if r.Testnet {
		what = "a testnet"
	}
	fmt.Fprintf(w, "ready: %s at height %d, with its API on %s\n", what, r.Height, r.API)
	fmt.Fprintf(w, "chain %.12s: %s\n", r.ChainID, describeShape(r.Status))
	if r.Throwaway {
		fmt.Fprintln(w, throwawayNotice)
	}
}

// describeEvent relies on a reason being a whole sentence, which names the nodes concerned.
func describeEvent(e report.Event) string {
	reason := printable(e.Reason)
	switch {
	case e.Kind == report.BlockEvent && e.Outcome != nil:
		return fmt.Sprintf("block %d  %.12s  view %d  Q=%d  %d confirmed, %d invalidated", e.Height, e.Hash, e.View, e.Depth, e.Confirmed, e.Invalidated)
	case e.Kind == report.VerdictEvent:
		return fmt.Sprintf("verdict on block %d: %s", e.Height, reason)
	case e.Kind == report.FaultEvent:
		return fmt.Sprintf("fault, seen by node %d: %s", e.Node, reason)
	}
	return reason
}

func writeTimed(w io.Writer, at time.Time, text string) {
	fmt.Fprintln(w, at.Local().Format(time.TimeOnly), text)
}
