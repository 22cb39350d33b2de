package chain

import (
	"errors"
	"fmt"

	"weft/chain/threshold"
)

// Proof shows who received each coin of a block, to anyone with the genesis.
type Proof struct {
	Decision
	// Strips holds K incoming strips that agree with the header.
	Strips []Strip `json:"strips" cbor:"3,keyasint"`
}

// EmptyStrips returns the strips that prove a block with no places.
func (r *Rules) EmptyStrips() []Strip {
	strips := make([]Strip, r.Shards)
	for node := range strips {
		strips[node].Node = node
	}
	return strips
}

// Transfer is one confirmed payment, as far as its block shows it. The payer is
// whoever received Spent: in an earlier block, or at genesis.
type Transfer struct {
	Place       Place
	Spent, Made Coin
	To          Address
}

// CheckProof verifies every part of a proof, and returns its block's transfers.
func (r *Rules) CheckProof(p Proof) ([]Transfer, error) {
	if err := r.CheckDecision(p.Decision); err != nil {
		return nil, err
	}
	pi, err := threshold.New(r.Genesis.Pi, nil)
	if err != nil {
		return nil, fmt.Errorf("the genesis has a bad pi key: %w", err)
	}
	if !pi.Verify(r.VoteMessage(p.Certificate.Ballot), p.Certificate.Signature) {
		return nil, errors.New("the certificate was not signed by a quorum of this chain")
	}
	if len(p.Strips) != r.Shards {
		return nil, fmt.Errorf("the proof has %d strips, not %d", len(p.Strips), r.Shards)
	}
	checker, seen := r.Checker(p.Header), NewBits(r.Nodes)
	for _, s := range p.Strips {
		if s.Node < 0 || s.Node >= r.Nodes || seen.Bit(s.Node) {
			return nil, fmt.Errorf("the proof names node %d, which is unknown or repeated", s.Node)
		}
		seen.Set(s.Node)
		if err := checker.AgreeIncoming(s.Node, s.Data); err != nil {
			return nil, fmt.Errorf("from node %d, %w", s.Node, err)
		}
	}
	return r.Transfers(p), nil
}

// Transfers decodes a proof that is already checked.
func (r *Rules) Transfers(p Proof) []Transfer {
	h, receivers := p.Header, r.Receivers(p)
	var transfers []Transfer
	for place, coin := range h.Listed() {
		if !p.Indicator().Bit(place.Group(h.Depth)) {
			transfers = append(transfers, Transfer{place, coin, h.Made(place), receivers[place.Index(r.Shards, h.Depth)]})
		}
	}
	return transfers
}

// Receivers decodes the address in every place of a checked proof, in the order
// of [Place.Index]. Only those of [Rules.Transfers] own a coin.
func (r *Rules) Receivers(p Proof) []Address {
	h := p.Header
	receivers := make([]Address, len(h.Spends))
	if h.Depth == 0 {
		return receivers
	}
	for to := range r.Shards {
		column := r.Interpolate(p.Strips, byte(to))
		for group := range h.Groups() {
			place := Place{group / h.Depth, to, group % h.Depth}
			receivers[place.Index(r.Shards, h.Depth)] = Address(column[group*r.Width():])
		}
	}
	return receivers
}
