package sim

import (
	"bytes"
	"maps"
	"slices"

	"weft/chain"
	"weft/node/internal/engine"
	"weft/node/wire"
)

// proposal is what the auditor knows of an undecided header.
type proposal struct {
	header *chain.Header
	// block is the plain block of a correct leader. A faulty one has only the strips that it sent.
	block  *chain.Block
	strips []sentStrips
}

type sentStrips struct {
	node int
	chain.Strips
}

// tap wraps a host's conduct, to show the auditor its blocks and what it tells itself. It changes nothing.
type tap struct {
	engine.Conduct
	host    *host
	auditor *auditor
}

func (t tap) Disperse(draft chain.Header, b *chain.Block) chain.Dispersal {
	d := t.Conduct.Disperse(draft, b)
	if !t.host.faulty {
		t.auditor.proposal(d.Header).block = b
	}
	return d
}

func (t tap) Send(to int, m wire.Message) []wire.Message {
	// A commit QC is binding from the moment that it exists, whoever gets to see it.
	if decide, ok := m.(*wire.Decide); ok && t.host.up {
		t.auditor.certified(t.host, decide.Certificate)
	}
	out := t.Conduct.Send(to, m)
	for _, m := range out {
		if prepare, ok := m.(*wire.Prepare); ok && t.host.faulty && t.auditor.CheckShape(prepare.Header) == nil {
			p := t.auditor.proposal(prepare.Header)
			p.strips = append(p.strips, sentStrips{to, prepare.Strips})
		}
	}
	return out
}

func (a *auditor) proposal(h *chain.Header) *proposal {
	hash := h.Hash()
	if a.proposals[hash] == nil {
		a.proposals[hash] = &proposal{header: h}
	}
	return a.proposals[hash]
}

// certified takes a commit QC that a host made or stored.
func (a *auditor) certified(h *host, c chain.Certificate) {
	o := a.oracle
	if c.Height <= o.height() {
		if first := o.blocks[c.Height-1].Certificate; first.Header != c.Header || !bytes.Equal(first.Detail, c.Detail) {
			a.fail(Agreement, "height %d was decided in view %d as %.8s with failed groups %v, and %s has it from view %d as %.8s with %v",
				c.Height, first.View, first.Header, first.Detail.Members(), h, c.View, c.Header, c.Detail.Members())
		}
		return
	}
	p, tip := a.proposals[c.Header], a.ChainID
	if o.height() > 0 {
		tip = o.blocks[o.height()-1].Hash()
	}
	if p == nil || c.Height != o.height()+1 || p.header.Parent != tip || int(p.header.FirstSlot) != len(o.slots[0]) {
		a.fail(Agreement, "%s decided %.8s at height %d, which was never proposed on top of block %d", h, c.Header, c.Height, o.height())
		return
	}
	plain, ok := a.reveal(p)
	if !ok {
		a.fail(Shard, "block %d was decided, and its leader never sent %d strips that agree with it", c.Height, a.Shards)
		return
	}
	confirmed, invalidated := p.header.Outcome(c.Detail)
	a.logf("%s decides block %d in view %d: %.8s of node %d, Q=%d, %d confirmed, %d invalidated",
		h, c.Height, c.View, c.Header, p.header.Proposer, p.header.Depth, confirmed, invalidated)
	if err := o.apply(chain.Decision{Header: p.header, Certificate: c}, plain, p.block != nil); err != nil {
		a.fail(Validity, "%v", err)
	}
	maps.DeleteFunc(a.proposals, func(_ chain.Hash, p *proposal) bool { return p.header.Height <= c.Height })
}

// reveal returns a proposal in the plain. A faulty leader's is whatever the first K strips
// that a node would accept encode: if others encode something else, the shard check shows it.
func (a *auditor) reveal(p *proposal) (c content, ok bool) {
	if p.block != nil {
		return a.oracle.layOut(p.block), true
	}
	var points []byte
	var outgoing, incoming [][]byte
	checker := a.Checker(p.header)
	for _, s := range p.strips {
		point := byte(a.Shards + s.node)
		if len(points) < a.Shards && !slices.Contains(points, point) && checker.Agree(s.node, s.Strips) == nil {
			points, outgoing, incoming = append(points, point), append(outgoing, s.Outgoing), append(incoming, s.Incoming)
		}
	}
	if len(points) < a.Shards {
		return c, false
	}
	for k := range a.Shards {
		c.rows, c.columns = append(c.rows, interpolate(points, outgoing, byte(k))), append(c.columns, interpolate(points, incoming, byte(k)))
	}
	return c, true
}
