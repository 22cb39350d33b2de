// Package mq holds Weft's quadratic maps over GF(256): two hashes of degree 2,
// and a signature whose check has degree 3. Being polynomials, they can be
// evaluated on Lagrange-coded data.
//
// [AddHash1] chains a public key into an address, and [AddHash2] digests a
// payment. A [SecretKey] signs a digest, and the signature holds if [Evaluate]
// gives that digest back. Signing does not run in constant time.
// docs/transactions.md defines the maps and estimates their strength.
package mq

import (
	"crypto/sha3"
	"sync"

	"weft/chain/gf256"
)

const (
	// HashInputSize is the number of variables of either hash.
	HashInputSize = 129
	// DigestSize is the length of the value of every map.
	DigestSize = gf256.RowSize
)

var (
	hash1Table = lazyTable("hash1", triangle(HashInputSize))
	hash2Table = lazyTable("hash2", triangle(HashInputSize))
)

// AddHash1 adds H1 of each input to its digest. The inputs lie end to end,
// HashInputSize bytes each, and so do the digests. Many in one call are cheaper
// than one by one.
func AddHash1(digests, inputs []byte) {
	gf256.Quadratic(digests, inputs, HashInputSize, hash1Table())
}

// AddHash2 is like [AddHash1], for H2.
func AddHash2(digests, inputs []byte) {
	gf256.Quadratic(digests, inputs, HashInputSize, hash2Table())
}

// Shake fills out with SHAKE256 of "weft/v1/", the label and the data. No label
// may be a prefix of another.
func Shake(out []byte, label string, data ...[]byte) {
	h := sha3.NewSHAKE256()
	_, _ = h.Write([]byte("weft/v1/" + label)) // a hash never fails
	for _, part := range data {
		_, _ = h.Write(part)
	}
	_, _ = h.Read(out)
}

// lazyTable returns the constant rows with the given label, which are derived
// on first use so that commands that verify nothing start at once.
func lazyTable(label string, rows int) func() []byte {
	return sync.OnceValue(func() []byte {
		table := make([]byte, rows*gf256.RowSize)
		Shake(table, label)
		return table
	})
}

// triangle is the number of rows of a quadratic map in n variables.
func triangle(n int) int { return n * (n + 1) / 2 }
