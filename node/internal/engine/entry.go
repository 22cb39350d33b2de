package engine

import (
	"fmt"
	"time"

	"weft/chain"
	"weft/node/wire"
)

// Submit makes this node the entry of transactions that passed [mempool.Screen].
// Those that it admits are stored when it returns.
func (e *Engine) Submit(now time.Duration, txs []*chain.Transaction) ([]chain.Admission, error) {
	admissions := make([]chain.Admission, len(txs))
	err := e.run(now, func() {
		e.explore() // settling takes the decoded addresses
		for i, tx := range txs {
			id := tx.ID()
			admissions[i].ID = id
			if _, known := e.settlement(id); !known && e.err == nil {
				admissions[i].Refusal = e.admit(tx, id)
			}
		}
		e.savePayments()
	})
	return admissions, err
}

func (e *Engine) admit(tx *chain.Transaction, id chain.Hash) *chain.Refusal {
	coin := tx.Envelope.Coin
	if height, decided := e.ledger.Height(), e.replica.Decided(); height < decided && coin.Slot >= e.ledger.Slots() {
		return &chain.Refusal{Code: chain.Unavailable, Message: fmt.Sprintf("node %d is at height %d of %d, and does not know coin %s yet", e.self, height, decided, coin)}
	}
	return e.pool.Add(tx, id)
}

func (e *Engine) savePayments() {
	if e.err == nil {
		e.ok(e.store.SavePayments(e.pool.TakeChanges()))
	}
}

// Settlements reports on those of the transactions that are pending at this node,
// or that it settled recently. The store has the older ones.
func (e *Engine) Settlements(ids []chain.Hash) ([]chain.Settlement, error) {
	found := []chain.Settlement{}
	for _, id := range ids {
		if s, known := e.settlement(id); known {
			found = append(found, s)
		}
	}
	return found, e.err
}

func (e *Engine) settlement(id chain.Hash) (chain.Settlement, bool) {
	if s, ok := e.pool.Pending(id); ok {
		return s, true
	}
	s, err := e.store.RecentSettlement(id)
	if !e.ok(err) || s == nil {
		return chain.Settlement{}, false
	}
	return *s, true
}

// Claimed is [mempool.Pool.Claimed].
func (e *Engine) Claimed(coin chain.Coin, owner chain.Address) bool {
	return e.pool.Claimed(coin, owner)
}

// Recall is [mempool.Pool.Recall].
func (e *Engine) Recall(height uint64, coin chain.Coin) *chain.Transaction {
	return e.pool.Recall(height, coin)
}

// offer tells the view's leader what is new, until it has proposed.
func (e *Engine) offer() {
	if e.replica.Phase() != chain.NewView || e.ledger.Height() < e.replica.Decided() {
		return
	}
	if offer := e.pool.Offer(e.replica.View()); offer != nil {
		e.send(wire.Addressed{To: e.rules.Leader(offer.View), Message: offer})
	}
}

// pollBuilder, like the other polls, reports whether it changed something that the rest must look at.
func (e *Engine) pollBuilder() bool {
	call, wanted := e.replica.WantsBlock()
	if !wanted {
		e.builder.Rest(e.replica.View())
		return false
	}
	if len(e.loopback) > 0 {
		return true // this node's own offer may be among them
	}
	pulls, block := e.builder.Poll(e.now, e.replica.View(), call)
	e.send(pulls...)
	if block != nil {
		e.apply(e.replica.Propose(e.conduct.Disperse(e.ledger.Draft(e.self, e.outside.UnixMilli()), block)))
	}
	return block != nil
}
