package mempool

import (
	"weft/chain"
	"weft/node/wire"
)

// offering is what a pool has offered in one view.
type offering struct {
	view uint64
	// offered has one claim for each coin, and nil once the leader has pulled it.
	offered map[chain.Coin]*claim
	// perTiny counts the offers for each tiny block: no more than Q can fit.
	perTiny  []int
	messages int
	// stale is set when there may be more to offer.
	stale bool
}

// Offer returns what the pool has not yet offered to a view's leader, or nil.
// Retries come first, and of several claims to one coin the earliest.
func (p *Pool) Offer(view uint64) *wire.Offer {
	if view != p.view {
		p.offering = offering{view: view, stale: true}
	}
	if !p.stale || p.Len() == 0 {
		return nil
	}
	if p.offered == nil {
		p.offered, p.perTiny = map[chain.Coin]*claim{}, make([]int, p.rules.Shards*p.rules.Shards)
	}
	p.stale = false
	offer := &wire.Offer{View: view}
	offer.Retries, offer.Fresh = p.pick(true), p.pick(false)
	if len(offer.Retries)+len(offer.Fresh) == 0 {
		return nil
	}
	p.messages++
	return offer
}

// OffersMade counts the offers for a view.
func (p *Pool) OffersMade(view uint64) int {
	if view != p.view {
		return 0
	}
	return p.messages
}

func (p *Pool) pick(proven bool) wire.Envelopes {
	var list wire.Envelopes
	limit := p.rules.DepthLimit(p.ledger.Slots())
	for _, c := range p.queue {
		if c.gone || c.proven != proven || c.failedAt != 0 {
			continue
		}
		e := c.Tx.Envelope
		tiny := &p.perTiny[int(e.Coin.Community)*p.rules.Shards+int(e.To)]
		if *tiny >= limit {
			continue
		}
		if _, taken := p.offered[e.Coin]; !taken && p.ledger.Live(e.Coin) {
			*tiny++
			p.offered[e.Coin], list = c, list.Append(e)
		}
	}
	return list
}

// Pulled answers a leader with what was offered to it, each body at most once.
// It returns nil for a view in which nothing was offered.
func (p *Pool) Pulled(m *wire.Pull) *wire.Bodies {
	if m.View != p.view || p.offered == nil {
		return nil
	}
	bodies := &wire.Bodies{View: m.View}
	for e := range m.Envelopes.All {
		if c := p.offered[e.Coin]; c != nil && !c.gone && len(bodies.Transactions) < wire.MaxBodies {
			bodies.Transactions = append(bodies.Transactions, c.Tx.Bytes())
			p.offered[e.Coin] = nil
		}
	}
	return bodies
}
