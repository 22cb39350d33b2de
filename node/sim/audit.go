package sim

import (
	"bytes"

	"weft/chain"
	"weft/node/consensus"
	"weft/node/internal/engine"
	"weft/node/report"
	"weft/node/wire"
)

// auditor sees everything, and holds each correct node to the oracle after every input.
type auditor struct {
	*network
	oracle    *oracle
	proposals map[chain.Hash]*proposal
	dossiers  []dossier // by node

	// blamed counts the faults that correct nodes reported, and events all that they reported.
	blamed map[report.Fault]int
	events map[report.EventKind]int
	// view is the latest in which a correct node has spoken.
	view uint64
	told map[string]bool
}

// dossier is what a correct node has done, over all its restarts.
type dossier struct {
	// stored is the height up to which its blocks are audited, and fresh is set until a new engine's ledger is.
	stored uint64
	fresh  bool
	// shard is the oracle's, encoded for this node.
	shard []chain.Address

	voted   chain.Ballot
	led     uint64
	header  chain.Hash
	vectors map[chain.Hash]chain.Indicator
}

// audit puts an auditor on a network that has not started.
func (n *network) audit() *auditor {
	n.auditor = &auditor{
		network: n, oracle: newOracle(n.Rules), proposals: map[chain.Hash]*proposal{}, dossiers: make([]dossier, n.Nodes),
		blamed: map[report.Fault]int{}, events: map[report.EventKind]int{}, told: map[string]bool{},
	}
	for i := range n.auditor.dossiers {
		n.auditor.dossiers[i].vectors = map[chain.Hash]chain.Indicator{}
	}
	return n.auditor
}

// enlist returns the conduct for a host that is starting.
func (a *auditor) enlist(h *host) engine.Conduct {
	a.dossiers[h.node].fresh = true
	return tap{h.conduct, h, a}
}

// wipe deletes a host's decided blocks, and leaves it down.
func (a *auditor) wipe(h *host) {
	h.stop()
	h.chain.erase()
	a.dossiers[h.node].stored = 0
}

// inspect decodes a frame that has left a host. It returns nil for one that no peer would read.
func (a *auditor) inspect(h *host, frame []byte) wire.Message {
	m, err := wire.Decode(frame)
	if err != nil || len(frame) > wire.MaxFrame(a.Params) {
		if !h.faulty {
			a.fail(NoHalt, "%s sent a %s of %d bytes that is too long or does not decode", h, wire.Kind(frame[0]), len(frame))
		}
		return nil
	}
	if !h.faulty {
		a.checkSigning(h, m)
	}
	return m
}

func (a *auditor) checkSigning(h *host, m wire.Message) {
	d := &a.dossiers[h.node]
	view, _ := viewOf(m)
	a.view = max(a.view, view)
	if vote := voteIn(m); vote != nil {
		b, last := vote.Ballot, d.voted
		if !(consensus.Position{View: last.View, Phase: last.Phase}).Before(consensus.Position{View: b.View, Phase: b.Phase}) &&
			!bytes.Equal(a.VoteMessage(b), a.VoteMessage(last)) {
			a.fail(SignsOnce, "%s voted for %.8s in %s of view %d, after voting for %.8s in %s of view %d",
				h, b.Header, b.Phase, b.View, last.Header, last.Phase, last.View)
		}
		d.voted = b
	}
	switch m := m.(type) {
	case *wire.Prepare:
		hash := m.Header.Hash()
		if view < d.led || view == d.led && hash != d.header {
			a.fail(SignsOnce, "%s proposed %.8s in view %d, after proposing %.8s in view %d", h, hash, view, d.header, d.led)
		}
		d.led, d.header = view, hash
	case *wire.PreCommitVote:
		if first, ok := d.vectors[m.Ballot.Header]; ok && !bytes.Equal(first, m.Vector) {
			a.fail(SignsOnce, "%s signed two partial indicators for %.8s: %v and %v", h, m.Ballot.Header, first.Members(), m.Vector.Members())
		}
		d.vectors[m.Ballot.Header] = m.Vector
	}
}

func (a *auditor) hear(h *host, e report.Event) {
	if h.faulty {
		return
	}
	a.narrate(h, e)
	a.events[e.Kind]++
	switch e.Kind {
	case report.FaultEvent:
		if a.blamed[e.Fault]++; !a.hosts[*e.Peer].faulty {
			a.fail(Blame, "%s blames a correct node: %s", h, e.Reason)
		}
	case report.NodeEvent: // the engine has only one: more than f nodes lie
		a.fail(Blame, "%s", e.Reason)
	}
}

// review checks the blocks that a host has stored since it was last reviewed, and then its ledger.
func (a *auditor) review(h *host) {
	d, ledger := &a.dossiers[h.node], h.engine.Ledger()
	if h.faulty || !d.fresh && d.stored == ledger.Height() {
		return
	}
	if ledger.Height() < d.stored {
		a.fail(Shard, "%s had %d blocks, and has come back with %d", h, d.stored, ledger.Height())
	}
	for ; d.stored < ledger.Height() && a.violation == nil; d.stored++ {
		a.checkBlock(h, d.stored+1)
	}
	if d.fresh = false; a.violation == nil {
		a.checkLedger(h, ledger)
	}
}

func (a *auditor) checkBlock(h *host, height uint64) {
	b, err := h.store.Block(height)
	if err != nil {
		a.fail(Shard, "%s cannot read its block %d: %v", h, height, err)
		return
	}
	if b.Header.Hash() != b.Hash() {
		a.fail(Agreement, "%s stored another header at height %d than was certified", h, height)
	}
	if a.certified(h, b.Certificate); a.violation == nil && !bytes.Equal(b.Strip, a.oracle.encode(h.node, a.oracle.blocks[height-1].columns)) {
		a.fail(Shard, "the strip that %s stored for block %d is not its encoding of that block", h, height)
	}
}

func (a *auditor) checkLedger(h *host, l *chain.Ledger) {
	o, d, slots := a.oracle, &a.dossiers[h.node], a.Genesis.Slots()
	if l.Height() > 0 {
		header := o.blocks[l.Height()-1].Header
		slots = header.FirstSlot + uint32(header.Groups())
	}
	if l.Slots() != slots {
		a.fail(Shard, "%s has %d slots at height %d, not %d", h, l.Slots(), l.Height(), slots)
		return
	}
	for number := len(d.shard); number < int(slots); number++ {
		plain := make([][]byte, a.Shards)
		for k := range plain {
			plain[k] = o.slots[k][number].address[:]
		}
		d.shard = append(d.shard, chain.Address(o.encode(h.node, plain)))
	}
	supply := 0
	for number := range slots {
		needed := a.Lookup == chain.LookupBinary // which reads dead slots too
		for k := range a.Shards {
			coin := chain.Coin{Community: uint8(k), Slot: number}
			live := l.Live(coin)
			if live != o.at(coin).liveAt(l.Height()) {
				a.fail(Shard, "%s has coin %s wrong at height %d: live is %t", h, coin, l.Height(), live)
			}
			if live {
				needed, supply = true, supply+1
			}
		}
		if needed && l.Coded(number) != d.shard[number] {
			a.fail(Shard, "slot %d of %s is not the encoding of the oracle's at height %d", number, h, l.Height())
		}
	}
	if supply != o.supply || l.Supply() != o.supply {
		a.fail(Supply, "%s has %d live coins at height %d and counts %d, and the genesis has %d", h, supply, l.Height(), l.Supply(), o.supply)
	}
}
