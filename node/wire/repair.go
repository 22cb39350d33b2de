package wire

import "weft/chain"

const (
	// MaxBatchBlocks bounds the blocks in one request or answer.
	MaxBatchBlocks = 256
	// MaxBatchBytes is the size at which an answer takes no further block.
	MaxBatchBytes = 1 << 20
)

// Purpose says what a [Request] is for, and so what answers it.
type Purpose uint8

// The purposes.
const (
	// ForHeaders asks for decisions.
	ForHeaders Purpose = iota
	// ForRepair asks for incoming strips, to rebuild the asker's own.
	ForRepair
	// ForProposal asks for both strips, outgoing first, of a header that is proposed again.
	ForProposal
	// ForReading asks for incoming strips, to decode the addresses.
	ForReading
	// ForVerdicts asks for result strips.
	ForVerdicts
)

// Request asks about Count blocks from a height on.
type Request struct {
	Purpose Purpose `cbor:"1,keyasint"`
	From    uint64  `cbor:"2,keyasint"`
	Count   uint16  `cbor:"3,keyasint"`
	// Last is the hash of the last header meant, so that a peer can answer
	// before it has heard of the decision.
	Last chain.Hash `cbor:"4,keyasint"`
}

// Answer covers as many of the requested blocks, from the first on, as its
// sender has: none, if it is asked too often.
type Answer struct {
	Request   Request          `cbor:"1,keyasint"`
	Decisions []chain.Decision `cbor:"2,keyasint,omitempty"`
	Strips    [][]byte         `cbor:"3,keyasint,omitempty"`
}
