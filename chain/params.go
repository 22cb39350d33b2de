package chain

import (
	"fmt"
	"math"
	"math/bits"
)

// Lookup is how a transaction points at the slot that it spends.
type Lookup string

// The lookups.
const (
	// LookupRow is one row as long as the shard: the degree stays 3.
	LookupRow Lookup = "row"
	// LookupBinary is the paper's T rows of 2: the degree grows with the shard.
	LookupBinary Lookup = "binary"
)

// Incoming is how much of each body the incoming strips, and so the shards, hold.
type Incoming string

// The widths of an incoming strip.
const (
	IncomingAddress Incoming = "address"
	IncomingBody    Incoming = "body"
)

// Segment is how much of the indicator one threshold signature covers.
type Segment string

// The segment sizes.
const (
	SegmentVector Segment = "vector"
	SegmentEntry  Segment = "entry"
)

// Preset is the three parameters in which the protocols differ.
type Preset struct {
	Lookup   Lookup   `json:"lookup"`
	Incoming Incoming `json:"incoming"`
	Segment  Segment  `json:"segment"`
}

// Fast returns the default preset.
func Fast() Preset { return Preset{LookupRow, IncomingAddress, SegmentVector} }

// Paper returns the preset with Wang and Raviv's own lookup, shards and indicator.
func Paper() Preset { return Preset{LookupBinary, IncomingBody, SegmentEntry} }

// ParsePreset returns the preset called "fast" or "paper".
func ParsePreset(name string) (Preset, error) {
	switch name {
	case "fast":
		return Fast(), nil
	case "paper":
		return Paper(), nil
	}
	return Preset{}, fmt.Errorf("unknown protocol %q: choose fast or paper", name)
}

// Protocol names the preset: "fast", "paper", or "custom" for a mixture.
func (p Preset) Protocol() string {
	switch p {
	case Fast():
		return "fast"
	case Paper():
		return "paper"
	}
	return "custom"
}

const (
	// baseDegree is the degree of the signature check, the least that d can be.
	baseDegree = 3
	// fieldSize bounds N+K: every node and community needs a point of its own.
	fieldSize = 256
	// maxLookupRows bounds T where N does not, as with K = 1. A binary lookup
	// reads 2^T slots for every transaction.
	maxLookupRows = 20
	// maxStripPlaces bounds K·Q, and so the largest message, in any genesis.
	maxStripPlaces = 4096
)

// Params is a network's shape and protocol.
type Params struct {
	Nodes  int `json:"nodes"`  // N
	Shards int `json:"shards"` // K
	Faults int `json:"faults"` // f
	// MaxDepth is the largest Q that a leader may choose.
	MaxDepth int `json:"max_depth"`
	Preset
}

// Validate reports the first rule that p breaks.
func (p Params) Validate() error {
	switch {
	case p.Lookup != LookupRow && p.Lookup != LookupBinary:
		return fmt.Errorf("unknown lookup %q: choose row or binary", p.Lookup)
	case p.Incoming != IncomingAddress && p.Incoming != IncomingBody:
		return fmt.Errorf("unknown incoming width %q: choose address or body", p.Incoming)
	case p.Segment != SegmentVector && p.Segment != SegmentEntry:
		return fmt.Errorf("unknown segment %q: choose vector or entry", p.Segment)
	}
	if err := p.checkShape(baseDegree); err != nil {
		return err
	}
	if limit := maxStripPlaces / p.Shards; p.MaxDepth < 1 || p.MaxDepth > limit {
		return fmt.Errorf("max_depth is %d, and must be from 1 to %d", p.MaxDepth, limit)
	}
	return nil
}

// Quorum is N−f, the threshold of π.
func (p Params) Quorum() int { return p.Nodes - p.Faults }

// Leader returns the node that leads a view.
func (p Params) Leader(view uint64) int { return int(view % uint64(p.Nodes)) }

// Width is the bytes that one place takes in an incoming strip.
func (p Params) Width() int {
	if p.Incoming == IncomingBody {
		return BodySize
	}
	return AddressSize
}

// Degree is d, the degree of the verification polynomial over shards of the given length.
func (p Params) Degree(slots uint32) int {
	if p.Lookup == LookupRow {
		return baseDegree
	}
	return max(baseDegree, lookupRows(slots)+1)
}

// Dimension is (K−1)·d+1, the number of results that determine all others.
func (p Params) Dimension(slots uint32) int { return (p.Shards-1)*p.Degree(slots) + 1 }

// Capacity is the most slots that a shard may have: under a binary lookup,
// as many as keep N ≥ (K−1)·d + 3f + 1.
func (p Params) Capacity() uint32 {
	if p.Lookup == LookupRow {
		return math.MaxUint32 // the last number marks an empty place
	}
	rows := maxLookupRows
	if p.Shards > 1 {
		rows = min(rows, (p.Nodes-3*p.Faults-1)/(p.Shards-1)-1)
	}
	return 1 << rows
}

// DepthLimit is the largest Q for a block on top of shards of the given length.
// It is 0 once they are full.
func (p Params) DepthLimit(slots uint32) int {
	return int(min(uint32(p.MaxDepth), (p.Capacity()-slots)/uint32(p.Shards)))
}

// lookupRows is the paper's T.
func lookupRows(slots uint32) int { return max(1, bits.Len32(max(slots, 1)-1)) }
