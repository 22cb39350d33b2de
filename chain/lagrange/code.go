package lagrange

import (
	"fmt"
	"slices"
	"sync"

	"github.com/klauspost/reedsolomon"

	"weft/chain/gf256"
)

const (
	// fieldSize bounds the number of distinct points.
	fieldSize = 256
	// cachedBytes is how much of the plain strips is mixed for every node
	// before moving on, so that it stays in the first-level cache. Each strip
	// gives a multiple of sliceUnit bytes, which keeps the kernels at full width.
	cachedBytes = 24 << 10
	sliceUnit   = 512
)

// Code maps K plain strips to N coded ones. It is safe for concurrent use.
type Code struct {
	shards int
	rows   [][]byte
	// encoder is built on first use: only a leader encodes for every node.
	encoder func() reedsolomon.Encoder
}

// NewCode returns the code for N nodes and K shards. It panics unless both are
// positive and N+K ≤ 256.
func NewCode(nodes, shards int) *Code {
	if nodes < 1 || shards < 1 || nodes+shards > fieldSize {
		panic(fmt.Sprintf("lagrange: no code for %d nodes and %d shards", nodes, shards))
	}
	communities := make([]byte, shards)
	for k := range communities {
		communities[k] = byte(k)
	}
	c := &Code{shards: shards, rows: slices.Collect(slices.Chunk(make([]byte, nodes*shards), shards))}
	b := newBasis(communities)
	for node, row := range c.rows {
		b.evaluate(row, c.Point(node))
	}
	c.encoder = sync.OnceValue(func() reedsolomon.Encoder {
		encoder, err := reedsolomon.New(shards, nodes, reedsolomon.WithCustomMatrix(c.rows),
			reedsolomon.WithMaxGoroutines(1), reedsolomon.WithInversionCache(false))
		if err != nil {
			panic(fmt.Sprintf("lagrange: %v", err))
		}
		return encoder
	})
	return c
}

// Point returns the field point at which node sits.
func (c *Code) Point(node int) byte { return byte(c.shards + node) }

// Row returns the K coefficients of node's mix. The caller must not change them.
func (c *Code) Row(node int) []byte { return c.rows[node] }

// EncodeAt overwrites dst with node's mix of the K plain strips, each of which
// is as long as dst and does not overlap it.
func (c *Code) EncodeAt(dst []byte, node int, plain [][]byte) {
	gf256.Combine(dst, c.rows[node], plain)
}

// Encode overwrites the N coded strips with every node's mix of the K plain
// ones. All have one length, which may be 0, and no coded strip overlaps
// another strip.
func (c *Code) Encode(coded, plain [][]byte) {
	if len(coded) != len(c.rows) || len(plain) != c.shards {
		panic(fmt.Sprintf("lagrange: encoding %d strips into %d, not %d into %d",
			len(plain), len(coded), c.shards, len(c.rows)))
	}
	if !oneLength(plain) || !oneLength(coded) || len(plain[0]) != len(coded[0]) {
		panic("lagrange: encoding strips of different lengths")
	}
	// Our GFNI kernel measures faster than the library, which is tuned for
	// many more processors than we have measured.
	if gf256.Kernel() == "gfni" {
		c.encodeWithKernels(coded, plain)
	} else {
		c.encodeWithLibrary(coded, plain)
	}
}

func (c *Code) encodeWithKernels(coded, plain [][]byte) {
	step := max(1, cachedBytes/c.shards/sliceUnit) * sliceUnit
	parts := make([][]byte, c.shards)
	for start, length := 0, len(plain[0]); start < length; start += step {
		end := min(start+step, length)
		for k, strip := range plain {
			parts[k] = strip[start:end]
		}
		for node, strip := range coded {
			c.EncodeAt(strip[start:end], node, parts)
		}
	}
}

func (c *Code) encodeWithLibrary(coded, plain [][]byte) {
	if len(plain[0]) == 0 {
		return
	}
	if err := c.encoder().Encode(slices.Concat(plain, coded)); err != nil {
		panic(fmt.Sprintf("lagrange: %v", err))
	}
}

func oneLength(vectors [][]byte) bool {
	return !slices.ContainsFunc(vectors, func(v []byte) bool { return len(v) != len(vectors[0]) })
}
