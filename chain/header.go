package chain

import (
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"iter"
	"math"

	"weft/chain/fingerprint"
)

// Empty in a spend list marks a place with no transaction.
const Empty = math.MaxUint32

const (
	headerVersion = 1
	// headerFixedSize covers version, N, K, proposer, Q, height, time, first slot and parent.
	headerFixedSize = 1 + 1 + 1 + 1 + 2 + 8 + 8 + 4 + len(Hash{})
)

// Checksum binds N coded strips to one set of K plain ones.
type Checksum struct {
	Hashes       []Hash                // of each node's coded strip
	Fingerprints []fingerprint.Element // of each community's plain strip
}

// Header is all of a block that every node sees. It names no view, so a later
// leader can propose it again.
type Header struct {
	Height   uint64
	Parent   Hash // the chain id, at height 1
	Proposer int
	Time     int64 // Unix milliseconds by the proposer's clock; only for display
	Depth    int   // Q
	// FirstSlot is the length of the shards before this block.
	FirstSlot uint32
	// Spends holds the slot that each place spends, or Empty, in the order of [Place.Index].
	Spends             []uint32
	Outgoing, Incoming Checksum
}

// Place is one position in a block: the paper's (k, r, l).
type Place struct {
	From  int `json:"from"`  // the row: the community of the coin spent
	To    int `json:"to"`    // the column: the community of the coin made
	Layer int `json:"layer"` // the position in the tiny block
}

// Index is the place's position in a spend list.
func (p Place) Index(shards, depth int) int { return (p.From*shards+p.To)*depth + p.Layer }

// Group is the place's entry in the indicator, and its offset in an incoming strip.
func (p Place) Group(depth int) int { return p.From*depth + p.Layer }

// Shards is K.
func (h *Header) Shards() int { return len(h.Outgoing.Fingerprints) }

// Groups is K·Q: the length of the indicator, and the slots that the block adds to each shard.
func (h *Header) Groups() int { return h.Shards() * h.Depth }

// Listed yields each place that is not empty, with the coin that it spends.
func (h *Header) Listed() iter.Seq2[Place, Coin] {
	return func(yield func(Place, Coin) bool) {
		shards := h.Shards()
		for i, slot := range h.Spends {
			if slot == Empty {
				continue
			}
			tiny := i / h.Depth
			p := Place{From: tiny / shards, To: tiny % shards, Layer: i % h.Depth}
			if !yield(p, Coin{Community: uint8(p.From), Slot: slot}) {
				return
			}
		}
	}
}

// Made returns the coin that a place makes, if it is listed and its group passes.
func (h *Header) Made(p Place) Coin {
	return Coin{Community: uint8(p.To), Slot: h.FirstSlot + uint32(p.Group(h.Depth))}
}

// Outcome counts the listed places whose groups passed and failed.
func (h *Header) Outcome(g Indicator) (confirmed, invalidated int) {
	for p := range h.Listed() {
		if g.Bit(p.Group(h.Depth)) {
			invalidated++
		} else {
			confirmed++
		}
	}
	return confirmed, invalidated
}

// Hash identifies the header, and through it the block.
func (h *Header) Hash() Hash { return labelledHash("header", h.encode()) }

// appendUnsealed writes all but the fingerprints, whose key is drawn from the rest.
func (h *Header) appendUnsealed(b []byte, shards int) []byte {
	b = append(b, headerVersion, byte(len(h.Outgoing.Hashes)), byte(shards), byte(h.Proposer))
	b = binary.BigEndian.AppendUint16(b, uint16(h.Depth))
	b = binary.BigEndian.AppendUint64(b, h.Height)
	b = binary.BigEndian.AppendUint64(b, uint64(h.Time))
	b = binary.BigEndian.AppendUint32(b, h.FirstSlot)
	b = append(b, h.Parent[:]...)
	for _, slot := range h.Spends {
		b = binary.BigEndian.AppendUint32(b, slot)
	}
	for _, sum := range []*Checksum{&h.Outgoing, &h.Incoming} {
		for i := range sum.Hashes {
			b = append(b, sum.Hashes[i][:]...)
		}
	}
	return b
}

