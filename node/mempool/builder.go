package mempool

import (
	"fmt"
	"math"
	"time"

	"weft/chain"
	"weft/node/consensus"
	"weft/node/wire"
)

const (
	// A leader plans its block once every node has reported, and so has made its
	// offer. It waits shortWait for the last f, and longWait for a quorum.
	shortWait = 10 * time.Millisecond
	longWait  = 100 * time.Millisecond
	// pullQuiet is how long a leader waits for bodies when none is arriving.
	pullQuiet = 300 * time.Millisecond
	// Beyond one for each entry, at most pullWindow pulls are open, and entryWindow
	// at one entry. So little is in flight, and wasted, when a slow link runs out of time.
	pullWindow  = 8
	entryWindow = 4
	never       = time.Duration(math.MaxInt64)
)

// Builder fills the blocks of the views that a node leads.
type Builder struct {
	rules  *chain.Rules
	ledger *chain.Ledger
	self   int
	// offers holds each entry's latest, which can arrive before its view does.
	offers []offers

	view     uint64
	called   time.Duration
	deadline time.Duration
	pull     *pull // nil until the block is planned
}

// pull is a planned block whose bodies are on their way.
type pull struct {
	started, heard time.Duration
	// unasked and open hold, for each entry, envelopes yet to pull and pulls unanswered.
	unasked [][]chain.Envelope
	open    []int
	awaited map[chain.Envelope]seat
	arrived []seated
}

type seated struct {
	layer int
	tx    *chain.Transaction
}

// NewBuilder returns a node's builder.
func NewBuilder(r *chain.Rules, l *chain.Ledger, self int) *Builder {
	return &Builder{rules: r, ledger: l, self: self, offers: make([]offers, r.Nodes), deadline: never}
}

// Offered notes an entry's offer, up to a block's worth.
func (b *Builder) Offered(from int, m *wire.Offer) {
	o := &b.offers[from]
	if b.rules.Leader(m.View) != b.self || m.View < o.view {
		return
	}
	if m.View > o.view {
		*o = offers{view: m.View}
	}
	o.messages++
	room := b.rules.Shards * b.rules.Shards * b.rules.MaxDepth
	take := func(list *[]chain.Envelope, from wire.Envelopes) {
		for e := range from.All {
			if len(o.retries)+len(o.fresh) < room {
				*list = append(*list, e)
			}
		}
	}
	take(&o.retries, m.Retries)
	take(&o.fresh, m.Fresh)
}

// OffersHeard counts the offers that have arrived for a view.
func (b *Builder) OffersHeard(view uint64) (messages int) {
	for _, o := range b.offers {
		if o.view == view {
			messages += o.messages
		}
	}
	return messages
}

// Delivered takes the bodies that were pulled. It checks nothing but their
// length: the rest is for coded verification.
func (b *Builder) Delivered(now time.Duration, from int, m *wire.Bodies) error {
	p := b.pull
	if p == nil || m.View != b.view || p.open[from] == 0 {
		return nil
	}
	p.open[from]--
	p.heard = now
	for _, raw := range m.Transactions {
		tx, err := chain.ParseTransaction(raw)
		if err != nil {
			return fmt.Errorf("sent a body that was refused: %w", err)
		}
		if s, ok := p.awaited[tx.Envelope]; ok && s.entry == from {
			delete(p.awaited, tx.Envelope)
			p.arrived = append(p.arrived, seated{s.layer, tx})
		}
	}
	return nil
}

// Rest tells the builder that no block is wanted now.
func (b *Builder) Rest(view uint64) {
	b.deadline = never
	if view != b.view {
		b.pull = nil
	}
}

// Deadline is when Poll is next due, if nothing arrives before.
func (b *Builder) Deadline() time.Duration { return b.deadline }

// Poll works on the block that a view's leader wants. It returns pulls to send,
// or at last the block.
func (b *Builder) Poll(now time.Duration, view uint64, call consensus.Call) ([]wire.Addressed, *chain.Block) {
	if view != b.view {
		b.view, b.called, b.pull = view, now, nil
	}
	if b.pull == nil {
		if b.deadline = b.called + b.waitForOffers(call.Reported); now < b.deadline {
			return nil, nil
		}
		seats := layout(b.rules, b.ledger, b.offersFor(view), b.self)
		if b.deadline = call.IdleAt; len(seats) == 0 && !call.Hurry && now < b.deadline {
			return nil, nil
		}
		b.pull = newPull(now, seats, b.rules.Nodes)
	}

	p := b.pull
	var pulls []wire.Addressed
	if now < p.started+call.Patience/4 {
		pulls = p.ask(now, view)
	}
	if b.deadline = min(p.heard+pullQuiet, p.started+call.Patience/2); p.pending() > 0 && now < b.deadline {
		return pulls, nil
	}
	b.pull, b.deadline = nil, never
	return nil, p.block(b.rules.Shards)
}

func (b *Builder) waitForOffers(reported int) time.Duration {
	switch {
	case reported == b.rules.Nodes:
		return 0
	case reported >= b.rules.Quorum():
		return shortWait
	}
	return longWait
}

func (b *Builder) offersFor(view uint64) []offers {
	current := make([]offers, len(b.offers))
	for i, o := range b.offers {
		if o.view == view {
			current[i] = o
		}
	}
	return current
}

func newPull(now time.Duration, seats []seat, nodes int) *pull {
	p := &pull{
		started: now, heard: now, awaited: make(map[chain.Envelope]seat, len(seats)),
		unasked: make([][]chain.Envelope, nodes), open: make([]int, nodes),
	}
	for _, s := range seats {
		p.awaited[s.envelope] = s
		p.unasked[s.entry] = append(p.unasked[s.entry], s.envelope)
	}
	return p
}

func (p *pull) pending() int {
	total := 0
	for _, n := range p.open {
		total += n
	}
	return total
}

// ask pulls the lowest layers first, so that a block cut short is still dense.
func (p *pull) ask(now time.Duration, view uint64) []wire.Addressed {
	var pulls []wire.Addressed
	for entry := range p.unasked {
		for len(p.unasked[entry]) > 0 && (p.open[entry] == 0 || p.open[entry] < entryWindow && p.pending() < pullWindow) {
			m := &wire.Pull{View: view}
			n := min(wire.MaxBodies, len(p.unasked[entry]))
			for _, e := range p.unasked[entry][:n] {
				m.Envelopes = m.Envelopes.Append(e)
			}
			p.unasked[entry], p.heard = p.unasked[entry][n:], now
			p.open[entry]++
			pulls = append(pulls, wire.Addressed{To: entry, Message: m})
		}
	}
	return pulls
}

// block holds what has arrived. A body that has not leaves an empty place.
func (p *pull) block(shards int) *chain.Block {
	depth := 0
	for _, s := range p.arrived {
		depth = max(depth, s.layer+1)
	}
	block := chain.NewBlock(shards, depth)
	for _, s := range p.arrived {
		block.Put(s.layer, s.tx)
	}
	return block
}
