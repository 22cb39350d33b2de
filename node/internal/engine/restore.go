package engine

import (
	"fmt"

	"weft/chain"
	"weft/node/explorer"
	"weft/node/store"
)

// debt is the work of replaying the blocks since a checkpoint, counted in places.
// A new checkpoint is due when that matches the work of writing one. So each block
// pays a constant share, and a restart takes time in the coins, not the chain.
type debt int

const (
	blockDebt = 64 // reading a block, however empty
	leastDebt = 4096
)

func (d *debt) add(h *chain.Header) { *d += debt(blockDebt + len(h.Spends)) }

func (d *debt) due(coins int) bool {
	if int(*d) < max(coins, leastDebt) {
		return false
	}
	*d = 0
	return true
}

// restoreLedger returns the last block's commit QC, if there is a block.
func (e *Engine) restoreLedger() (*chain.Certificate, error) {
	checkpoint, err := e.store.Ledger()
	if err != nil {
		return nil, err
	}
	if checkpoint == nil {
		e.ledger = chain.NewLedger(e.rules, e.self)
	} else if e.ledger, err = chain.RestoreLedger(e.rules, e.self, *checkpoint); err != nil {
		return nil, fmt.Errorf("the block store %w: %w", store.ErrDamaged, err)
	}
	height, err := e.store.Height()
	if err != nil || height == 0 {
		return nil, err
	}
	for e.ledger.Height() < height {
		b, err := e.store.Block(e.ledger.Height() + 1)
		if err != nil {
			return nil, err
		}
		if b.Header.Parent != e.ledger.Tip() {
			return nil, fmt.Errorf("the block store %w: block %d does not follow its parent", store.ErrDamaged, b.Header.Height)
		}
		e.ledger.Append(b.Decision, b.Strip)
		e.ledgerDebt.add(b.Header)
	}
	tip, err := e.store.Block(height)
	return &tip.Certificate, err
}

func (e *Engine) restoreReader() (*reader, error) {
	checkpoint, err := e.store.Index()
	if err != nil {
		return nil, err
	}
	read, err := e.store.ReadHeight()
	if err != nil {
		return nil, err
	}
	r := &reader{Archive: explorer.Archive{Rules: e.rules, Shelf: e.store, Index: explorer.NewIndex(e.rules, checkpoint)}}
	height, update := r.Index.Height(), r.Index.Begin()
	for ; height < read; height++ {
		proof, err := r.Proof(height + 1)
		if err != nil {
			return nil, err
		}
		if _, err := update.Apply(proof.Decision, e.rules.Receivers(proof)); err != nil {
			return nil, fmt.Errorf("the block store %w: %w", store.ErrDamaged, err)
		}
		r.debt.add(proof.Header)
	}
	update.Commit(height)
	return r, nil
}
