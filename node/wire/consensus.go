package wire

import (
	"weft/chain"
	"weft/chain/threshold"
)

// FirstView is the one view that no certificate opens.
const FirstView = 1

// Standing proves where its sender is. It rides on the messages that can move a
// node, and alone it answers a node that has fallen behind.
type Standing struct {
	// Opened is the commit or timeout certificate that opened the sender's view.
	Opened *chain.Certificate `cbor:"1,keyasint,omitempty"`
	// Decided is the highest commit certificate that it knows, unless that is Opened.
	Decided *chain.Certificate `cbor:"2,keyasint,omitempty"`
}

// View is the view that the sender is in.
func (s Standing) View() uint64 {
	if s.Opened == nil {
		return FirstView
	}
	return s.Opened.View + 1
}

// Height is the highest height that the sender knows to be decided.
func (s Standing) Height() uint64 {
	switch {
	case s.Decided != nil:
		return s.Decided.Height
	case s.Opened != nil:
		return s.Opened.Height
	}
	return 0
}

// NewView tells a leader what it may have to propose again.
type NewView struct {
	Standing
	// Prepared is the sender's highest prepare QC, and Header its header, if that is undecided.
	Prepared *chain.Certificate `cbor:"3,keyasint,omitempty"`
	Header   *chain.Header      `cbor:"4,keyasint,omitempty"`
}

// Prepare proposes a new header with the receiver's strips, or an old one with its prepare QC.
type Prepare struct {
	Standing
	Header  *chain.Header      `cbor:"3,keyasint"`
	Justify *chain.Certificate `cbor:"4,keyasint,omitempty"`
	Strips  chain.Strips       `cbor:"5,keyasint"`
}

// Vote is a ballot with a share of π. Alone, it is the commit vote.
type Vote struct {
	Ballot chain.Ballot        `cbor:"1,keyasint"`
	Share  threshold.Signature `cbor:"2,keyasint"`
}

// PrepareVote carries the sender's entry for every node, signed under one Merkle root.
type PrepareVote struct {
	Vote
	Row       [][]byte `cbor:"3,keyasint"`
	Signature []byte   `cbor:"4,keyasint"`
}

// PreCommit carries the prepare QC and the receiver's column.
type PreCommit struct {
	Certificate chain.Certificate `cbor:"1,keyasint"`
	// Quorum is the paper's I. Column has an entry for each member, in order.
	Quorum chain.Bits    `cbor:"2,keyasint"`
	Column []SignedEntry `cbor:"3,keyasint"`
}

// SignedEntry is one entry of a [PrepareVote], with its path to the signed root.
type SignedEntry struct {
	_         struct{} `cbor:",toarray"`
	Entry     []byte
	Path      []byte
	Signature []byte
}

// PreCommitVote carries the sender's partial indicator: a share for each segment of Vector.
type PreCommitVote struct {
	Vote
	Vector chain.Indicator       `cbor:"3,keyasint"`
	Shares []threshold.Signature `cbor:"4,keyasint"`
}

// Commit carries the pre-commit QC and the merged indicator, with a signature for each segment.
type Commit struct {
	Certificate chain.Certificate     `cbor:"1,keyasint"`
	Indicator   chain.Indicator       `cbor:"2,keyasint"`
	Signatures  []threshold.Signature `cbor:"3,keyasint"`
}

// Decide carries the commit QC.
type Decide struct {
	Certificate chain.Certificate `cbor:"1,keyasint"`
}

// Timeout gives up on the sender's view.
type Timeout struct {
	Standing
	Share threshold.Signature `cbor:"3,keyasint"`
}
