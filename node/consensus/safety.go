package consensus

import (
	"fmt"

	"weft/chain"
	"weft/node/wire"
)

// Position is a phase of a view.
type Position struct {
	View  uint64      `cbor:"1,keyasint"`
	Phase chain.Phase `cbor:"2,keyasint"`
}

// Before reports whether p comes earlier than q.
func (p Position) Before(q Position) bool {
	return p.View < q.View || p.View == q.View && p.Phase < q.Phase
}

// Record is what a node must never forget. With the [Held] headers it makes up
// the safety record.
type Record struct {
	// Opened is the certificate that opened the node's view.
	Opened *chain.Certificate `cbor:"1,keyasint,omitempty"`
	// Led is the last view in which it proposed, and Voted its last vote.
	Led   uint64   `cbor:"2,keyasint"`
	Voted Position `cbor:"3,keyasint"`
	// Prepared is its highest prepare QC, and Locked its highest pre-commit QC.
	Prepared *chain.Certificate `cbor:"4,keyasint,omitempty"`
	Locked   *chain.Certificate `cbor:"5,keyasint,omitempty"`
	// Decided is the highest commit QC that it has seen, even if it lacks the block.
	Decided *chain.Certificate `cbor:"6,keyasint,omitempty"`
}

func (r *Record) decidedHeight() uint64 {
	if r.Decided == nil {
		return 0
	}
	return r.Decided.Height
}

func (r *Record) standing() wire.Standing {
	s := wire.Standing{Opened: r.Opened, Decided: r.Decided}
	if s.Opened != nil && s.Opened.Height == r.decidedHeight() {
		s.Decided = nil
	}
	return s
}

// mayVote allows one vote in each phase, never in an earlier one, and none at a
// height once known to be decided: a wiped node has let go of that height's lock.
func (r *Record) mayVote(b chain.Ballot) bool {
	return r.Voted.Before(Position{b.View, b.Phase}) && b.Height > r.decidedHeight()
}

// safeNode is HotStuff's rule of that name, for one height at a time. justify
// is a verified prepare QC for the header, or nil.
func (r *Record) safeNode(height uint64, header chain.Hash, justify *chain.Certificate) error {
	lock := r.Locked
	if lock == nil || lock.Height != height || lock.Header == header {
		return nil
	}
	if justify != nil && justify.View > lock.View {
		return nil
	}
	return fmt.Errorf("another header of height %d has been locked since view %d", height, lock.View)
}

// higher orders prepare QCs by height, then view.
func higher(a, b *chain.Certificate) bool {
	return b == nil || a.Height > b.Height || a.Height == b.Height && a.View > b.View
}
