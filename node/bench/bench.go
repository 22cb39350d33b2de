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
	"weft/node/testnet"
)

// warmUp is how many blocks are left out: the backlog and the heap are still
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
		BytesPerSecond: c.BytesPerSecond, Funds: load.funds,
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
	result.setCPU(verification)
	return result, nil
}

// measure counts from the end of one block to the end of another.
func measure(ctx context.Context, c Config, net *testnet.Network, load *load) (Result, error) {
	var first reading
	var latencies []time.Duration
	t := Totals{Params: c.Params}
	for height, warm := uint64(1), 0; ; height++ {
		if _, err := net.AwaitHeight(ctx, height); err != nil {
			return Result{}, err
		}
		proof, err := net.Proof(ctx, height)
		if err != nil {
			return Result{}, err
		}
		waited, h := load.settle(proof), proof.Header
		full := c.Params.DepthLimit(h.FirstSlot+uint32(h.Groups())) == 0
		if warm < c.warmUp() {
			if full {
				return Result{}, fmt.Errorf("the shards, of %d slots, filled up before there was anything to measure: give this protocol more nodes", c.Params.Capacity())
			}
			if h.Depth > 0 {
				warm++
			}
			if first, err = read(ctx, net); err != nil {
				return Result{}, err
			}
			continue
		}
		latencies = append(latencies, waited...)
		t.Blocks, t.Confirmed, t.Places = t.Blocks+1, t.Confirmed+len(waited), t.Places+len(h.Spends)
		elapsed := time.Since(first.at)
		if c.Progress != nil {
			c.Progress(Progress{elapsed, t.Blocks, t.Confirmed})
		}
		if t.Confirmed > 0 && elapsed >= c.Duration || full {
			break
		}
	}
	last, err := read(ctx, net)
	if err != nil {
		return Result{}, err
	}
	t.SentByKind = map[string]report.Flow{}
	for i, node := range last.nodes {
		before, after := first.nodes[i].Counters, node.Counters
		t.SentByNode = append(t.SentByNode, after.SentBytes-before.SentBytes)
		for kind, flow := range after.Sent {
			sum := t.SentByKind[kind]
			t.SentByKind[kind] = report.Flow{
				Messages: sum.Messages + flow.Messages - before.Sent[kind].Messages,
				Bytes:    sum.Bytes + flow.Bytes - before.Sent[kind].Bytes,
			}
		}
	}
	result := t.Result()
	result.ViewChanges = int(last.nodes[0].Counters.ViewChanges - first.nodes[0].Counters.ViewChanges)
	result.setTimes(last.at.Sub(first.at), last.cpu-first.cpu, latencies)
	return result, nil
}

// reading is every counter at one moment.
type reading struct {
	at    time.Time
	cpu   time.Duration
	nodes []report.NodeStatus
}

func read(ctx context.Context, net *testnet.Network) (reading, error) {
	s, err := net.Snapshot(ctx, -1)
	cpu, _ := usage()
	return reading{time.Now(), cpu, s.Nodes}, err
}
