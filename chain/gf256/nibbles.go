//go:build (amd64 || arm64) && !purego

package gf256

// nibbleProducts[c] holds c times each low nibble, then c times each high
// nibble: the two tables that a byte shuffle needs to multiply by c.
//
//nolint:unused // the assembly reads it
var nibbleProducts = func() (tables [256][32]byte) {
	for c := range tables {
		for n := range 16 {
			tables[c][n], tables[c][16+n] = products[c][n], products[c][n<<4]
		}
	}
	return tables
}()

// shuffled is the part of a length that the shuffling kernels handle.
func shuffled(length int) int { return length &^ 15 }
