// Package bench measures a network under a backlog of real signed payments
// between random accounts.
package bench

import (
	"context"
	"errors"
	"fmt"
	"time"

	"weft/chain"
	"weft/node/report"
	"weft/node/sim"
	"weft/node/testnet"
)

// warmUp is how many blocks are not timed: the heap is still
// growing, and on a slow link the timers have yet to learn from f+1 leaders.
func (c Config) warmUp() int {
	if c.BytesPerSecond > 0 {
		return 3 + c.Params.Faults
	}
	return 3
}

// Config describes one run.
type Config struct {
	Params chain.Params
	// Duration is how long to measure, after the warm-up. The run ends with the block under way.
	Duration time.Duration
	// BytesPerSecond, unless 0, limits every node's link.
	BytesPerSecond int
	Seed           uint64
	// Progress, if set, is called after each measured block.
	Progress func(Progress)
}

// Progress is how far a run has got.
type Progress struct {
	Elapsed           time.Duration
	Blocks, Confirmed int
}

// Run measures a real testnet: libp2p on loopback, and stores on disk.
func Run(ctx context.Context, c Config) (_ Result, err error) {
	verification := timeVerification()
	load := newLoad(c.Params, c.Seed)
	net, err := testnet.Start(ctx, testnet.Config{
		Wish:           chain.Wish{Nodes: c.Params.Nodes, Shards: c.Params.Shards, Faults: c.Params.Faults, Preset: c.Params.Preset},
		BytesPerSecond: c.BytesPerSecond, Funds: load.funds, Paused: true,
	})
	if err != nil {
		return Result{}, err
	}
	defer func() { err = errors.Join(err, net.Err(), net.Close()) }()
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	if err := load.connect(ctx, net); err != nil {
		return Result{}, err
	}
	paying := make(chan struct{})
	go func() {
		defer close(paying)
		if err := load.pay(ctx); err != nil {
			cancel(err)
		}
	}()
	defer func() { cancel(nil); <-paying }()

	result, err := measure(ctx, c, net, load)
	if err != nil {
		return Result{}, errors.Join(context.Cause(ctx), err)
	}
	result.setCPU(min(verification, timeVerification()))
	return result, nil
}

// measure counts bytes between two moments at which the network is at rest, so
// that they belong to whole blocks. It times only the blocks after the warm-up.
func measure(ctx context.Context, c Config, net *testnet.Network, load *load) (Result, error) {
	select {
	case <-load.primed:
	case <-ctx.Done():
		return Result{}, ctx.Err()
	}
	before, err := net.Snapshot(ctx, -1)
	if err != nil {
		return Result{}, err
	}
	if _, err := net.Control(ctx, report.Command{Action: report.Resume}); err != nil {
		return Result{}, err
	}
	timed, err := follow(ctx, c, net, load)
	if err != nil {
		return Result{}, err
	}
	for atRest := false; !atRest; {
		if _, err := net.Control(ctx, report.Command{Action: report.Step}); err != nil {
			return Result{}, err
		}
		status, err := net.Status(ctx)
		if err != nil {
			return Result{}, err
		}
		atRest = status.Phase == chain.NewView
	}
	after, err := net.Snapshot(ctx, -1)
	if err != nil {
		return Result{}, err
	}

	entry := after.Nodes[0].Counters
	t := totals{params: c.Params, blocks: int(entry.Blocks), confirmed: int(entry.Confirmed), places: int(entry.Places), sentByKind: map[string]report.Flow{}}
	for i, node := range after.Nodes {
		old := before.Nodes[i].Counters
		t.sentByNode = append(t.sentByNode, node.Counters.SentBytes-old.SentBytes)
		for kind, flow := range node.Counters.Sent {
			sum := t.sentByKind[kind]
			t.sentByKind[kind] = report.Flow{
				Messages: sum.Messages + flow.Messages - old.Sent[kind].Messages,
				Bytes:    sum.Bytes + flow.Bytes - old.Sent[kind].Bytes,
			}
		}
	}
	result := t.result()
	result.ViewChanges = int(entry.ViewChanges)
	result.setTimes(timed)
	return result, nil
}

// timing covers the blocks after the warm-up, with a latency for each payment.
type timing struct {
	elapsed, cpu time.Duration
	latencies    []time.Duration
}

// follow feeds each block back to the load, until the time is up or the shards are full.
func follow(ctx context.Context, c Config, net *testnet.Network, load *load) (t timing, err error) {
	var began time.Time
	var cpuBefore time.Duration
	for height, blocks := uint64(1), -c.warmUp(); ; height++ {
		if _, err := net.AwaitHeight(ctx, height); err != nil {
			return t, err
		}
		proof, err := net.Proof(ctx, height)
		if err != nil {
			return t, err
		}
		waited, h := load.settle(proof), proof.Header
		full := c.Params.DepthLimit(h.FirstSlot+uint32(h.Groups())) == 0
		if len(waited) > 0 {
			blocks++
		}
		cpu, _ := usage()
		if blocks <= 0 {
			if full {
				return t, fmt.Errorf("the shards, of %d slots, filled up before there was anything to measure: give this protocol more nodes", c.Params.Capacity())
			}
			began, cpuBefore = time.Now(), cpu
			continue
		}
		t = timing{time.Since(began), cpu - cpuBefore, append(t.latencies, waited...)}
		if c.Progress != nil {
			c.Progress(Progress{t.elapsed, blocks, len(t.latencies)})
		}
		if t.elapsed >= c.Duration || full {
			return t, nil
		}
	}
}

// virtualBlocks is enough to count bytes, which vary only with the fill.
const virtualBlocks = 4

// RunVirtual counts the bytes of a few blocks on the simulator's network. The
// messages and their encoding are the real ones, without libp2p's framing.
func RunVirtual(ctx context.Context, c Config) (Result, error) {
	began := time.Now()
	used, err := sim.Measure(ctx, sim.Load{Params: c.Params, Blocks: virtualBlocks, Seed: c.Seed, Progress: func(blocks int) {
		if c.Progress != nil {
			c.Progress(Progress{Elapsed: time.Since(began), Blocks: blocks})
		}
	}})
	if err != nil {
		return Result{}, err
	}
	t := totals{params: c.Params, blocks: used.Blocks, confirmed: used.Confirmed, places: used.Places, sentByKind: used.ByKind}
	for _, flow := range used.ByNode {
		t.sentByNode = append(t.sentByNode, flow.Bytes)
	}
	result := t.result()
	result.Virtual = true
	return result, nil
}
