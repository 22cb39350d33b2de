package fingerprint

import "weft/chain/gf256"

const (
	// chunkRows makes a chunk 16 KB, which stays in the first-level cache for
	// every pass over it.
	chunkRows = 256
	chunkSize = chunkRows * lanes
	// foldedSize is the most that folding leaves of a chunk: less than a row
	// at its head, then one row shifted by up to 15 places.
	foldedSize = lanes - 1 + lanes + Size - 1
)

// Key holds the tables for one ρ, 13 KB. It is immutable, and safe for
// concurrent use.
//
// Read as a polynomial in x, data has the fingerprint ρ·data(ρ). That is
// unchanged by reducing data modulo a polynomial m over GF(256) with the root
// ρ, and there is one of degree 16. So each row of 64 bytes is multiplied by
// the 16 coefficients of x^(64r) mod m in place of x^(64r). The data is then
// the vector operand and fills every lane, and the tables do not grow with it.
type Key struct {
	powers [foldedSize * lanes]byte // row j starts with ρ^(j+1)
	folds  [Size * chunkRows]byte   // entry r of row t is coefficient t of x^(64r) mod m
	stride Element                  // ρ^chunkSize
}

// NewKey returns the key for rho, which may be any element.
func NewKey(rho Element) *Key {
	k := new(Key)
	power := rho
	for j := range foldedSize {
		copy(k.powers[j*lanes:], power[:])
		power = Mul(power, rho)
	}

	step := rowStep(k.relation())
	fold := [lanes]byte{1}
	for r := range chunkRows {
		for t := range Size {
			k.folds[t*chunkRows+r] = fold[t]
		}
		var next [lanes]byte
		gf256.Accumulate(&next, fold[:Size], step[:])
		fold = next
	}

	k.stride = rho
	for exponent := 1; exponent < chunkSize; exponent *= 2 {
		k.stride = Mul(k.stride, k.stride)
	}
	return k
}

// relation returns c such that ρ¹⁷ = Σ c[t]·ρ^(t+1), which makes m = x¹⁶ + c.
// For ρ = 0 every fingerprint is 0, and any m will do.
func (k *Key) relation() (c [Size]byte) {
	var matrix [Size][Size + 1]byte
	equations := make([][]byte, Size)
	for i := range matrix {
		for t := range matrix[i] {
			matrix[i][t] = k.powers[t*lanes+i]
		}
		equations[i] = matrix[i][:]
	}
	if _, ok := gf256.Solve(c[:], equations); !ok {
		panic("fingerprint: an element of degree over 16")
	}
	return c
}

// rowStep returns multiplication by x⁶⁴ modulo x¹⁶ + c as a matrix: row t
// starts with x^(64+t).
func rowStep(c [Size]byte) (rows [Size * lanes]byte) {
	power := c
	for exponent := Size; exponent < lanes+Size; exponent++ {
		if exponent >= lanes {
			copy(rows[(exponent-lanes)*lanes:], power[:])
		}
		top := power[Size-1]
		for t := Size - 1; t > 0; t-- {
			power[t] = power[t-1] ^ gf256.Mul(top, c[t])
		}
		power[0] = gf256.Mul(top, c[0])
	}
	return rows
}

// Sum returns Σ data[j]·ρ^(j+1).
func (k *Key) Sum(data []byte) Element {
	start := max(len(data)-1, 0) / chunkSize * chunkSize
	sum := k.sumChunk(data[start:])
	for ; start > 0; start -= chunkSize { // Horner's rule, from the last chunk
		sum = Mul(sum, k.stride)
		chunk := k.sumChunk(data[start-chunkSize : start])
		gf256.Add(sum[:], chunk[:])
	}
	return sum
}

func (k *Key) sumChunk(chunk []byte) Element {
	if len(chunk) <= foldedSize {
		return k.sumShort(chunk)
	}
	var folded [foldedSize]byte
	head := copy(folded[:], chunk[:len(chunk)%lanes])
	var planes [Size * lanes]byte // row t is to be multiplied by xᵗ
	gf256.AccumulateEach(planes[:], k.folds[:], chunkRows, chunk[head:])
	for t := range Size {
		gf256.Add(folded[head+t:][:lanes], planes[t*lanes:][:lanes])
	}
	return k.sumShort(folded[:head+lanes+Size-1])
}

func (k *Key) sumShort(data []byte) Element {
	var sum [lanes]byte
	gf256.Accumulate(&sum, data, k.powers[:len(data)*lanes])
	return Element(sum[:Size])
}
