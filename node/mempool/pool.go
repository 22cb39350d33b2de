// Package mempool gets transactions from wallets into blocks, without gossip,
// which would bring back the cost that coding removes.
//
// The node that a wallet submits to is the transaction's entry, and keeps it in
// its [Pool] until it is settled. It offers envelopes to each coming leader, whose
// [Builder] pulls the bodies that fit, so a body crosses the network once before
// it is coded. Like consensus, both are state machines with no clock or disk.
package mempool

import (
	"fmt"
	"slices"

	"weft/chain"
)

const (
	// MaxPending bounds the transactions that one entry holds: 86 MB.
	MaxPending = 16384
	// maxPerCoin bounds those that claim one coin.
	maxPerCoin = 4
	// maxRemembered bounds the settled transactions whose bytes are kept for display.
	maxRemembered = 512
)

// Payment is an accepted transaction, as it is stored until it is settled.
type Payment struct {
	// Seq orders an entry's payments by arrival.
	Seq uint64
	Tx  *chain.Transaction
	// Since is a height at which its coin was live. Earlier blocks say nothing about it.
	Since    uint64
	Attempts int
}

// Changes is what to store, in one write, before anyone is told of it.
type Changes struct {
	Accepted []Payment
	// Updated holds final statuses, whose Seq is in Finished, and new attempt
	// counts, whose Height is the payment's new Since.
	Updated  []chain.Settlement
	Finished []uint64
}

// Owners tells who holds a live coin, if that is known yet.
type Owners func(chain.Coin) (chain.Address, bool)

type claim struct {
	Payment
	id chain.Hash
	// owned is set once its signer is known to own the coin, and proven once it
	// has been collateral and passed the full check.
	owned, proven bool
	// failedAt is the height of a failed group that listed its coin, until that block is read.
	failedAt uint64
	gone     bool
}

// Pool holds an entry's pending transactions.
type Pool struct {
	rules  *chain.Rules
	ledger *chain.Ledger
	owners Owners

	byID   map[chain.Hash]*claim
	byCoin map[chain.Coin][]*claim
	// queue is in order of arrival, and is swept of gone claims now and then.
	queue   []*claim
	nextSeq uint64
	offering
	remembered []memory
	changes    Changes
}

type memory struct {
	height uint64
	tx     *chain.Transaction
}

// NewPool starts with the payments that were pending at the last stop, in order.
func NewPool(r *chain.Rules, l *chain.Ledger, owners Owners, pending []Payment) *Pool {
	p := &Pool{rules: r, ledger: l, owners: owners, byID: map[chain.Hash]*claim{}, byCoin: map[chain.Coin][]*claim{}}
	for _, payment := range pending {
		p.insert(payment, payment.Tx.ID())
	}
	return p
}

// Add takes a screened transaction that is neither pending nor settled.
func (p *Pool) Add(tx *chain.Transaction, id chain.Hash) *chain.Refusal {
	coin := tx.Envelope.Coin
	switch {
	case coin.Slot >= p.ledger.Slots():
		return chain.Refuse(chain.CoinNotLive, "coin %s does not exist: the shards have %d slots", coin, p.ledger.Slots())
	case !p.ledger.Live(coin):
		return chain.Refuse(chain.CoinNotLive, "coin %s is already spent, or its slot never held a coin", coin)
	case p.rules.DepthLimit(p.ledger.Slots()) == 0:
		return chain.Refuse(chain.ShardsFull, "%s", FullShards(p.rules.Params, p.ledger.Slots()))
	}
	if len(p.byCoin[coin]) >= maxPerCoin {
		if p.evictThefts(p.byCoin[coin]); len(p.byCoin[coin]) >= maxPerCoin {
			return chain.Refuse(chain.MempoolFull, "%d transactions already wait to spend coin %s", maxPerCoin, coin)
		}
	}
	if p.Len() >= MaxPending {
		if p.evictThefts(p.queue); p.Len() >= MaxPending {
			return chain.Refuse(chain.MempoolFull, "this node already holds %d pending transactions", MaxPending)
		}
	}
	payment := Payment{Seq: p.nextSeq, Tx: tx, Since: p.ledger.Height()}
	p.insert(payment, id)
	p.changes.Accepted = append(p.changes.Accepted, payment)
	return nil
}

// FullShards explains why shards of this length take no more transactions.
func FullShards(p chain.Params, slots uint32) string {
	why := "slot numbers have 32 bits"
	if p.Lookup == chain.LookupBinary {
		why = fmt.Sprintf("a longer lookup would raise the degree past %d, the most that this shape allows", p.Degree(p.Capacity()))
	}
	return fmt.Sprintf("the shards are full, at %d of %d slots: %s", slots, p.Capacity(), why)
}

func (p *Pool) insert(payment Payment, id chain.Hash) {
	c, coin := &claim{Payment: payment, id: id}, payment.Tx.Envelope.Coin
	p.byID[id], p.byCoin[coin], p.queue = c, append(p.byCoin[coin], c), append(p.queue, c)
	p.nextSeq, p.stale = payment.Seq+1, true
}

// evictThefts makes room. Thefts cost nothing to make, so they must not keep payments out.
func (p *Pool) evictThefts(claims []*claim) {
	var thefts []*claim
	for _, c := range claims {
		if c.gone || c.owned {
			continue
		}
		owner, known := p.owners(c.Tx.Envelope.Coin)
		if c.owned = known && owner == c.Tx.Body.Owner(); known && !c.owned {
			thefts = append(thefts, c)
		}
	}
	for _, c := range thefts {
		owner, _ := p.owners(c.Tx.Envelope.Coin)
		p.finish(c, chain.Invalid, p.ledger.Height(), notOwned(c, owner))
	}
}

// Len is the number of pending transactions.
func (p *Pool) Len() int { return len(p.byID) }

// Pending reports on a transaction, if it is pending.
func (p *Pool) Pending(id chain.Hash) (chain.Settlement, bool) {
	c := p.byID[id]
	if c == nil {
		return chain.Settlement{}, false
	}
	s := c.settlement()
	if slots := p.ledger.Slots(); p.rules.DepthLimit(slots) == 0 {
		s.Reason = FullShards(p.rules.Params, slots)
	}
	return s, true
}

// Claimed reports whether a payment from owner waits to spend a coin.
func (p *Pool) Claimed(coin chain.Coin, owner chain.Address) bool {
	return slices.ContainsFunc(p.byCoin[coin], func(c *claim) bool { return c.Tx.Body.Owner() == owner })
}

// Recall returns this entry's transaction that a recent block listed for a coin, or nil.
func (p *Pool) Recall(height uint64, coin chain.Coin) *chain.Transaction {
	for _, m := range p.remembered {
		if m.height == height && m.tx.Envelope.Coin == coin {
			return m.tx
		}
	}
	return nil
}

// TakeChanges returns what has changed since the last call.
func (p *Pool) TakeChanges() Changes {
	changes := p.changes
	p.changes = Changes{}
	return changes
}
