package store

import (
	"math"

	"weft/chain"
	"weft/node/mempool"
)

const (
	// pendingBucket is keyed by arrival, so that large values are only ever appended.
	pendingBucket = "pending" // Seq → pendingPayment
	statusBucket  = "status"  // statusKey → chain.Settlement
	// generationSize is how many statuses share a key prefix. Ids are random, so
	// without the prefix a block's writes would scatter over all of a growing file.
	generationSize = 8192
)

// statusCountKey holds how many statuses were ever written.
var statusCountKey = []byte("statuses")

func statusKey(generation uint64, id chain.Hash) []byte {
	return append(numberKey(generation), id[:]...)
}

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
		changes = append(changes, put(statusBucket, statusKey(s.statuses.Add(1)/generationSize, settlement.ID), settlement))
	}
	if len(c.Updated) > 0 {
		changes = append(changes, put(stateBucket, statusCountKey, s.statuses.Load()))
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
		status, err := s.RecentSettlement(tx.ID())
		if err != nil {
			return nil, err
		}
		if status != nil && status.Status == chain.Pending {
			payments[i].Attempts, payments[i].Since = status.Attempts, status.Height
		}
	}
	return payments, nil
}

// Settlement reads a transaction's last stored status, or nil. For an old or
// unknown one it searches every generation, so keep it off a node's loop.
func (s *Store) Settlement(id chain.Hash) (*chain.Settlement, error) {
	return s.search(id, math.MaxUint64)
}

// RecentSettlement is Settlement in constant time, among at least the last generationSize statuses.
func (s *Store) RecentSettlement(id chain.Hash) (*chain.Settlement, error) { return s.search(id, 1) }

func (s *Store) search(id chain.Hash, olderGenerations uint64) (*chain.Settlement, error) {
	newest := s.statuses.Load() / generationSize
	for age := range min(newest, olderGenerations) + 1 {
		if found, err := get[chain.Settlement](s.files.Payments, statusBucket, statusKey(newest-age, id)); found != nil || err != nil {
			return found, err
		}
	}
	return nil, nil
}
