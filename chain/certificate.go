package chain

import (
	"encoding/binary"
	"fmt"
	"slices"

	"weft/chain/threshold"
)

// Phase is a step of a view.
type Phase uint8

// The phases, in order. A view that fails ends in Timeout instead.
const (
	NewView Phase = iota
	Prepare
	PreCommit
	Commit
	Decide
	Timeout
)

var phaseNames = []string{"new-view", "prepare", "pre-commit", "commit", "decide", "timeout"}

func (p Phase) String() string {
	if int(p) >= len(phaseNames) {
		return fmt.Sprintf("phase %d", uint8(p))
	}
	return phaseNames[p]
}

// MarshalText implements [encoding.TextMarshaler].
func (p Phase) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (p *Phase) UnmarshalText(text []byte) error {
	i := slices.Index(phaseNames, string(text))
	if i < 0 {
		return fmt.Errorf("unknown phase %.24q", text)
	}
	*p = Phase(i)
	return nil
}

// Ballot is what a vote says. A timeout names only its phase and view.
type Ballot struct {
	Phase  Phase  `json:"phase"  cbor:"1,keyasint"`
	View   uint64 `json:"view"   cbor:"2,keyasint"`
	Height uint64 `json:"height" cbor:"3,keyasint"`
	Header Hash   `json:"header" cbor:"4,keyasint"`
	// Detail is the quorum I in PreCommit, and the indicator in Commit.
	Detail Bits `json:"detail" cbor:"5,keyasint,omitempty"`
}

// Certificate is a ballot that N−f nodes signed. One for Commit proves that the
// header and the indicator were decided.
type Certificate struct {
	Ballot
	Signature threshold.Signature `json:"signature" cbor:"6,keyasint"`
}

// VoteMessage returns the bytes that π signs for a ballot.
func (r *Rules) VoteMessage(b Ballot) []byte {
	numbers := []byte{byte(b.Phase)}
	numbers = binary.BigEndian.AppendUint64(numbers, b.View)
	numbers = binary.BigEndian.AppendUint64(numbers, b.Height)
	message := labelledHash("vote", r.ChainID[:], numbers, b.Header[:], b.Detail)
	return message[:]
}

// Decision is a header with the certificate that decided it.
type Decision struct {
	Header      *Header     `json:"header"      cbor:"1,keyasint"`
	Certificate Certificate `json:"certificate" cbor:"2,keyasint"`
}

// Hash is the header's hash, once the decision is checked.
func (d Decision) Hash() Hash { return d.Certificate.Header }

// Indicator is the block's g.
func (d Decision) Indicator() Indicator { return d.Certificate.Detail }

// CheckDecision checks all of a decision but the certificate's signature,
// which callers verify, often many at a time.
func (r *Rules) CheckDecision(d Decision) error {
	if err := r.CheckShape(d.Header); err != nil {
		return err
	}
	c := d.Certificate
	if c.Phase != Commit {
		return fmt.Errorf("a %s certificate decides nothing", c.Phase)
	}
	if c.Height != d.Header.Height || c.Header != d.Header.Hash() {
		return fmt.Errorf("the certificate is not for this header of height %d", d.Header.Height)
	}
	if err := c.Detail.Check(d.Header.Groups()); err != nil {
		return fmt.Errorf("the indicator is malformed: %w", err)
	}
	return nil
}
