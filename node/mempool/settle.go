package mempool

import (
	"fmt"
	"slices"

	"weft/chain"
)

// Decided stops offering the transactions of a block's failed groups, until
// [Pool.Settle] has told the culprits from the collateral.
func (p *Pool) Decided(d chain.Decision) {
	if p.Len() == 0 {
		return
	}
	h := d.Header
	for place, coin := range h.Listed() {
		if d.Indicator().Bit(place.Group(h.Depth)) {
			for _, c := range p.byCoin[coin] {
				c.failedAt = h.Height
			}
		}
	}
	p.stale = true
}

// Settle applies a block whose addresses are decoded. owners and receivers are
// in the order of the spend list. Blocks come in order.
func (p *Pool) Settle(d chain.Decision, owners, receivers []chain.Address) {
	h := d.Header
	for place, coin := range h.Listed() {
		i := place.Index(p.rules.Shards, h.Depth)
		failed := d.Indicator().Bit(place.Group(h.Depth))
		for _, c := range slices.Clone(p.byCoin[coin]) {
			if c.failedAt <= h.Height {
				c.failedAt = 0
			}
			if h.Height <= c.Since {
				continue // a wiped node is reading the chain again
			}
			if c.Tx.Body.To() == receivers[i] {
				p.remember(h.Height, c.Tx)
			}
			if failed {
				p.settleFailed(c, h.Height, owners[i], int(c.Tx.Envelope.To) == place.To)
			} else {
				p.settleSpent(c, h.Height, owners[i], receivers[i])
			}
		}
	}
	p.stale = true
}

func (p *Pool) settleSpent(c *claim, height uint64, owner, receiver chain.Address) {
	if c.Tx.Body.To() == receiver && c.Tx.Body.Owner() == owner {
		c.Attempts++
		p.finish(c, chain.Confirmed, height, "")
		return
	}
	p.finish(c, chain.Conflict, height, fmt.Sprintf("coin %s was spent by another transaction, to %s", c.Tx.Envelope.Coin, receiver))
}

// settleFailed checks the entry's own copy: g does not say which member of a
// group failed, and a leader can spoil an honest body.
func (p *Pool) settleFailed(c *claim, height uint64, owner chain.Address, tried bool) {
	if tried {
		c.Attempts++
	}
	checks := chain.Checks{Address: true, Signature: true}
	if !c.proven {
		checks = c.Tx.Check(p.rules.ChainID, owner)
	}
	switch {
	case checks.Valid():
		s := c.settlement()
		c.proven, s.Height = true, height
		p.changes.Updated = append(p.changes.Updated, s)
	case c.Tx.Body.Owner() != owner:
		p.finish(c, chain.Invalid, height, notOwned(c, owner))
	case !checks.Address:
		p.finish(c, chain.Invalid, height, "the address check failed: the public key does not hash to the owner's address")
	default:
		p.finish(c, chain.Invalid, height, "the signature check failed: the owner did not sign this transaction")
	}
}

func notOwned(c *claim, owner chain.Address) string {
	return fmt.Sprintf("the address check failed: the owner of coin %s is %s, not the signer", c.Tx.Envelope.Coin, owner)
}

func (c *claim) settlement() chain.Settlement {
	s := chain.Settlement{
		ID: c.id, Status: chain.Pending, Attempts: c.Attempts,
		Coin: c.Tx.Envelope.Coin, From: c.Tx.Body.Owner(), To: c.Tx.Body.To(),
	}
	if c.Attempts > 0 {
		s.Reason = "it is valid, but its group failed; it goes again"
	}
	return s
}

func (p *Pool) finish(c *claim, status chain.Status, height uint64, reason string) {
	s := c.settlement()
	s.Status, s.Height, s.Reason = status, height, reason
	p.changes.Updated, p.changes.Finished = append(p.changes.Updated, s), append(p.changes.Finished, c.Seq)

	c.gone, p.stale = true, true
	delete(p.byID, c.id)
	if p.byCoin[s.Coin] = slices.DeleteFunc(p.byCoin[s.Coin], (*claim).isGone); len(p.byCoin[s.Coin]) == 0 {
		delete(p.byCoin, s.Coin)
	}
	c.Tx = nil
	if len(p.queue) > 2*p.Len() {
		p.queue = slices.DeleteFunc(p.queue, (*claim).isGone)
	}
}

func (c *claim) isGone() bool { return c.gone }

func (p *Pool) remember(height uint64, tx *chain.Transaction) {
	if len(p.remembered) == maxRemembered {
		p.remembered[0] = memory{}
		p.remembered = p.remembered[1:]
	}
	p.remembered = append(p.remembered, memory{height, tx})
}
