// Package fingerprint computes homomorphic fingerprints: 16 bytes that commute
// with coding, so that a node can check its coded strip against the
// fingerprints of plain strips that it never sees.
//
// The fingerprint of data under the key ρ is Σ data[j]·ρ^(j+1), in the field
// GF(256)[y]/(y¹⁶ + y³ + y + 6). It is linear over GF(256). Two different
// strings of n bytes collide for at most n of the 2¹²⁸ keys, so ρ must be drawn
// after the data is fixed. Trailing zeros do not change a fingerprint: check
// lengths separately.
package fingerprint

import "weft/chain/gf256"

// Size is the length of a fingerprint in bytes.
const Size = 16

// lanes is the width of a row for [gf256.Accumulate].
const lanes = 64

// Element is a polynomial in y, byte 0 its constant. Addition is XOR.
type Element [Size]byte

// Mul returns a·b.
func Mul(a, b Element) Element {
	var shifted [Size * lanes]byte // row i is b·yⁱ, not reduced
	for i := range Size {
		*(*Element)(shifted[i*lanes+i:]) = b
	}
	var product [lanes]byte
	gf256.Accumulate(&product, a[:], shifted[:])
	for i := 2*Size - 2; i >= Size; i-- { // y¹⁶ = y³ + y + 6
		top := product[i]
		product[i-Size+3] ^= top
		product[i-Size+1] ^= top
		product[i-Size] ^= gf256.Mul(6, top)
	}
	return Element(product[:Size])
}
