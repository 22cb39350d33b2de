package wire

import "weft/chain"

// MaxBodies bounds the transactions in one [Pull], and in its answer.
const MaxBodies = 32

// Envelopes is a packed list of [chain.Envelope].
type Envelopes []byte

// Append adds an envelope.
func (list Envelopes) Append(e chain.Envelope) Envelopes {
	raw := e.Bytes()
	return append(list, raw[:]...)
}

// All yields the whole envelopes in the list.
func (list Envelopes) All(yield func(chain.Envelope) bool) {
	for ; len(list) >= chain.EnvelopeSize; list = list[chain.EnvelopeSize:] {
		if !yield(chain.EnvelopeFromBytes([chain.EnvelopeSize]byte(list))) {
			return
		}
	}
}

// Offer tells a view's leader which transactions an entry holds.
type Offer struct {
	View uint64 `cbor:"1,keyasint"`
	// Retries have been collateral, and the entry has since checked them in full.
	Retries Envelopes `cbor:"2,keyasint,omitempty"`
	Fresh   Envelopes `cbor:"3,keyasint,omitempty"`
}

// Pull asks an entry for the offered transactions that fit the block.
type Pull struct {
	View      uint64    `cbor:"1,keyasint"`
	Envelopes Envelopes `cbor:"2,keyasint"`
}

// Bodies answers one [Pull], with those of its transactions that the entry still has.
type Bodies struct {
	View         uint64   `cbor:"1,keyasint"`
	Transactions [][]byte `cbor:"2,keyasint"`
}
