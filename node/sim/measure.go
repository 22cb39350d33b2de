package sim

import (
	"context"
	"fmt"
	"time"

	"weft/chain"
	"weft/node/consensus"
	"weft/node/internal/engine"
	"weft/node/mempool"
	"weft/node/report"
	"weft/node/wire"
)

// backlogBlocks is how many blocks' worth of payments wait at the entry, if its mempool has the room.
const backlogBlocks = 8

// Load is a network with no faults, under a backlog of signed payments between
// random accounts, all through node 0.
type Load struct {
	Params chain.Params
	Blocks int
	Seed   uint64
	// Progress, unless nil, is told how many blocks are done, after each.
	Progress func(blocks int)
}

// Usage is what a [Load] achieved, and all the frames that it took.
type Usage struct {
	// Blocks is less than was asked for if the shards filled up.
	Blocks, Places, Confirmed int
	// ByKind is keyed by the name of a [wire.Kind], and ByNode holds what each node sent.
	ByKind map[string]report.Flow
	ByNode []report.Flow
}

// Measure runs a load. Threshold signatures are the stand-in's, which are as long as real ones.
func Measure(ctx context.Context, load Load) (Usage, error) {
	b, err := newBacklog(ctx, load)
	if err != nil {
		return Usage{}, err
	}
	var usage Usage
	for usage.Blocks < load.Blocks && b.DepthLimit(b.entry.engine.Ledger().Slots()) > 0 {
		if err := b.refill(); err != nil {
			return Usage{}, err
		}
		d, err := b.decide(uint64(usage.Blocks + 1))
		if err != nil {
			return Usage{}, err
		}
		confirmed, _ := d.Header.Outcome(d.Indicator())
		usage.Blocks, usage.Places, usage.Confirmed = usage.Blocks+1, usage.Places+len(d.Header.Spends), usage.Confirmed+confirmed
		if load.Progress != nil {
			load.Progress(usage.Blocks)
		}
	}
	usage.ByKind = map[string]report.Flow{}
	for kind := range wire.Kinds {
		usage.ByKind[kind.String()] = b.byKind[kind]
	}
	for _, h := range b.hosts {
		usage.ByNode = append(usage.ByNode, h.sent)
	}
	return usage, nil
}

// backlog keeps every coin in a pending payment, and lets the network run one view at a time.
type backlog struct {
	*network
	dice  dice
	entry *host
	idle  []holding
	// payees holds the receiver of each coin that is on its way.
	payees map[chain.Coin]*chain.Key
}

type holding struct {
	coin  chain.Coin
	owner *chain.Key
}

func newBacklog(ctx context.Context, load Load) (*backlog, error) {
	p := load.Params
	if err := p.Validate(); err != nil {
		return nil, err
	}
	// The genesis takes at most a quarter of a shard that can fill up.
	slots := min(backlogBlocks*p.Shards*p.MaxDepth, mempool.MaxPending/p.Shards, int(p.Capacity()/4))
	w, err := newWorld(p, max(1, slots/accountsPerCommunity))
	if err != nil {
		return nil, err
	}
	n, err := newNetwork(ctx, w, false)
	if err != nil {
		return nil, err
	}
	b := &backlog{network: n, dice: newDice(load.Seed), entry: n.hosts[0], payees: map[chain.Coin]*chain.Key{}}
	for coin, owner := range w.Genesis.Coins {
		b.idle = append(b.idle, holding{coin, w.owners[owner]})
	}
	for _, h := range n.hosts {
		h.limit = new(consensus.Position)
	}
	n.start()
	// A view's NEW-VIEW messages are counted with the block before it, so the first view's are left out.
	clear(n.byKind[:])
	for _, h := range n.hosts {
		h.sent = report.Flow{}
	}
	return b, nil
}

func (b *backlog) refill() error {
	txs := make([]*chain.Transaction, len(b.idle))
	for i, held := range b.idle {
		if err := b.interrupted(); err != nil {
			return err
		}
		payee := pick(b.dice, b.accounts...)
		txs[i], b.payees[held.coin] = b.pay(held.owner, held.coin, payee.Address()), payee
	}
	b.idle = nil
	var admissions []chain.Admission
	b.entry.input(func(e *engine.Engine, now time.Duration) (err error) {
		admissions, err = e.Submit(now, txs)
		return err
	})
	for _, a := range admissions {
		if a.Refusal != nil {
			return fmt.Errorf("the entry refused a payment: %w", a.Refusal)
		}
	}
	return b.await(func() bool { return true })
}

// decide runs the view of a height, until every node has the block and the entry has read it.
func (b *backlog) decide(height uint64) (chain.Decision, error) {
	for _, h := range b.hosts {
		h.input(func(e *engine.Engine, now time.Duration) error {
			e.SetLimit(&consensus.Position{View: height, Phase: chain.Decide})
			return e.Tick(now)
		})
	}
	if err := b.await(func() bool { return b.entry.engine.Report().Read == height }); err != nil {
		return chain.Decision{}, err
	}
	block, err := b.entry.store.Block(height)
	if err != nil {
		return chain.Decision{}, err
	}
	for place, coin := range block.Header.Listed() {
		if !block.Indicator().Bit(place.Group(block.Header.Depth)) {
			b.idle = append(b.idle, holding{block.Header.Made(place), b.payees[coin]})
			delete(b.payees, coin)
		}
	}
	return block.Decision, nil
}

// await runs until done holds with no frame in flight.
func (b *backlog) await(done func() bool) error {
	if b.runUntil(time.Minute, func() bool { return b.inFlight == 0 && done() }) || b.interrupted() != nil {
		return b.interrupted()
	}
	b.fail(Liveness, "a network with no faults decided nothing for a minute")
	return b.violation
}
