package chain

import (
	"encoding/binary"
	"fmt"
	"math/bits"
)

// Bits is a set of small numbers, packed with the lowest bit first.
type Bits []byte

// Indicator is the paper's g: entry [Place.Group] is set where a group of K
// transactions holds an invalid one.
type Indicator = Bits

// NewBits returns n zeros.
func NewBits(n int) Bits { return make(Bits, (n+7)/8) }

// Bit reports entry i.
func (b Bits) Bit(i int) bool { return b[i/8]>>(i%8)&1 == 1 }

// Set makes entry i a one.
func (b Bits) Set(i int) { b[i/8] |= 1 << (i % 8) }

// Clear makes entry i a zero.
func (b Bits) Clear(i int) { b[i/8] &^= 1 << (i % 8) }

// Count returns the number of ones.
func (b Bits) Count() int {
	n := 0
	for _, x := range b {
		n += bits.OnesCount8(x)
	}
	return n
}

// Members lists the ones, in order.
func (b Bits) Members() []int {
	members := make([]int, 0, b.Count())
	for i := range 8 * len(b) {
		if b.Bit(i) {
			members = append(members, i)
		}
	}
	return members
}

// Check reports whether b is the one encoding of a vector of n entries.
func (b Bits) Check(n int) error {
	if len(b) != (n+7)/8 || n%8 != 0 && b[len(b)-1]>>(n%8) != 0 {
		return fmt.Errorf("it is not a vector of %d bits", n)
	}
	return nil
}

// MarshalText implements [encoding.TextMarshaler].
func (b Bits) MarshalText() ([]byte, error) { return Hex(b).MarshalText() }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (b *Bits) UnmarshalText(text []byte) error { return (*Hex)(b).UnmarshalText(text) }

// Claim is what a node signs about one segment of an indicator.
type Claim struct {
	Message []byte
	// First and Length give the entries that the segment covers.
	First, Length int
	// AllOnes selects τ, which one correct node is enough to back. Any other
	// segment needs λ, which is out of reach of the K−1 nodes at which invalid
	// transactions can cancel, even with f liars.
	AllOnes bool
}

// Claims cuts an indicator of the given number of entries into its signed segments.
func (r *Rules) Claims(header Hash, g Indicator, entries int) []Claim {
	length := entries
	if r.Segment == SegmentEntry {
		length = 1
	}
	var claims []Claim
	for first := 0; first < entries; first += length {
		segment := NewBits(length)
		for i := range length {
			if g.Bit(first + i) {
				segment.Set(i)
			}
		}
		index := binary.BigEndian.AppendUint32(nil, uint32(len(claims)))
		message := labelledHash("indicator", r.ChainID[:], header[:], index, segment)
		claims = append(claims, Claim{message[:], first, length, segment.Count() == length})
	}
	return claims
}
