package sim

import (
	"bytes"
	"slices"

	"weft/chain"
	"weft/chain/gf256"
	"weft/node/consensus"
	"weft/node/internal/engine"
	"weft/node/wire"
)

// The conducts in this file are leaders that each aim at one rule of safety. Unlike
// those of package byzantine they would get their way if that rule were broken.

// plot is what a conduct of the simulator knows.
type plot struct {
	engine.Honest
	self consensus.Keys
	// cabal holds the keys of all the faulty nodes, which collude.
	cabal map[int]consensus.Keys
	dice  dice
	// coins lists the live coins, which the spend lists make public.
	coins func() []chain.Coin
}

// dupes picks up to so many correct nodes.
func (p plot) dupes(count int) []int {
	nodes := slices.DeleteFunc(p.dice.Perm(p.Nodes), func(node int) bool { _, faulty := p.cabal[node]; return faulty })
	return nodes[:min(count, len(nodes))]
}

// forgetLocks proposes a new header, whatever was prepared before. Only the lock rule stops it.
type forgetLocks struct{ plot }

func (forgetLocks) Receive(_ int, m wire.Message) wire.Message {
	if m, ok := m.(*wire.NewView); ok {
		return &wire.NewView{Standing: m.Standing}
	}
	return m
}

// proposeTwice sends everyone two headers, and hopes that a node forgets its vote in between.
type proposeTwice struct {
	plot
	first  *chain.Header
	second chain.Dispersal
}

func (p *proposeTwice) Disperse(draft chain.Header, b *chain.Block) chain.Dispersal {
	d := p.Rules.Disperse(draft, b)
	draft.Time++
	p.first, p.second = d.Header, p.Rules.Disperse(draft, b)
	return d
}

func (p *proposeTwice) Send(to int, m wire.Message) []wire.Message {
	if m, ok := m.(*wire.Prepare); ok && m.Header == p.first && to != p.self.Node {
		return []wire.Message{m, &wire.Prepare{Standing: m.Standing, Header: p.second.Header, Strips: p.second.Strips[to]}}
	}
	return []wire.Message{m}
}

// poisonStrips changes a strip of f nodes, under true hashes. The rest make a quorum,
// so only the fingerprints keep the change out of those nodes' shards and results.
type poisonStrips struct{ plot }

func (p poisonStrips) Disperse(draft chain.Header, b *chain.Block) chain.Dispersal {
	d := p.Encode(draft, b)
	for _, node := range p.dupes(p.Faults) {
		if strip := pick(p.dice, d.Strips[node].Outgoing, d.Strips[node].Incoming); len(strip) > 0 {
			strip[p.dice.IntN(len(strip))] ^= 1
		}
	}
	d.HashStrips()
	p.Seal(d)
	return d
}

// blindSpot changes every receiver in the incoming strips, by a polynomial that
// vanishes at K−1 correct nodes. Those see a homologous block, and sign zeros; so
// does the cabal. That makes K−1+f shares, one short of λ.
type blindSpot struct {
	plot
	header *chain.Header
	blind  []int
}

func (p *blindSpot) Disperse(draft chain.Header, b *chain.Block) chain.Dispersal {
	d := p.Encode(draft, b)
	p.header, p.blind = d.Header, p.dupes(p.Shards-1)
	for node, strips := range d.Strips {
		shift := byte(1)
		for _, blind := range p.blind {
			shift = gf256.Mul(shift, p.Code.Point(node)^p.Code.Point(blind))
		}
		for i := range strips.Incoming {
			strips.Incoming[i] ^= shift
		}
	}
	d.HashStrips()
	p.Seal(d)
	return d
}

// Receive hides the ones of those who saw through it, behind shares that will be thrown away.
func (p *blindSpot) Receive(from int, m wire.Message) wire.Message {
	vote, ok := m.(*wire.PreCommitVote)
	if !ok || p.header == nil || vote.Ballot.Header != p.header.Hash() || slices.Contains(p.blind, from) {
		return m
	}
	signer, faulty := p.cabal[from]
	if !faulty {
		signer = p.self
	}
	zeros := chain.NewBits(p.header.Groups())
	return &wire.PreCommitVote{Vote: vote.Vote, Vector: zeros, Shares: signer.SignVector(vote.Ballot.Header, zeros, p.header.Groups())}
}

// spoilBodies changes a byte of some of the transactions that it was trusted with.
type spoilBodies struct{ plot }

func (p spoilBodies) Disperse(draft chain.Header, b *chain.Block) chain.Dispersal {
	for i, body := range b.Bodies {
		if body != nil && p.dice.chance(0.5) {
			b.Bodies[i] = (*chain.Body)(bytes.Clone(body[:]))
			b.Bodies[i][p.dice.IntN(pick(p.dice, chain.AddressSize, chain.BodySize))] ^= 1
		}
	}
	return p.Rules.Disperse(draft, b)
}
