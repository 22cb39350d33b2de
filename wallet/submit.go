package wallet

import (
	"context"
	"fmt"
	"slices"

	"weft/chain"
)

// submit hands payments to the node, and signs each batch while the one before
// is on its way. It stops at the first batch that is not taken whole.
func (r *sender) submit(ctx context.Context, queue []*Payment) error {
	if len(queue) == 0 {
		return nil
	}
	r.waiting = ""
	batches := slices.Collect(slices.Chunk(queue, batchSize))
	next := r.sign(batches[0])
	defer func() { <-next }()
	for i, batch := range batches {
		txs := <-next
		if i+1 < len(batches) {
			next = r.sign(batches[i+1])
		}
		if whole, err := r.submitBatch(ctx, batch, txs); err != nil || !whole {
			return err
		}
	}
	return nil
}

// sign works in the background. Signing is deterministic, so a payment that must
// go again is the same transaction, and its bytes need not be kept.
func (r *sender) sign(batch []*Payment) <-chan []*chain.Transaction {
	signed, to := make(chan []*chain.Transaction, 1), r.send.To
	go func() {
		defer close(signed)
		txs := make([]*chain.Transaction, len(batch))
		for i, p := range batch {
			txs[i] = r.key.Sign(r.ChainID(), chain.Envelope{Coin: p.Coin, To: uint8(to.Community(r.rules.Shards))}, to)
		}
		signed <- txs
	}()
	return signed
}

func (r *sender) submitBatch(ctx context.Context, batch []*Payment, txs []*chain.Transaction) (whole bool, err error) {
	if err := ctx.Err(); err != nil {
		return false, err
	}
	if err := r.record(batch, txs); err != nil {
		return false, err
	}
	admissions, err := r.Session.node.Submit(ctx, txs)
	if err == nil && len(admissions) != len(batch) {
		err = fmt.Errorf("the node answered for %d transactions of %d", len(admissions), len(batch))
	}
	if err != nil {
		for _, p := range batch {
			p.State = Unknown
		}
		return false, nodeError{err}
	}
	whole = true
	for i, p := range batch {
		switch refusal := admissions[i].Refusal; {
		case refusal == nil:
			p.State = Pending
		case mayPass(refusal):
			p.State, r.waiting, whole = Unknown, quoteNode(refusal.Message), false
		default:
			r.refusal, whole = &chain.Refusal{Code: refusal.Code, Message: quoteNode(refusal.Message)}, false
			p.State, p.Reason = Unproved, "it refused the payment: "+r.refusal.Error()
		}
	}
	r.report("")
	return whole, nil
}

// record puts newly signed payments on disk. None may leave before that.
func (r *sender) record(batch []*Payment, txs []*chain.Transaction) error {
	var fresh []*Payment
	for i, p := range batch {
		if p.State == held {
			p.ID, p.State, fresh = txs[i].ID(), Pending, append(fresh, p)
		}
	}
	if len(fresh) == 0 {
		return nil
	}
	err := r.journal.save(r.send)
	if err != nil {
		for _, p := range fresh {
			p.ID, p.State = chain.Hash{}, held
		}
	}
	return err
}
