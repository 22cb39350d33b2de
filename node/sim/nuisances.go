package sim

import (
	"bytes"
	"slices"

	"weft/chain"
	"weft/chain/fingerprint"
	"weft/chain/threshold"
	"weft/node/wire"
)

// The conducts in this file aim at progress, and at the good name of correct nodes.

// falseShares signs the wrong things, and lies in the fingerprints of its row.
type falseShares struct{ plot }

func (p falseShares) Send(to int, m wire.Message) []wire.Message {
	if to == p.self.Node || p.dice.chance(0.3) {
		return []wire.Message{m}
	}
	wrong := p.self.Pi.Sign([]byte("something else"))
	switch m := m.(type) {
	case *wire.PrepareVote:
		lie := &wire.PrepareVote{Vote: m.Vote}
		for _, entry := range m.Row {
			entry = bytes.Clone(entry)
			entry[p.dice.IntN(fingerprint.Size)] ^= 1
			lie.Row = append(lie.Row, entry)
		}
		lie.Share, lie.Signature = pick(p.dice, m.Share, wrong), p.self.SignRow(m.Ballot.Header, lie.Row)
		return []wire.Message{lie}
	case *wire.PreCommitVote:
		return []wire.Message{&wire.PreCommitVote{Vote: m.Vote, Vector: m.Vector, Shares: slices.Repeat([]threshold.Signature{wrong}, len(m.Shares))}}
	case *wire.Vote:
		return []wire.Message{&wire.Vote{Ballot: m.Ballot, Share: wrong}}
	case *wire.Timeout:
		return []wire.Message{&wire.Timeout{Standing: m.Standing, Share: wrong}}
	}
	return []wire.Message{m}
}

// maxEchoes bounds the messages that fickle remembers.
const maxEchoes = 64

// fickle keeps some messages back, and passes off old ones, its own and others', as new.
type fickle struct {
	plot
	heard []wire.Message
}

func (p *fickle) Receive(_ int, m wire.Message) wire.Message {
	if len(p.heard) < maxEchoes {
		p.heard = append(p.heard, m)
	}
	p.heard[p.dice.IntN(len(p.heard))] = m
	return m
}

func (p *fickle) Send(to int, m wire.Message) []wire.Message {
	switch {
	case to == p.self.Node:
	case p.dice.chance(0.15):
		return nil
	case p.dice.chance(0.2) && len(p.heard) > 0:
		return []wire.Message{pick(p.dice, p.heard...), m}
	}
	return []wire.Message{m}
}

// scramble sends, ahead of some messages, a copy with one byte changed.
type scramble struct{ plot }

func (p scramble) Send(to int, m wire.Message) []wire.Message {
	if to != p.self.Node && p.dice.chance(0.3) {
		frame := wire.Encode(m)
		frame[p.dice.IntN(min(len(frame), pick(p.dice, 32, 256, len(frame))))] ^= 1 << p.dice.IntN(8)
		if changed, err := wire.Decode(frame); err == nil {
			return []wire.Message{changed, m}
		}
	}
	return []wire.Message{m}
}

// squat ignores all offers as a leader. Before every other leader it claims other
// people's coins as retries, and when asked for the bodies it sends nothing or junk.
type squat struct {
	plot
	junk bool
	// roaming claims other coins each time. Otherwise it sits on the oldest.
	roaming bool
	pulled  *wire.Pull
}

func (p *squat) Receive(_ int, m wire.Message) wire.Message {
	switch m := m.(type) {
	case *wire.Offer:
		return nil
	case *wire.Pull:
		if p.junk {
			// The node within ignores a pull for what it never offered, but it answers any request.
			p.pulled = m
			return new(wire.Request)
		}
	}
	return m
}

func (p *squat) Send(to int, m wire.Message) []wire.Message {
	if pull := p.pulled; pull != nil {
		p.pulled = nil
		bodies := &wire.Bodies{View: pull.View}
		for e := range pull.Envelopes.All {
			bodies.Transactions = append(bodies.Transactions, (&chain.Transaction{Envelope: e}).Bytes())
		}
		return []wire.Message{bodies}
	}
	view, _ := viewOf(m)
	switch m.(type) {
	case *wire.Vote, *wire.Decide, *wire.Timeout:
	default:
		return []wire.Message{m}
	}
	// As a view ends it books the receiver's next turn, so that it is never late.
	offer, coins := &wire.Offer{View: view + 1}, p.coins()
	for p.Leader(offer.View) != to {
		offer.View++
	}
	if p.roaming {
		p.dice.Shuffle(len(coins), func(i, j int) { coins[i], coins[j] = coins[j], coins[i] })
	}
	for i, coin := range coins {
		offer.Retries = offer.Retries.Append(chain.Envelope{Coin: coin, To: uint8(i % p.Shards)})
	}
	return []wire.Message{offer, m}
}
