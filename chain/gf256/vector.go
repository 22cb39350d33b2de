package gf256

import "crypto/subtle"

// Kernel names the implementation in use.
func Kernel() string { return "portable" }

// Add sets dst += src. The two have one length.
func Add(dst, src []byte) { subtle.XORBytes(dst, dst, src) }

// MulAdd sets dst += c·src. The two have one length.
func MulAdd(dst, src []byte, c byte) {
	times := &products[c]
	for i, b := range src {
		dst[i] ^= times[b]
	}
}

// Combine overwrites dst with Σ coefficients[i]·sources[i]. There is one
// coefficient for each source, and each source is as long as dst and does not
// overlap it.
func Combine(dst, coefficients []byte, sources [][]byte) {
	clear(dst)
	for i, c := range coefficients {
		MulAdd(dst, sources[i], c)
	}
}

// Accumulate sets dst += Σ scalars[i]·rows[64i:64i+64].
func Accumulate(dst *[64]byte, scalars, rows []byte) {
	for i, c := range scalars {
		MulAdd(dst[:], rows[64*i:64*i+64], c)
	}
}

// RowSize is the length of a row of a table.
const RowSize = 64

// AccumulateEach is Accumulate for many vectors.
func AccumulateEach(dst, scalars []byte, stride int, rows []byte) {
	for v := range len(dst) / RowSize {
		Accumulate((*[64]byte)(dst[v*RowSize:]), scalars[v*stride:][:len(rows)/RowSize], rows)
	}
}

// Quadratic adds the values of a quadratic map to dst.
func Quadratic(dst, vectors []byte, n int, table []byte) {
	for v := range len(dst) / RowSize {
		x, rows := vectors[v*n:][:n], table
		for i, c := range x {
			var sum [64]byte
			Accumulate(&sum, x[i:], rows)
			MulAdd(dst[v*RowSize:][:RowSize], sum[:], c)
			rows = rows[(n-i)*RowSize:]
		}
	}
}
