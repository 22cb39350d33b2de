package byzantine

import (
	"weft/chain"
	"weft/node/wire"
)

// equivocate follows each commit vote with one for another header. As leader it
// ignores what was prepared before, and shows each half of the network its own header.
type equivocate struct {
	faulty
	first  *chain.Header
	second chain.Dispersal
}

func (n *equivocate) Disperse(draft chain.Header, b *chain.Block) chain.Dispersal {
	d := n.Rules.Disperse(draft, b)
	draft.Time++
	n.first, n.second = d.Header, n.Rules.Disperse(draft, b)
	return d
}

func (n *equivocate) Send(to int, m wire.Message) []wire.Message {
	switch m := m.(type) {
	case *wire.Prepare:
		if m.Header == n.first && n.otherHalf(to) {
			return []wire.Message{&wire.Prepare{Standing: m.Standing, Header: n.second.Header, Strips: n.second.Strips[to]}}
		}
	case *wire.Vote:
		other := m.Ballot
		other.Header[0] ^= 1
		return []wire.Message{m, new(n.keys.Vote(other))}
	}
	return []wire.Message{m}
}

func (n *equivocate) Receive(_ int, m wire.Message) wire.Message {
	switch m := m.(type) {
	case *wire.NewView:
		return &wire.NewView{Standing: m.Standing}
	case *wire.PrepareVote:
		// The honest leader within would blame those that voted for the second header.
		if n.second.Header != nil && m.Ballot.Header == n.second.Header.Hash() {
			return nil
		}
	}
	return m
}
