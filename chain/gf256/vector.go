package gf256

import "crypto/subtle"

// Add sets dst += src. The two have one length, and are the same slice or do
// not overlap.
func Add(dst, src []byte) {
	if len(dst) != len(src) {
		panic("gf256: vectors differ in length")
	}
	done := mulAdd(dst, src, 1)
	if done < len(dst) {
		subtle.XORBytes(dst[done:], dst[done:], src[done:])
	}
}

// MulAdd sets dst += c·src. The two have one length, and are the same slice or
// do not overlap.
func MulAdd(dst, src []byte, c byte) {
	if len(dst) != len(src) {
		panic("gf256: vectors differ in length")
	}
	if done := mulAdd(dst, src, c); done < len(dst) {
		mulAddPortable(dst[done:], src[done:], c)
	}
}

// Combine overwrites dst with Σ coefficients[i]·sources[i]. There is one
// coefficient for each source, and each source is as long as dst and does not
// overlap it.
func Combine(dst, coefficients []byte, sources [][]byte) {
	if len(coefficients) != len(sources) {
		panic("gf256: Combine needs one coefficient for each source")
	}
	for _, src := range sources {
		if len(src) != len(dst) {
			panic("gf256: vectors differ in length")
		}
	}
	done := 0
	if len(sources) > 0 {
		done = combine(dst, coefficients, sources)
	}
	if done < len(dst) {
		clear(dst[done:])
		for i, c := range coefficients {
			mulAddPortable(dst[done:], sources[i][done:], c)
		}
	}
}
