package store

import (
	"weft/chain"
	"weft/node/mempool"
)

const (
	// pendingBucket is keyed by arrival, so that large values are only ever appended.
	pendingBucket = "pending" // Seq → pendingPayment
	statusBucket  = "status"  // id → chain.Settlement
)

type pendingPayment struct {
	Seq         uint64 `cbor:"1,keyasint"`
	Since       uint64 `cbor:"2,keyasint"`
	Transaction []byte `cbor:"3,keyasint"`
}

// SavePayments stores a mempool's changes.
func (s *Store) SavePayments(c mempool.Changes) error {
	var changes []Change
	for _, p := range c.Accepted {
		changes = append(changes, put(pendingBucket, numberKey(p.Seq), pendingPayment{p.Seq, p.Since, p.Tx.Bytes()}))
	}
	for _, settlement := range c.Updated {
		changes = append(changes, put(statusBucket, settlement.ID[:], settlement))
	}
	for _, seq := range c.Finished {
		changes = append(changes, Change{Bucket: pendingBucket, Key: numberKey(seq)})
	}
	return write(s.files.Payments, changes)
}

// Pending reads the payments that are not settled, in order of arrival.
func (s *Store) Pending() ([]mempool.Payment, error) {
	stored, err := all[pendingPayment](s.files.Payments, pendingBucket)
	if err != nil {
		return nil, err
	}
	payments := make([]mempool.Payment, len(stored))
	for i, p := range stored {
		tx, err := chain.ParseTransaction(p.Transaction)
		if err != nil {
			return nil, damaged(s.files.Payments, "pending payment %d: %v", p.Seq, err)
		}
		payments[i] = mempool.Payment{Seq: p.Seq, Tx: tx, Since: p.Since}
		status, err := s.Settlement(tx.ID())
		if err != nil {
			return nil, err
		}
		if status != nil {
			payments[i].Attempts, payments[i].Since = status.Attempts, status.Height
		}
	}
	return payments, nil
}

// Settlement reads a transaction's last stored status, or nil.
func (s *Store) Settlement(id chain.Hash) (*chain.Settlement, error) {
	return get[chain.Settlement](s.files.Payments, statusBucket, id[:])
}