func (h *Header) encode() []byte {
	b := make([]byte, 0, HeaderSize(len(h.Outgoing.Hashes), h.Shards(), h.Depth))
	b = h.appendUnsealed(b, h.Shards())
	for _, sum := range []*Checksum{&h.Outgoing, &h.Incoming} {
		for i := range sum.Fingerprints {
			b = append(b, sum.Fingerprints[i][:]...)
		}
	}
	return b
}

// HeaderSize is the length of a header's encoding.
func HeaderSize(nodes, shards, depth int) int {
	return headerFixedSize + 4*shards*shards*depth + 2*(nodes*len(Hash{})+shards*fingerprint.Size)
}

// MarshalBinary returns the one encoding that a header has.
func (h *Header) MarshalBinary() ([]byte, error) { return h.encode(), nil }

// UnmarshalBinary checks the header's lengths against each other; [Rules.CheckShape]
// checks them against a network.
func (h *Header) UnmarshalBinary(b []byte) error {
	if len(b) < headerFixedSize {
		return fmt.Errorf("a header cannot be %d bytes long", len(b))
	}
	if b[0] != headerVersion {
		return fmt.Errorf("the header has version %d, and this release reads version %d", b[0], headerVersion)
	}
	nodes, shards, depth := int(b[1]), int(b[2]), int(binary.BigEndian.Uint16(b[4:]))
	if nodes == 0 || shards == 0 {
		return errors.New("the header has no nodes or no shards")
	}
	if want := HeaderSize(nodes, shards, depth); len(b) != want {
		return fmt.Errorf("a header with N=%d, K=%d and Q=%d has %d bytes, not %d", nodes, shards, depth, want, len(b))
	}
	*h = Header{
		Proposer: int(b[3]), Depth: depth,
		Height:    binary.BigEndian.Uint64(b[6:]),
		Time:      int64(binary.BigEndian.Uint64(b[14:])),
		FirstSlot: binary.BigEndian.Uint32(b[22:]),
		Parent:    Hash(b[26:]),
		Spends:    make([]uint32, shards*shards*depth),
	}
	b = b[headerFixedSize:]
	for i := range h.Spends {
		h.Spends[i], b = binary.BigEndian.Uint32(b), b[4:]
	}
	for _, sum := range []*Checksum{&h.Outgoing, &h.Incoming} {
		sum.Hashes = make([]Hash, nodes)
		for i := range sum.Hashes {
			b = b[copy(sum.Hashes[i][:], b):]
		}
	}
	for _, sum := range []*Checksum{&h.Outgoing, &h.Incoming} {
		sum.Fingerprints = make([]fingerprint.Element, shards)
		for i := range sum.Fingerprints {
			b = b[copy(sum.Fingerprints[i][:], b):]
		}
	}
	return nil
}

// MarshalText returns the binary encoding in hexadecimal.
func (h *Header) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, h.encode()), nil }

// UnmarshalText reverses MarshalText.
func (h *Header) UnmarshalText(text []byte) error {
	var raw Hex
	if err := raw.UnmarshalText(text); err != nil {
		return fmt.Errorf("header: %w", err)
	}
	return h.UnmarshalBinary(raw)
}

// CheckShape reports whether a decoded header fits this network at any height.
func (r *Rules) CheckShape(h *Header) error {
	switch {
	case h == nil:
		return errors.New("the header is missing")
	case len(h.Outgoing.Hashes) != r.Nodes || h.Shards() != r.Shards:
		return fmt.Errorf("the header is for %d nodes and %d shards, not %d and %d", len(h.Outgoing.Hashes), h.Shards(), r.Nodes, r.Shards)
	case h.Proposer < 0 || h.Proposer >= r.Nodes:
		return fmt.Errorf("the header's proposer, node %d, does not exist", h.Proposer)
	case h.Depth < 0 || h.Depth > r.MaxDepth:
		return fmt.Errorf("the header has Q=%d, and the limit is %d", h.Depth, r.MaxDepth)
	case len(h.Incoming.Hashes) != r.Nodes || len(h.Incoming.Fingerprints) != r.Shards || len(h.Spends) != r.Shards*h.Groups():
		return errors.New("the header's lengths contradict each other")
	}
	return nil
}
