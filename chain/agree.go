package chain

import (
	"crypto/sha256"
	"errors"
	"fmt"

	"weft/chain/fingerprint"
	"weft/chain/lagrange"
)

// ErrFalseHash is a strip that is the right encoding, and yet not what the header
// hashed. That is its leader's doing, and says nothing against whoever holds it.
var ErrFalseHash = errors.New("does not match its hash in the header")

// Checker checks strips and results against one header.
type Checker struct {
	rules  *Rules
	header *Header
	key    *fingerprint.Key
}

// Checker takes a header that passed [Rules.CheckShape].
func (r *Rules) Checker(h *Header) Checker { return Checker{r, h, r.fingerprintKey(h)} }

// Agree is the paper's Agree for both of a node's strips. Strips that agree,
// at whichever nodes, are encodings of the same plain strips.
func (c Checker) Agree(node int, s Strips) error {
	if err := c.agree(node, s.Outgoing, BodySize, &c.header.Outgoing); err != nil {
		return fmt.Errorf("the outgoing strip %w", err)
	}
	return c.AgreeIncoming(node, s.Incoming)
}

// AgreeIncoming is Agree for an incoming strip alone.
func (c Checker) AgreeIncoming(node int, strip []byte) error {
	if err := c.agree(node, strip, c.rules.Width(), &c.header.Incoming); err != nil {
		return fmt.Errorf("the incoming strip %w", err)
	}
	return nil
}

func (c Checker) agree(node int, strip []byte, width int, sum *Checksum) error {
	// Trailing zeros change no fingerprint, so the length needs a check of its own.
	if want := c.header.Groups() * width; len(strip) != want {
		return fmt.Errorf("has %d bytes, not %d", len(strip), want)
	}
	if c.key.Sum(strip) != c.encodeAt(node, sum.Fingerprints) {
		return errors.New("does not match the header's fingerprints")
	}
	if sha256.Sum256(strip) != sum.Hashes[node] {
		return ErrFalseHash
	}
	return nil
}

func (c Checker) encodeAt(node int, plain []fingerprint.Element) (coded fingerprint.Element) {
	sources := make([][]byte, len(plain))
	for k := range plain {
		sources[k] = plain[k][:]
	}
	c.rules.Code.EncodeAt(coded[:], node, sources)
	return coded
}

// Strip is a coded strip with the node that it was cut for.
type Strip struct {
	Node int `json:"node" cbor:"1,keyasint"`
	Data Hex `json:"data" cbor:"2,keyasint"`
}

// Interpolate returns the strip at a point of the field, from K strips of
// different nodes that agree with one header.
func (r *Rules) Interpolate(strips []Strip, at byte) []byte {
	points, values := make([]byte, len(strips)), make([][]byte, len(strips))
	for i, s := range strips {
		points[i], values[i] = r.Code.Point(s.Node), s.Data
	}
	strip := make([]byte, len(values[0]))
	lagrange.Interpolate(strip, points, values, at)
	return strip
}
